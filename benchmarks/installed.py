"""The `tbn` command as pip installs it: compiled, and with the parser's tables."""

import compileall
import shutil
import sys
from pathlib import Path

from benchmarks.process import ROOT
from tbnlang.syntax.tables import save_tables

# The benchmarks hold NumPy to one thread, which shortens its import. A user does not.
_LAUNCH = "import os, sys; del os.environ['OPENBLAS_NUM_THREADS'], os.environ['OMP_NUM_THREADS']; "
_LAUNCH += "sys.path.insert(0, {!r}); from tbnlang.cli import main; main()"


def install(folder: Path) -> None:
    """What pip makes of the wheel, without anything that an earlier run has left behind."""
    package = shutil.copytree(ROOT / "tbnlang", folder / "tbnlang", ignore=shutil.ignore_patterns("__pycache__"))
    save_tables(shutil.copytree(ROOT / "grammar", package / "bundled" / "grammar"))
    compileall.compile_dir(package, quiet=1)


def command(folder: Path) -> tuple[str, ...]:
    return sys.executable, "-c", _LAUNCH.format(str(folder))
