"""Compiles with Numba, through a cache that is checked first: Numba would run damaged machine code as it is."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba


def compiled(signature: str) -> Callable[[Callable[..., Any]], Any]:
    def compile_now(function: Callable[..., Any]) -> Any:
        try:
            return _cached(function, signature)
        except Exception:  # the cache cannot be written; any other error comes again
            return numba.njit(signature, nogil=True)(function)

    return compile_now


def _cached(function: Callable[..., Any], signature: str) -> Any:
    dispatcher = numba.njit(nogil=True, cache=True)(function)
    folder, name = Path(dispatcher.stats.cache_path), f"{Path(function.__code__.co_filename).stem}.{function.__name__}"
    stamp = folder / f"{name}.sha256"

    def files() -> list[Path]:
        return sorted(folder.glob(f"{name}-*.nb[ic]"))

    def digest() -> bytes:
        return hashlib.sha256(b"".join(file.read_bytes() for file in files())).hexdigest().encode()

    stamped = stamp.read_bytes() if stamp.exists() else None
    for file in files() if stamped != digest() else ():
        file.unlink(missing_ok=True)
    dispatcher.compile(signature)
    dispatcher.disable_compile()
    if stamped != (fresh := digest()):
        stamp.write_bytes(fresh)
    return dispatcher
