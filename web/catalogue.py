"""What the page shows before Python has loaded: the examples, the lessons, and the rules for colours."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from markdown_it import MarkdownIt

from tbnlang import resources
from tbnlang.model import name_key
from tbnlang.playground.folder import shipped
from tbnlang.terminal.lexer import TbnLexer

_LETTER = r"\p{L}\p{N}_"
_EDGE = rf"(?:(?<=[{_LETTER}])(?![{_LETTER}])|(?<![{_LETTER}])(?=[{_LETTER}]))"
_IN_JAVASCRIPT = {r"\w": f"[{_LETTER}]", r"\d": r"\p{Nd}", r"\b": _EDGE}


def scripts() -> dict[str, str]:
    return {name: path.read_text(encoding="utf-8") for name, path in shipped().items()}


def lessons(asset: Callable[[str, bytes], str]) -> list[dict[str, str]]:
    """`asset` publishes a picture, and gives its address."""
    pages = sorted(resources.bundled("course").glob("[0-9]*.md"), key=lambda path: name_key(path.name))
    return [_lesson(path, asset) for path in pages]


def _lesson(path: Path, asset: Callable[[str, bytes], str]) -> dict[str, str]:
    markdown = MarkdownIt("commonmark", {"html": False}).enable("table")
    blocks = markdown.parse(path.read_text(encoding="utf-8"))
    for token in (token for block in blocks for token in block.children or ()):
        if token.type == "image":
            picture = path.parent / str(token.attrs["src"])
            token.attrs |= {"src": asset(picture.name, picture.read_bytes()), "loading": "lazy"}
        elif token.type == "link_open":
            token.attrs = _link(str(token.attrs["href"]))
    for block in blocks:
        if block.type.startswith("heading"):  # the page has the only first-level heading
            block.tag = f"h{int(block.tag[1]) + 1}"
    return {"title": blocks[1].content, "html": markdown.renderer.render(blocks, markdown.options, {})}


def _link(target: str) -> dict[str, str | int | float]:
    if target.startswith("exercises/"):
        return {"data-exercise": target}
    lesson = re.match(r"([0-9]+)-", target)
    return {"href": f"#lesson={lesson[1] if lesson else ''}"}


def colouring() -> dict[str, list[dict[str, Any]]]:
    """The rules of the terminal's lexer, so that the two cannot drift apart."""
    return {state: [_rule(*rule) for rule in rules] for state, rules in TbnLexer.tokens.items()}


def _rule(pattern: Any, token: object, then: str | None = None) -> dict[str, Any]:
    text = pattern if isinstance(pattern, str) else pattern.get()

    def translated(piece: re.Match[str]) -> str:
        return piece[0].replace(r"\w", _LETTER) if piece[0][0] == "[" else _IN_JAVASCRIPT.get(piece[0], piece[0])

    source = re.sub(r"\\.|\[(?:\\.|[^\]])*\]", translated, text.removeprefix("(?i)"))
    flags = "uy" + "i" * text.startswith("(?i)")
    return {"source": source, "flags": flags, "token": str(token).rpartition(".")[2].lower(), "next": then}
