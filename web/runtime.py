"""What the worker loads: Pyodide, HiGHS, and the wheels, with all Python compiled beforehand."""

import json
import shutil
import zipfile
from io import BytesIO
from pathlib import Path

from web.tools import HERE, ROOT, node, pip

_MODULES = HERE / "node_modules"
_UNUSED = ("numpy/**/tests", "numpy/f2py", "numpy/_core/include", "numpy/**/*.a", "**/*.pyi", "*.dist-info")
_C_SOURCES = ("dd/*.c", "dd/*.pyx", "dd/*.pxd")


def own_wheel(scratch: Path) -> Path:
    pip("wheel", ROOT, "--wheel-dir", scratch / "own")
    return next((scratch / "own").glob("*.whl"))


def parts(wheel: Path, scratch: Path) -> dict[str, bytes]:
    """Compiling in the browser would take longer than all the rest of a start."""
    info = json.loads((_MODULES / "pyodide" / "pyodide-lock.json").read_bytes())["info"]
    target = f"--platform=pyemscripten_{info['abi_version']}_wasm32", f"--python-version={info['python']}"
    pip(
        "download",
        "--require-hashes",
        "-r",
        "requirements.txt",
        "--only-binary=:all:",
        *target,
        "-d",
        scratch / "wheels",
    )
    pip("wheel", "--require-hashes", "-r", "sources.txt", "--no-binary=astutils,dd,ply", "-w", scratch / "wheels")
    packages, library = scratch / "python" / "packages", scratch / "python" / "library"
    for archive in (wheel, *(scratch / "wheels").iterdir()):
        shutil.unpack_archive(archive, packages, "zip")
    shutil.unpack_archive(_MODULES / "pyodide" / "python_stdlib.zip", library)
    for path in [path for pattern in _UNUSED + _C_SOURCES for path in packages.glob(pattern)]:
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)
    node("compile.mjs", scratch / "python")
    return {
        "pyodide": (_MODULES / "pyodide" / "pyodide.asm.wasm").read_bytes(),
        "highs": (_MODULES / "highs" / "build" / "highs.wasm").read_bytes(),
        "library": _zipped(library),
        "packages": _zipped(packages),
    }


def _zipped(folder: Path) -> bytes:
    """Without the sources, dates or compression. The browser inflates the whole much sooner than Python would."""
    with zipfile.ZipFile(content := BytesIO(), "w") as archive:
        for path in sorted(folder.rglob("*")):
            if path.is_file() and path.suffix != ".py" and "__pycache__" not in path.parts:
                archive.writestr(zipfile.ZipInfo(path.relative_to(folder).as_posix()), path.read_bytes())
    return content.getvalue()
