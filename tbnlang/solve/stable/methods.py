"""Chooses and sets up a method for a problem."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from tbnlang.model import RIGID, Monomer, Network, Weights
from tbnlang.solve.basis import Bases, TooMany, hilbert
from tbnlang.solve.budget import Budget
from tbnlang.solve.pricing.problem import Problem
from tbnlang.solve.pricing.supply import Listed, Searched
from tbnlang.solve.stable import slots
from tbnlang.solve.stable.patterns import Overflow, Patterns
from tbnlang.solve.stable.search import Search, Stream
from tbnlang.solve.system import Caps, Part, Partial, Vector, connected

_FEW_SLOT_VARIABLES = 2_000  # a larger slots program is slower than even a pool that explodes
# Past any of these a basis is rarely small, and the try itself would be slow.
_FEW_MONOMERS, _FEW_ROWS, _SMALL_ENTRY = 20, 40, 8


@dataclass(frozen=True)
class Solver:
    """What all the searches of one query share."""

    network: Network
    budget: Budget
    weights: Weights = RIGID
    method: str = "auto"
    engine: str = "auto"
    bases: Bases = field(default_factory=Bases)
    _known: dict[tuple[Part, int | None], list[Vector]] = field(default_factory=dict)

    def part(self, monomers: Sequence[Monomer]) -> Part:
        return Part.of(self.network, monomers, self.weights)

    def search(self, part: Part, problem: Problem) -> Search:
        if self.method == "slots":
            return slots.Slots(problem, self.budget)
        if self.method == "basis":
            return Patterns(problem, Listed(self.basis(part), self.budget), self.budget)
        if self.method == "auto" and (polymers := self._small_basis(problem)) is not None:
            return Patterns(problem, Listed(polymers, self.budget), self.budget)
        if self.method == "auto" and slots.variables(problem) <= _FEW_SLOT_VARIABLES:
            return _PatternsThenSlots(problem, self.budget)
        return Patterns(problem, Searched(problem, self.budget), self.budget)

    def _small_basis(self, problem: Problem) -> list[Vector] | None:
        """Where it is all that a problem needs, and takes less time than a few calls of CP-SAT."""
        system = problem.system
        if problem.sides or problem.idle or not self.budget.tuning.small_basis or len(system.counts) > _FEW_MONOMERS:
            return None
        if len(system.rows) > _FEW_ROWS or any(abs(n) > _SMALL_ENTRY for row in system.rows for _, n in row):
            return None
        try:  # a stable configuration holds only polymers that cannot split without losing a bond
            return hilbert(system, self.budget, within_counts=True, most=self.budget.tuning.small_basis)
        except TooMany:
            return None

    def basis(self, part: Part, max_size: int | None = None) -> list[Vector]:
        """At least the basis polymers that can occur in a saturated configuration."""
        if (part, max_size) not in self._known:
            polymers = []
            for monomers in connected(self.network, [self.network.monomer(name) for name in part.names]):
                piece = Part.of(self.network, monomers)
                if self.engine in ("auto", "builtin"):
                    vectors = hilbert(piece.system, self.budget, caps=Caps(max_size), within_counts=True)
                else:
                    found = self.bases.of(
                        Network(tuple(monomers)), self.budget, engine=self.engine, caps=Caps(max_size)
                    )
                    vectors = list(found.vectors(self.budget))
                polymers += [tuple((part.index[piece.names[m]], n) for m, n in vector) for vector in vectors]
            self._known[part, max_size] = polymers
        return self._known[part, max_size]


class _PatternsThenSlots:
    """Where the relaxation says little, as under some conditions, pools explode. A small slots program does better."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self._search: Search = Patterns(problem, Searched(problem, budget), budget, budget.tuning.largest_pool)
        self._fallback = slots.Slots(problem, budget)

    @property
    def bound(self) -> int:
        return self._search.bound

    @property
    def witness(self) -> Partial | None:
        return self._search.witness

    def lowest(self, ceiling: int | None = None) -> int | None:
        try:
            return self._search.lowest(ceiling)
        except Overflow:
            self._fallback.bound, self._fallback.witness = self.bound, self.witness
            self._search = self._fallback
            return self._search.lowest(ceiling)

    def at(self, cost: int) -> Stream:
        return self._search.at(cost)

    def count(self, cost: int) -> int:
        return self._search.count(cost)
