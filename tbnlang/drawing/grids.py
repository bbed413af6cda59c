"""Finds the sites that form a grid, so that the monomers which hold them can be drawn in its shape."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import NamedTuple

from tbnlang.model import Monomer, Network, Site

Spot = tuple[int, int]  # a row and a column
_TWO_INDICES = re.compile(r"(.+)\[(-?[0-9]+),(-?[0-9]+)\]")
_MOST_HOLDERS = 60  # a site on more monomers than this is a common tag, and looking at them all would be slow


@dataclass(frozen=True, eq=False)
class Grid:
    spots: dict[str, Spot]
    rows: int
    columns: int


class Footprint(NamedTuple):
    """Where the sites of a monomer lie on a grid. They are all starred, or none is."""

    grid: Grid
    starred: bool
    spots: dict[str, Spot]

    @property
    def is_whole(self) -> bool:
        return len(self.spots) == len(self.grid.spots)

    @property
    def is_row(self) -> bool:
        return len({row for row, _ in self.spots.values()}) == 1

    @property
    def is_column(self) -> bool:
        return not self.is_row and len({column for _, column in self.spots.values()}) == 1


class Grids:
    """The grids of sites in a network.

    A monomer makes a grid if its sites are all of `x[i,j]`, or if other monomers are its rows and its columns.
    """

    def __init__(self, network: Network) -> None:
        self._network = network
        self._made: dict[str, Grid | None] = {}

    def shape(self, monomer: Monomer) -> Footprint | None:
        if (names := _one_sided(monomer)) is None:
            return None
        first = monomer.sites[0][0]
        holders = (*self._with(Site(first.name, True)), *self._with(Site(first.name)), monomer)
        for grid in filter(None, map(self._grid, holders)):
            if all(name in grid.spots for name in names):
                return Footprint(grid, first.starred, {name: grid.spots[name] for name in names})
        return None

    def _with(self, site: Site) -> list[Monomer]:
        return holders if len(holders := self._network.holders.get(site, [])) <= _MOST_HOLDERS else []

    def _grid(self, monomer: Monomer) -> Grid | None:
        if monomer.name not in self._made:
            names = _one_sided(monomer) if len(monomer.sites) >= 4 else None
            starred = monomer.sites[0][0].starred
            self._made[monomer.name] = (_indexed(names) or self._covered(names, not starred)) if names else None
        return self._made[monomer.name]

    def _covered(self, names: list[str], starred: bool) -> Grid | None:
        """`starred` is the side that the rows and columns have. Of two that cross, the first declared is a row."""
        inside, through = set(names), dict[str, list[list[str]]]()

        def lines(name: str) -> list[list[str]]:
            if name not in through:
                held = (set(_one_sided(monomer) or ()) for monomer in self._with(Site(name, starred)))
                through[name] = [[n for n in names if n in line] for line in held if len(line) > 1 and line < inside]
            return through[name]

        def across(first: list[str], length: int) -> list[list[str]]:
            """For each site of a line, one that meets it only there."""
            crossing = ([c for c in lines(n) if len(c) == length and set(c) & set(first) == {n}] for n in first)
            return [each[0] for each in crossing if each]

        for row in lines(names[0]):
            columns = across(row, len(names) // len(row))
            rows = across(columns[0], len(row)) if len(columns) == len(row) else []
            row_of, column_of = ({n: i for i, line in enumerate(each) for n in line} for each in (rows, columns))
            spots = {name: (row_of[name], column_of[name]) for name in names if name in row_of and name in column_of}
            if len(set(spots.values())) == len(names) == len(rows) * len(columns):
                return Grid(spots, len(rows), len(columns))
        return None


def _one_sided(monomer: Monomer) -> list[str] | None:
    return [site.name for site, _ in monomer.sites] if len({site.starred for site, _ in monomer.sites}) == 1 else None


def _indexed(names: list[str]) -> Grid | None:
    matches = [match for name in names if (match := _TWO_INDICES.fullmatch(name))]
    if len(matches) < len(names) or len({match[1] for match in matches}) > 1:
        return None
    rows, columns = ({n: i for i, n in enumerate(sorted({int(match[k]) for match in matches}))} for k in (2, 3))
    spots = {match[0]: (rows[int(match[2])], columns[int(match[3])]) for match in matches}
    if min(len(rows), len(columns)) < 2 or not len(set(spots.values())) == len(names) == len(rows) * len(columns):
        return None
    return Grid(spots, len(rows), len(columns))
