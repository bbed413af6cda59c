"""Lark's parser for each grammar. Its tables come from the wheel or a cache, since making them takes a while."""

import os
import sys
from contextlib import suppress
from io import BytesIO
from pathlib import Path
from typing import Any

from tbnlang.resources import bundled

_SETTINGS: dict[str, dict[str, Any]] = {
    "tbn": {"lexer": "basic", "keep_all_tokens": True},
    "pil": {"maybe_placeholders": False},
}


def lark_for(name: str) -> Any:
    from lark import Lark  # not before the REPL's prompt is up

    saved = _saved(bundled("grammar"), name)
    return Lark.load(BytesIO(saved.read_bytes())) if saved.is_file() else _made(name, _cache_file(name))


def save_tables(folder: Path) -> list[Path]:
    """For the wheel. They serve only this version of Lark; another makes its own, and caches them."""
    for name in _SETTINGS:
        with _saved(folder, name).open("wb") as stream:
            _made(name, cache=False).save(stream)
    return [_saved(folder, name) for name in _SETTINGS]


def _made(name: str, cache: str | bool) -> Any:
    from lark import Lark

    text = (bundled("grammar") / f"{name}.lark").read_text(encoding="utf-8")
    return Lark(text, parser="lalr", cache=cache, **_SETTINGS[name])


def _saved(folder: Path, name: str) -> Path:
    from lark import __version__

    return folder / f"{name}-{__version__}.pickle"


def _cache_file(name: str) -> str | bool:
    """Beside Python's own compiled files, and never in a shared folder, as Lark's cache is a pickle."""
    file = Path(__file__).parent / "__pycache__" / f"{name}.{sys.implementation.cache_tag}.lark"
    with suppress(OSError):
        file.parent.mkdir(exist_ok=True)
    return str(file) if os.access(file.parent, os.W_OK) else False
