"""Puts a polymer's bars in two facing rows, and orders bars and cells so that few bonds cross.

Sites within a monomer have no order, so the lines between two bars can always run side by side. What crosses is
then decided by the order of the bars alone.
"""

from collections import Counter
from itertools import combinations
from statistics import fmean

from tbnlang.drawing.wiring import Bar, Cell
from tbnlang.model import Site

Rows = tuple[list[Bar], list[Bar]]
_Links = dict[Bar, Counter[Bar]]
_STARTS = 6


def untangle(bars: list[Bar]) -> Rows:
    """The upper and the lower row, left to right. Cells are reordered, and some bonds exchanged, in place."""
    links = {bar: bar.neighbours() for bar in bars}
    lower = _lower(links)
    ends = sorted(bars, key=lambda bar: len(links[bar]))[:_STARTS]
    best: tuple[int, Rows] | None = None
    for order in (bars, *(_walk(links, end) for end in ends)):
        rows = [bar for bar in order if bar not in lower], [bar for bar in order if bar in lower]
        _swap_neighbours(rows, links)
        crossings = _crossings(rows, links)
        if best is None or crossings < best[0]:
            best = crossings, rows
        if not crossings:
            break
    assert best is not None
    _order_cells(best[1], links)
    if _trade_partners(best[1]):
        _order_cells(best[1], {bar: bar.neighbours() for bar in bars})
    return best[1]


def _lower(links: _Links) -> set[Bar]:
    """Each bar goes opposite most of its partners; where they do not decide it, starred sites go below."""
    side: dict[Bar, int] = {}
    while len(side) < len(links):
        pulls = {bar: [side[o] * n for o, n in links[bar].items() if o in side] for bar in links if bar not in side}
        bar = max(pulls, key=lambda bar: (sum(map(abs, pulls[bar])), abs(_stars(bar))))
        side[bar] = 1 if (-sum(pulls[bar]) or _stars(bar)) > 0 else -1
    return {bar for bar in side if side[bar] > 0}


def _stars(bar: Bar) -> int:
    return sum(1 if cell.site.starred else -1 for cell in bar.cells)


def _reach(links: _Links, start: Bar) -> list[Bar]:
    """Breadth first, bars with few partners first. From one end of a chain, this order has no crossing."""
    order = [start]
    for bar in order:
        order += sorted((other for other in links[bar] if other not in order), key=lambda other: len(links[other]))
    return order


def _walk(links: _Links, first: Bar) -> list[Bar]:
    """Every bar: each connected part from its far end, beginning with the part of `first`."""
    order: list[Bar] = []
    for bar in (first, *links):
        if bar not in order:
            order += _reach(links, _reach(links, bar)[-1])
    return order


def _swap_neighbours(rows: Rows, links: _Links) -> None:
    """Swap bars that stand side by side for as long as that removes crossings."""
    swapped = True
    while swapped:
        swapped = False
        for row, opposite in (rows, rows[::-1]):
            place = {bar: i for i, bar in enumerate(opposite)}
            ends = {bar: [(place[other], n) for other, n in links[bar].items() if other in place] for bar in row}
            for i in range(len(row) - 1):
                if sum(m * n * ((p > q) - (p < q)) for p, m in ends[row[i]] for q, n in ends[row[i + 1]]) > 0:
                    row[i], row[i + 1] = row[i + 1], row[i]
                    swapped = True


def _crossings(rows: Rows, links: _Links) -> int:
    """Exact for bonds between the rows. A bond within a row is taken to cross the lines of the bars that it passes."""
    across = [(i, j, links[a][b]) for i, a in enumerate(rows[0]) for j, b in enumerate(rows[1]) if b in links[a]]
    total = sum(m * n for (i, j, m), (k, h, n) in combinations(across, 2) if (i - k) * (j - h) < 0)
    for row in rows:
        for (i, a), (j, b) in combinations(enumerate(row), 2):
            if b in links[a]:
                total += links[a][b] * sum(links[passed].total() for passed in row[i + 1 : j])
    return total


def _trade_partners(rows: Rows) -> bool:
    """Two bonds of the same site never need to cross each other. Says whether any did."""
    place = {cell: k for k, cell in enumerate(cell for bar in rows[1] for cell in bar.cells)}
    alike: dict[tuple[Site, int], list[tuple[Cell, Cell]]] = {}
    for cell in (cell for bar in rows[0] for cell in bar.cells):
        for other, n in cell.partners.items():
            if other in place and len(cell.partners) == len(other.partners) == 1:
                alike.setdefault((cell.site, n), []).append((cell, other))
    traded = False
    for (_, n), bonds in alike.items():
        for (cell, old), new in zip(bonds, sorted((other for _, other in bonds), key=place.__getitem__), strict=True):
            cell.partners, new.partners = {new: n}, {cell: n}
            traded |= new is not old
    return traded


def _order_cells(rows: Rows, links: _Links) -> None:
    """Sort cells by where their partners are. Ties keep the order in which the sites were declared."""
    for row in (rows[1], rows[0], rows[1]):
        for i, bar in enumerate(row):
            place = {cell: k for each in rows for k, cell in enumerate(c for b in each for c in b.cells)}
            # Spare cells move to the side where they keep no two partners of one bar apart.
            kin = {row.index(b) - i for other in links[bar] if other not in row for b in links[other] if b in row}
            crowded_left, crowded_right = min(kin, default=0) < 0, max(kin, default=0) > 0
            first_bonded = min((place[cell] for cell in bar.cells if cell.partners), default=0)
            keys = {}
            for cell in bar.cells:
                left = place[cell] < first_bonded if crowded_left == crowded_right else crowded_right
                keys[cell] = _key(cell, row, place) if cell.partners else (-1 if left else 2, 0.0)
            bar.cells.sort(key=keys.__getitem__)


def _key(cell: Cell, row: list[Bar], place: dict[Cell, int]) -> tuple[int, float]:
    """From the left: arcs that lead left, lines across, loops on the bar itself, spare cells, arcs that lead right."""
    if across := [place[other] for other in cell.partners if other.bar not in row]:
        return 0, fmean(across)
    other = next(iter(cell.partners))
    if other.bar is cell.bar:
        return 1, min(place[cell], place[other])
    return -2 if place[other] < place[cell] else 3, -place[other]
