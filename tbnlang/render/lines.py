"""Lines of text output, each marked with its role, and the layout of a configuration."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal, NamedTuple

from tbnlang.model.answers import Answer
from tbnlang.model.configuration import Configuration
from tbnlang.render.notation import list_text, polymer_text, site_text, times
from tbnlang.syntax.words import spell

Role = Literal["heading", "code", "plain", "note", "warning", "error"]
STOPS = {"timeout": "out of time", "memory": "out of memory", "interrupt": "interrupted", "limit": "at the limit"}


class Line(NamedTuple):
    role: Role
    text: str


def unfinished(answer: Answer, meaning: str) -> Iterator[Line]:
    if answer.stopped is not None and answer.cut_off:
        yield Line("warning", f"unfinished ({STOPS[answer.stopped]}): {meaning}")


def configuration_lines(configuration: Configuration, label: str, width: int) -> Iterator[Line]:
    """A line that goes on ends in `+`, and the rest is comments, so that all of it after the label can be pasted."""
    indent, line = " " * len(label), ""
    for polymer, copies in configuration.bound:
        term = times(copies, polymer_text(polymer))
        if line and len(label) + len(line) + len(term) + 5 > width:
            yield Line("code", f"{label}{line} +")
            label, line = indent, ""
        line += f" + {term}" if line else term
    yield Line("code", label + (line or "{}"))
    if free := [times(n, spell(name)) for name, n in configuration.free.items()]:
        room, fitting = width - len(f"{indent}# free: "), len(free)
        if len(", ".join(free)) > room:
            room, fitting = room - len(f"and {len(free):,} more"), 0
        while fitting < len(free) and (room := room - len(free[fitting]) - 2) > 0:
            fitting += 1
        yield Line("note", f"{indent}# free: {list_text(free, max(fitting, 1))}")


def unbound_lines(configuration: Configuration, indent: str) -> Iterator[Line]:
    unbound = [f"{times(n, site_text(site))} in {polymer_text(polymer)}" for polymer, site, n in configuration.unbound]
    if unbound:
        yield Line("note", f"{indent}# unbound: {list_text(unbound, 4)}")
