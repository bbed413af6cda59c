"""The notices of all that is published with the page. The texts come from the packages, and from this Python."""

import json
import platform
import sys
import sysconfig
import zipfile
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path

from web.tools import HERE, ROOT

_CPYTHON = "PSF-2.0", "https://docs.python.org/3/license.html"
# Pyodide's package has no text for these. The list follows the libraries that its Makefile.envs and CPython link.
_IN_PYODIDE = {
    "Emscripten": ("MIT or NCSA", "https://github.com/emscripten-core/emscripten"),
    "musl": ("MIT", "https://musl.libc.org"),
    "libc++, libc++abi and compiler-rt": ("Apache-2.0 with the LLVM exception", "https://github.com/llvm/llvm-project"),
    "hiwire": ("none is stated but Pyodide's, MPL-2.0", "https://github.com/pyodide/hiwire"),
    "libffi": ("MIT", "https://github.com/libffi/libffi"),
    "expat": ("MIT", "https://github.com/libexpat/libexpat"),
    "mpdecimal": ("BSD-2-Clause", "https://www.bytereef.org/mpdecimal/"),
    "HACL*": ("MIT, as CPython has it", "https://github.com/hacl-star/hacl-star"),
    "zstd": ("BSD-3-Clause", "https://github.com/facebook/zstd"),
    "zlib": ("Zlib", "https://zlib.net"),
    "bzip2": ("bzip2-1.0.6", "https://sourceware.org/bzip2/"),
    "liblzma": ("none, as it is in the public domain", "https://tukaani.org/xz/"),
    "SQLite": ("none, as it is in the public domain", "https://sqlite.org"),
}


def notices(wheels: Path) -> str:
    own = "tbnlang", (ROOT / "LICENSE").read_text(encoding="utf-8")
    return "\n\n".join(f"==== {name} ====\n\n{text}" for name, text in (own, *_npm(), *_pyodide(), *_wheels(wheels)))


def _named(licence: str, source: str) -> str:
    return f"Its licence: {licence}\nIts source and notices: {source}"


def _npm() -> Iterator[tuple[str, str]]:
    for place, package in json.loads((HERE / "package-lock.json").read_bytes())["packages"].items():
        if place and not package.get("dev") and not package.get("optional"):
            about = json.loads((HERE / place / "package.json").read_bytes())
            own = [path.read_text(encoding="utf-8") for path in sorted((HERE / place).glob("LICEN*"))]
            named = _named(about.get("license"), about.get("homepage"))
            yield f"{about['name']} {about['version']}", "\n".join(own) or named


def cpython(folders: list[str]) -> str:
    """Pyodide's package lacks the text, so it is taken from the first of these folders that has it."""
    texts = (path.read_text(encoding="utf-8") for each in folders if (path := Path(each, "LICENSE.txt")).is_file())
    if (text := next(texts, None)) is None:
        return _named(*_CPYTHON)
    return f"{_named(*_CPYTHON)}\n\nThis text of it came with Python {platform.python_version()}.\n\n{text}"


def _pyodide() -> Iterator[tuple[str, str]]:
    info = json.loads((HERE / "node_modules" / "pyodide" / "pyodide-lock.json").read_bytes())["info"]
    yield f"CPython {info['python']}, in Pyodide", cpython([sysconfig.get_path("stdlib"), sys.base_prefix])
    for name, facts in _IN_PYODIDE.items():
        yield f"{name}, in Pyodide", _named(*facts)


def _wheels(folder: Path) -> Iterator[tuple[str, str]]:
    for wheel in sorted(folder.iterdir()):
        with zipfile.ZipFile(wheel) as archive:
            names = [name for name in archive.namelist() if ".dist-info/licenses/" in name]
            text = "\n".join(archive.read(name).decode() for name in names)
            yield " ".join(wheel.name.split("-")[:2]), text or _heading(archive.read("ply/lex.py").decode())


def _heading(source: str) -> str:
    """PLY has its licence only in the comment that opens each file."""
    return "\n".join(line.removeprefix("#").strip() for line in takewhile(lambda line: line, source.splitlines()))
