"""A polymer as bars of cells, with a choice of bonds between them.

The model says how many bonds a polymer has, not which copy of a site binds which. Any largest pairing is true to it,
so this one is chosen to be easy to read.
"""

from __future__ import annotations

import heapq
from collections import Counter
from dataclasses import dataclass, field
from itertools import combinations

from tbnlang.drawing import lettering
from tbnlang.model import Monomer, Network, Polymer, Site

REPEATS = 4  # more copies of a site than this fold into one cell
MOST_BARS = 40
MOST_CELLS = 140
_MOST_FOLDED_BARS = 120
MOST_FOLDED_CELLS = 1_500


@dataclass(eq=False)
class Cell:
    """One box of a bar.

    `n` copies of a site in each copy of a bar. `spare` counts those, in all copies, that have no partner.
    """

    site: Site
    n: int
    bar: Bar
    spare: int
    partners: dict[Cell, int] = field(default_factory=dict)


class Bar:
    """One monomer of a drawn polymer.

    `copies` copies of a monomer, drawn once, with its first `most` cells. `omitted` counts the other sites.
    """

    def __init__(self, monomer: Monomer, copies: int = 1, repeats: int = REPEATS, most: int = MOST_CELLS) -> None:
        self.name = monomer.name
        self.amount = lettering.times(copies) if copies > 1 else ""
        self.cells = [
            Cell(site, each, self, each * copies)
            for site, n in monomer.sites[:most]
            for each in ([1] * n if n <= repeats else [n])
        ][:most]
        self.omitted = sum(n for _, n in monomer.sites) - sum(cell.n for cell in self.cells)

    def neighbours(self) -> Counter[Bar]:
        """The other bars that lines lead to, and how many lead to each."""
        return Counter(other.bar for cell in self.cells for other in cell.partners if other.bar is not self)


def wire(network: Network, polymer: Polymer) -> list[Bar] | None:
    """The bars of a polymer, bonded, and folded no more than they need be. None if even folded they are too many."""
    if len(polymer.monomers) > MOST_BARS:
        return None
    for copies, repeats in ((6, REPEATS), (1, REPEATS), (1, 1)):
        bars = [
            Bar(network.monomer(name), each, repeats)
            for name, n in polymer.monomers
            for each in ([1] * n if n <= copies else [n])
        ]
        cells = sum(len(bar.cells) + bar.omitted for bar in bars)
        if len(bars) <= MOST_BARS and cells <= MOST_CELLS:
            _bond(bars)
            return bars
    return None


def wire_folded(network: Network, polymer: Polymer) -> list[Bar] | None:
    """With one bar for each monomer type, and one cell for each of its sites. None if they are too many even so."""
    monomers = [(network.monomer(name), n) for name, n in polymer.monomers[: _MOST_FOLDED_BARS + 1]]
    if len(monomers) > _MOST_FOLDED_BARS or sum(len(monomer.sites) for monomer, _ in monomers) > MOST_FOLDED_CELLS:
        return None
    _bond(bars := [Bar(monomer, n, repeats=1, most=MOST_FOLDED_CELLS) for monomer, n in monomers])
    return bars


def _bond(bars: list[Bar]) -> None:
    """Bars that fit best bind first, which gives a few wide bundles and not a tangle. Last, a bar binds itself."""
    offers = [(-fit, i, j) for i, j in combinations(range(len(bars)), 2) if (fit := _fit(bars[i], bars[j]))]
    heapq.heapify(offers)
    while offers:
        offered, i, j = heapq.heappop(offers)
        if (fit := _fit(bars[i], bars[j])) == -offered:
            _join(bars[i], bars[j])
        elif fit:
            heapq.heappush(offers, (-fit, i, j))
    for bar in bars:
        _join(bar, bar)


def _fit(one: Bar, other: Bar) -> int:
    wanted = Counter(cell.site.complement() for cell in one.cells if cell.spare)
    return (wanted & Counter(cell.site for cell in other.cells if cell.spare)).total()


def _join(one: Bar, other: Bar) -> None:
    for cell in one.cells:
        wanted = cell.site.complement()
        for partner in other.cells:
            if partner.site == wanted and (bonds := min(cell.spare, partner.spare)):
                cell.partners[partner] = partner.partners[cell] = bonds
                cell.spare -= bonds
                partner.spare -= bonds
