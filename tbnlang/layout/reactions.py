"""Leaks by their reactions, and a reaction as text."""

from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import groupby

from tbnlang.layout.lines import added
from tbnlang.layout.notation import list_text, term_text, times
from tbnlang.model import Network, Polymer
from tbnlang.model.answers import Leak, Unintended
from tbnlang.syntax.words import spell

Reagents = Sequence[tuple[Polymer, int]]
_MOST_TERMS = 8  # on one side


def by_reaction(leaks: Iterable[Leak]) -> list[list[Leak]]:
    """Those of one exponent and one reaction together, still worst first."""
    groups: dict[object, list[Leak]] = {}
    for leak in leaks:
        groups.setdefault((leak.exponent, leak.reactants, leak.products), []).append(leak)
    return list(groups.values())


def runs_of_one_reaction(found: Iterable[Unintended]) -> list[list[Unintended]]:
    """Only neighbours are put together, so the most abundant still come first."""
    return [list(run) for _, run in groupby(found, key=lambda each: (each.reactants, each.products))]


def leading(side: Reagents, first: Collection[Polymer] = ()) -> Reagents:
    """As many terms as can be taken in, starting with these polymers."""
    return sorted(side, key=lambda term: term[0] not in first)[: _MOST_TERMS + (len(side) == _MOST_TERMS + 1)]


def reaction_terms(
    reactants: Reagents, products: Reagents, network: Network, first: Collection[Polymer] = ()
) -> list[str]:
    sides = []
    for side in (reactants, products):
        terms = [term_text(*term, network) for term in leading(side, first)]
        sides.append(terms + [f"({len(side) - len(terms):,} more)"] * (len(terms) < len(side)))
    return added(sides[0], " ->") + added(sides[1])


def bonds_text(found: Unintended, name: Callable[[str], str] = spell) -> str:
    sides = {"loses": found.loses, "gains": found.gains}
    said = [f"{verb} {list_text([times(n, name(s)) for s, n in sites], 6)}" for verb, sites in sides.items() if sites]
    return "; ".join(said) or "no bond changes"
