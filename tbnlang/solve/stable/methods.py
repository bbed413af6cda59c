"""Chooses and sets up a method for a problem."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

from tbnlang.model import RIGID, Monomer, Network, Weights
from tbnlang.solve.basis import Bases, TooMany, hilbert
from tbnlang.solve.budget import Budget
from tbnlang.solve.pricing.grown import can_grow
from tbnlang.solve.pricing.problem import Problem
from tbnlang.solve.pricing.supply import Listed, Searched
from tbnlang.solve.stable import slots
from tbnlang.solve.stable.circuit import Circuit
from tbnlang.solve.stable.classes import ByClass, Classes
from tbnlang.solve.stable.patterns import Patterns
from tbnlang.solve.stable.search import Handover, Search
from tbnlang.solve.system import Caps, Part, System, Vector, connected

_FEWEST_ALIKE = 4
_FEWEST_FOR_CIRCUIT = 64
_FEW_SLOT_VARIABLES = 2_000  # a larger slots program is slower than even a pool that explodes
# Past any of these a basis is rarely small, and the try itself would be slow.
_FEW_MONOMERS, _FEW_ROWS, _SMALL_ENTRY = 20, 40, 8


@dataclass(frozen=True)
class Solver:
    """What all the searches of one query share. If `local`, they cover only locally stable configurations."""

    network: Network
    budget: Budget
    weights: Weights = RIGID
    method: str = "auto"
    engine: str = "auto"
    bases: Bases = field(default_factory=Bases)
    local: bool = False
    _known: dict[tuple[Part, int | None], list[Vector]] = field(default_factory=dict)
    _circuits: dict[Problem, Circuit] = field(default_factory=dict)
    _pools: dict[System, dict[Vector, None]] = field(default_factory=dict)

    def part(self, monomers: Sequence[Monomer]) -> Part:
        return Part.of(self.network, monomers, self.weights)

    def search(self, part: Part, problem: Problem) -> Search:
        if self.method == "slots":
            return slots.Slots(problem, self.budget)
        if self.method == "basis":
            return self.over(self.basis(part), problem)
        classes = self.classes(problem)
        plain = partial(self._unmerged, problem, lambda: self.basis(part))
        if classes.merged is problem:
            return plain()
        merged = self._unmerged(classes.merged, lambda: self.basis(part, classes=classes))
        return ByClass(classes, merged, plain, self.budget)

    def classes(self, problem: Problem) -> Classes:
        return Classes(problem, 1 + len(problem.box) if self.method == "basis" else _FEWEST_ALIKE)

    def over(self, polymers: Sequence[Vector], problem: Problem) -> Patterns:
        return Patterns(problem, Listed(polymers, self.budget), self.budget)

    def circuit(self, problem: Problem) -> Circuit:
        if problem not in self._circuits:
            self._circuits[problem] = Circuit(problem, self._pools.setdefault(problem.system, {}), self.budget)
        return self._circuits[problem]

    def _unmerged(self, problem: Problem, basis: Callable[[], list[Vector]]) -> Search:
        def dense() -> Search:
            if self.local:
                return self.over(basis(), problem)
            supply = Searched(problem, self.budget)
            if self.method != "auto" or slots.variables(problem) > _FEW_SLOT_VARIABLES:
                return Patterns(problem, supply, self.budget)
            # Where the relaxation says little, as under some conditions, pools explode. Few slots then do better.
            patterns = Patterns(problem, supply, self.budget, self.budget.tuning.largest_pool)
            return Handover(patterns, partial(slots.Slots, problem, self.budget))

        if self.method == "auto" and (polymers := self.small_basis(problem)) is not None:
            return self.over(polymers, problem)
        if can_grow(problem) and (self.local or len(problem.box) >= _FEWEST_FOR_CIRCUIT):
            return Handover(self.circuit(problem), dense)
        return dense()

    def small_basis(self, problem: Problem) -> list[Vector] | None:
        """Where it is all that a problem needs, and takes less time than a few calls of CP-SAT."""
        system = problem.system
        needs_more = not self.local and (problem.sides or problem.idle)
        if needs_more or not self.budget.tuning.small_basis or len(system.counts) > _FEW_MONOMERS:
            return None
        if len(system.rows) > _FEW_ROWS or any(abs(n) > _SMALL_ENTRY for row in system.rows for _, n in row):
            return None
        try:  # a stable configuration holds only polymers that cannot split without losing a bond
            return hilbert(system, self.budget, within_counts=True, most=self.budget.tuning.small_basis)
        except TooMany:
            return None

    def basis(self, part: Part, max_size: int | None = None, classes: Classes | None = None) -> list[Vector]:
        """At least the basis polymers that can occur in a saturated configuration."""
        if classes is not None and classes.merged is not classes.problem:
            return hilbert(classes.merged.system, self.budget, caps=Caps(max_size), within_counts=True)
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
