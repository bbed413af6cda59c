"""Lines of text output, each marked with its role, and the layout of a configuration."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import islice
from typing import Literal, NamedTuple

from tbnlang.layout.notation import (
    counted,
    decimal_text,
    list_text,
    monomer_pieces,
    number_text,
    polymer_text,
    site_text,
    term_text,
    times,
)
from tbnlang.model import Configuration, Monomer, Weights, name_key
from tbnlang.model.answers import Answer
from tbnlang.syntax.words import spell

Role = Literal["heading", "code", "plain", "note", "warning", "error"]
STOPS = {"timeout": "out of time", "memory": "out of memory", "interrupt": "interrupted", "limit": "at the limit"}
STOPS["growth"] = "out of room for more polymers"


class Line(NamedTuple):
    role: Role
    text: str


def columns(text: str) -> int:
    """How wide a terminal shows printable text."""
    if text.isascii():
        return len(text)
    from wcwidth import wcswidth

    return max(wcswidth(text), 0)


def unfinished(answer: Answer, meaning: str) -> Iterator[Line]:
    if answer.stopped is not None and answer.cut_off:
        yield Line("warning", f"unfinished ({STOPS[answer.stopped]}): {meaning}")


def wrapped(terms: Iterable[str], label: str, width: int, role: Role = "code") -> Iterator[Line]:
    """Each term ends in its sign, so a line that goes on does too."""
    line, used = list[str](), len(label)
    for term in terms:
        if line and used + columns(term) > width:
            yield Line(role, label + " ".join(line))
            label, line, used = " " * len(label), [], len(label)
        line.append(term)
        used += columns(term) + 1
    yield Line(role, label + " ".join(line))


def added(terms: Sequence[str], end: str = "") -> list[str]:
    return [*(f"{term} +" for term in terms[:-1]), terms[-1] + end]


def monomer_lines(monomer: Monomer, width: int) -> Iterator[Line]:
    before, (*sites, last), after = monomer_pieces(monomer)
    return wrapped([*(f"{site}," for site in sites), last + after], before, width)


def configuration_lines(configuration: Configuration, label: str, width: int) -> Iterator[Line]:
    """A line that goes on ends in `+`, and the rest is comments, so that all of it after the label can be pasted."""
    indent, network = " " * len(label), configuration.network
    yield from wrapped(added([term_text(*item, network) for item in configuration.bound] or ["{}"]), label, width)
    alone = {polymer.monomers[0][0]: name for polymer, name in network.name_of.items() if polymer.size == 1}
    total, coming = configuration.free_in_turn()
    if free := [times(n, spell(alone.get(name, name))) for name, n in islice(coming, max(width, 1))]:
        room, fitting = width - len(f"{indent}# free: "), len(free)
        if columns(", ".join(free)) > room:
            room, fitting = room - len(f"and {total:,} more"), 0
        while fitting < len(free) and (room := room - columns(free[fitting]) - 2) > 0:
            fitting += 1
        yield Line("note", f"{indent}# free: {list_text(free, max(fitting, 1), total)}")


def weighed_lines(configuration: Configuration, label: str, weights: Weights, width: int) -> Iterator[Line]:
    """With the sites that it leaves unbound, where bonds can break."""
    yield from configuration_lines(configuration, label, width)
    if not weights.rigid and (unbound := configuration.unbound):
        sites = [
            f"{times(n, site_text(site))} in {polymer_text(polymer, configuration.network)}"
            for polymer, site, n in unbound
        ]
        yield Line("note", f"{' ' * len(label)}# unbound: {list_text(sites, 4)}")


def level_text(merges: int, energy: Fraction, weights: Weights) -> str:
    if weights.rigid:
        return counted(merges, "merge")
    return f"energy {number_text(energy)} " + (
        "at the sites' weights" if weights.own else f"at weight {weights.others}"
    )


def from_bonds_text(weights: Weights) -> str:
    sites = sorted(weights.from_bonds, key=name_key)
    each = [f"{spell(site)} {decimal_text(weights.of(site) or 0)}" for site in sites]
    return f"these weights come from bonds, rounded to 1/100: {list_text(each, 6)}"
