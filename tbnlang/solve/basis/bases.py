"""The basis of a whole network, from those of its parts, and the cache that keeps it."""

from __future__ import annotations

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from tbnlang.model.network import Network
from tbnlang.model.polymer import Polymer
from tbnlang.solve.basis.builtin import hilbert
from tbnlang.solve.basis.order import rank
from tbnlang.solve.budget import Budget
from tbnlang.solve.system import Part, Vector, connected


@dataclass(frozen=True)
class Found:
    """A basis. Each part is the places of its monomers in `names`, and its own basis in canonical order."""

    names: tuple[str, ...]
    engine: str
    parts: tuple[tuple[tuple[int, ...], Sequence[Vector]], ...]

    @property
    def count(self) -> int:
        return sum(len(basis) for _, basis in self.parts)

    def vectors(self, budget: Budget) -> Iterator[Vector]:
        """The polymers over `names`, in canonical order, each made when it is asked for."""
        placed = ([tuple((places[m], n) for m, n in polymer) for polymer in basis] for places, basis in self.parts)
        for polymer in heapq.merge(*placed, key=rank):
            budget.check()
            yield polymer

    def polymer(self, entries: Vector) -> Polymer:
        return Polymer(tuple((self.names[m], n) for m, n in entries))


class Bases:
    """The bases computed last."""

    def of(self, network: Network, budget: Budget, *, engine: str = "auto", max_size: int | None = None) -> Found:
        index = {monomer.name: m for m, monomer in enumerate(network.ordered)}
        parts = [Part.of(network, group) for group in connected(network, network.ordered)]
        solved = [(tuple(index[n] for n in p.names), hilbert(p.system, budget, max_size=max_size)) for p in parts]
        return Found(tuple(index), "builtin", tuple(solved))
