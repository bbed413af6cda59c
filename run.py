"""Sets up a private environment in `.venv`, using nothing but Python, and runs something in it.

python run.py [FILE] [FLAGS]    the `tbn` command; alone, the REPL
python run.py test [FLAGS]      the tests; with --quick, a minute's worth
python run.py lint              ruff, mypy and import-linter
python run.py bench [FLAGS]     the benchmarks
python run.py web FOLDER        builds the playground; this also needs Node.js
"""

import hashlib
import os
import signal
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
HOME = ROOT / ".venv"
PYTHON = str(HOME / "Scripts" / "python.exe" if os.name == "nt" else HOME / "bin" / "python")
NEWEST = (3, 14)
WORKS = f"tbnlang works with Python 3.11 to {NEWEST[0]}.{NEWEST[1]}, on Linux with glibc, macOS, and Windows on x86-64."
LAYERS = ["-c", "from importlinter.cli import lint_imports_command as check; check(['--no-cache'])"]
TASKS = {
    "test": ("test", [["-m", "pytest", "-n", "auto"]]),
    "lint": ("lint,test,bench", [["-m", "ruff", "check"], ["-m", "ruff", "format", "--check"], ["-m", "mypy"], LAYERS]),
    "bench": ("bench,web", [["-m", "benchmarks"]]),
    "web": ("web", [["-m", "web"]]),
}


def install(extras: str) -> None:
    """Once for each set of extras, and again whenever the dependencies change or the folder moves."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT) + extras.encode())
    stamp = HOME / f"installed-{wanted.hexdigest()[:16]}"
    if stamp.exists() and os.path.exists(PYTHON):
        return
    print("Installing into .venv; this happens once.", file=sys.stderr, flush=True)
    try:
        if not os.path.exists(PYTHON) or not any(HOME.glob("installed-*")):
            venv.create(HOME, with_pip=True, clear=True, symlinks=os.name != "nt")
    except (OSError, subprocess.CalledProcessError) as error:
        advice = "" if isinstance(error, OSError) else "\nOn Debian and Ubuntu it needs the package python3-venv."
        sys.exit(f"Making .venv failed: {error}{advice}")
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable"]
    if subprocess.call([*pip, f".[{extras}]" if extras else "."], cwd=ROOT, stdout=sys.stderr):
        sys.exit(f"The installation failed. {why_pip_failed()}")
    stamp.touch()


def why_pip_failed() -> str:
    """pip is tried first, as OR-tools may have gained a wheel since this was written."""
    if sys.version_info[:2] > NEWEST:
        lacking = f"Python {sys.version_info[0]}.{sys.version_info[1]}"
    elif sysconfig.get_platform() == "win-arm64":
        lacking = "Windows on ARM"
    elif "musl" in (sysconfig.get_config_var("HOST_GNU_TYPE") or ""):
        lacking = "Alpine, or any Linux with musl"
    else:
        return "pip gives the reason above."
    return f"OR-tools 9.15, which tbnlang needs, has no wheel for {lacking}.\n{WORKS}"


def main(arguments: "list[str]") -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this file is what an older Python meets first)
        sys.exit(f"This Python is too old. {WORKS}")
    task = TASKS.get(arguments[0]) if arguments else None
    extras, commands = task or ("", [["-m", "tbnlang"]])
    install(extras)
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C is for the child
    rest = arguments[1:] if task else arguments
    if arguments[:1] == ["web"]:  # a task runs in the project's folder, but FOLDER is meant from the user's
        rest = [word if word.startswith("-") else os.path.abspath(word) for word in rest]
    statuses = [subprocess.call([PYTHON, *command, *rest], cwd=ROOT if task else None) for command in commands]
    return next((status for status in statuses if status), 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
