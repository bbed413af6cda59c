"""Errors and warnings as `file:line:column: error: …`, with the line, a caret and a suggestion."""

from collections.abc import Iterator
from itertools import groupby

from tbnlang.layout.lines import Line, columns
from tbnlang.model import Place, TbnError

_CONTEXT = 60
_TRAIL_SHOWN = 5


def harmless(text: str) -> str:
    """Text from a user's file, without the control characters that a terminal would act on."""
    return "".join(c if c.isprintable() else " " if c.isspace() else "?" for c in text)


def _headline(place: Place | None, kind: str, message: str) -> str:
    return harmless(f"{f'{place.file}:{place.line}:{place.column}' if place else 'tbn'}: {kind}: {message}")


def _excerpt(place: Place | None) -> Iterator[Line]:
    if place is None or not place.text.strip():
        return
    at = place.column - 1
    before = ("..." if at > _CONTEXT else "") + harmless(place.text[max(at - _CONTEXT, 0) : at])
    after = harmless(place.text[at : at + 2 * _CONTEXT]) + ("..." if len(place.text) > at + 2 * _CONTEXT else "")
    yield Line("code", f"  {before}{after}")
    yield Line("error", f"  {' ' * columns(before)}{'^' * max(columns(after[: place.width]), 1)}")


def error_lines(error: TbnError) -> Iterator[Line]:
    yield Line("error", _headline(error.place, "error", error.message))
    yield from _excerpt(error.place)
    if error.hint:
        yield Line("plain", f"  {harmless(error.hint)}")
    trail = [(step, len(list(repeats))) for step, repeats in groupby(error.trail)]
    for (message, place), repeats in trail if len(trail) <= _TRAIL_SHOWN else [*trail[: _TRAIL_SHOWN - 1], trail[-1]]:
        yield Line("note", _headline(place, "note", message + (f" ({repeats} times over)" if repeats > 1 else "")))
        yield from _excerpt(place)


def error_text(error: TbnError) -> str:
    return "\n".join(line.text for line in error_lines(error))


def warning_line(message: str, place: Place | None) -> Line:
    return Line("warning", _headline(place, "warning", message) if place else f"note: {harmless(message)}")
