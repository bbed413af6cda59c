"""What a design has to meet, and the check of a network against it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from tbnlang.model import Monomer, Network, Polymer, Site, SolverError, monomer_totals, name_key
from tbnlang.solve.context import Context
from tbnlang.solve.design.cone import Nets
from tbnlang.solve.exact.echelon import Echelon
from tbnlang.solve.split import find_split
from tbnlang.solve.system import Part, System, Vector, size

Demand = tuple[Vector, ...]  # an unwanted polymer, or the halves of a wanted one; some row has to be negative on one


@dataclass(frozen=True)
class Brief:
    """A design problem.

    `fresh` names the sites. `unwanted` is None for the tightest network, which ignores `repeats`.
    """

    wanted: tuple[Polymer, ...]
    unwanted: tuple[Polymer, ...] | None
    repeats: int
    fresh: Callable[[], Iterator[str]]

    @cached_property
    def names(self) -> tuple[str, ...]:
        every = (*self.wanted, *(self.unwanted or ()))
        return tuple(sorted({name for polymer in every for name, _ in polymer.monomers}, key=name_key))

    @cached_property
    def _part(self) -> Part:
        return Part(self.names, System((None,) * len(self.names), ()), ())

    @cached_property
    def vectors(self) -> list[Vector]:
        """The wanted polymers."""
        return list(map(self.vector, self.wanted))

    def vector(self, polymer: Polymer) -> Vector:
        return self._part.vector(polymer)

    def polymer(self, entries: Vector) -> Polymer:
        return self._part.polymer(entries)

    def network(self, rows: Sequence[Nets]) -> Network:
        """A site for each row. A monomer that needs none gets the first with its complement, which adds no type."""
        sites: list[list[tuple[Site, int]]] = [[] for _ in self.names]
        for row, name in zip(sorted(rows, key=_rank), self.fresh(), strict=False):
            for m, n in enumerate(row):
                if n:
                    sites[m].append((Site(name, n < 0), abs(n)))
        first, counts = Site(next(self.fresh())), monomer_totals(dict.fromkeys(self.wanted, 1))
        inert = ((first, 1), (first.complement(), 1))
        named = zip(self.names, sites, strict=True)
        return Network(tuple(Monomer(name, tuple(own) or inert, counts.get(name, 0)) for name, own in named))

    def splits(self, network: Network, context: Context) -> Iterator[Demand]:
        """One for each wanted polymer that can split. All else about a network has to be right already."""
        if network.flipped:
            raise SolverError("a design has a limiting site without a star")
        for unwanted in self.unwanted or ():
            context.check()
            if not network.unbound(unwanted):
                raise SolverError("a design lets an unwanted polymer form")
        if self.unwanted is not None and any(n > self.repeats for m in network.monomers for _, n in m.sites):
            raise SolverError("a design repeats a site too often")
        system = Part.of(network, network.ordered).system
        for polymer in self.vectors:
            context.check()
            if not system.allows(polymer):
                raise SolverError("a design leaves a site of a wanted polymer unbound")
            if size(polymer) > 1 and not _on_an_edge(system, polymer):
                yield from filter(None, [find_split(system, polymer, context)])


def _rank(row: Nets) -> tuple[list[int], list[int], Nets]:
    """By the monomers that have the star, and then by the others. That numbers a grid row by row."""
    return [m for m, n in enumerate(row) if n < 0], [m for m, n in enumerate(row) if n > 0], row


def _on_an_edge(system: System, polymer: Vector) -> bool:
    """A quick proof that it cannot split. A half is 0 on each row that the whole is, and here only a multiple is."""
    exposed, closed = dict(system.exposure(polymer)), dict[int, list[tuple[int, int]]]()
    for m, _ in polymer:
        for r, n in system.columns[m]:
            if r not in exposed:
                closed.setdefault(r, []).append((m, n))
    ratios = Echelon()
    fixed = any(ratios.equate(row, 0) and len(ratios) == len(polymer) - 1 for row in closed.values())
    return fixed and math.gcd(*(n for _, n in polymer)) == 1
