"""Chooses and sets up a method for a problem."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

from tbnlang.model import RIGID, Monomer, Network, Weights
from tbnlang.solve.basis import Bases, TooMany, hilbert
from tbnlang.solve.budget import Budget
from tbnlang.solve.pricing.grown import can_grow
from tbnlang.solve.pricing.problem import Problem
from tbnlang.solve.pricing.supply import Listed, Searched
from tbnlang.solve.stable import slots
from tbnlang.solve.stable.central import Central
from tbnlang.solve.stable.circuit import Circuit
from tbnlang.solve.stable.classes import ByClass, Classes
from tbnlang.solve.stable.patterns import Patterns
from tbnlang.solve.stable.search import Handover, Search
from tbnlang.solve.system import Caps, Part, System, Vector, connected
from tbnlang.solve.tuning import LAST_TURN, TURN_GROWTH

Traps = Handover[Circuit | Patterns]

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
    _known: dict[tuple[System, int | None], list[Vector]] = field(default_factory=dict)
    _traps: dict[Problem, Traps] = field(default_factory=dict)
    _centrals: dict[tuple[Problem, int], Central] = field(default_factory=dict)
    _pools: dict[System, dict[Vector, None]] = field(default_factory=dict)

    def part(self, monomers: Sequence[Monomer]) -> Part:
        return Part.of(self.network, monomers, self.weights)

    def classes(self, problem: Problem) -> Classes:
        return Classes(problem, self.budget.tuning.fewest_alike if self.method in ("auto", "patterns") else math.inf)

    def search(self, part: Part, problem: Problem) -> Search:
        def plain(problem: Problem) -> Search:
            if self.local or self.method == "basis":
                return self.traps(part, problem)
            return Handover(self._searches(problem))

        classes = self.classes(problem)
        if classes.merged is problem:
            return plain(problem)
        return ByClass(classes, plain(classes.merged), partial(plain, problem), self.budget)

    def _searches(self, problem: Problem) -> Iterator[Search]:
        budget = self.budget
        if self.method == "slots":
            yield slots.Slots(problem, budget)
        if not problem.sides and not problem.idle and (polymers := self._small_basis(problem.system)) is not None:
            yield self.over(polymers, problem)  # no polymer of a stable configuration can split without losing a bond
        if len(problem.box) >= budget.tuning.circuit and can_grow(problem):
            yield self._circuit(problem, 1)
        # Where the relaxation says little, as under some conditions, pools explode. Few slots then do better.
        few_slots = self.method == "auto" and slots.variables(problem) <= _FEW_SLOT_VARIABLES
        yield Patterns(problem, Searched(problem, budget), budget, budget.tuning.largest_pool if few_slots else None)
        yield slots.Slots(problem, budget)

    def traps(self, part: Part, problem: Problem) -> Traps:
        """The search of a part's locally stable configurations. The problem may have its alike monomers merged."""
        if problem not in self._traps:
            self._traps[problem] = Handover(self._by_turns(part, problem))
        return self._traps[problem]

    def _by_turns(self, part: Part, problem: Problem) -> Iterator[Circuit | Patterns]:
        """The whole basis and growth take ever longer turns."""
        for turn in range(LAST_TURN + 1) if self.method != "basis" and can_grow(problem) else ():
            most = self.budget.tuning.small_basis * TURN_GROWTH ** (turn + 1)
            with suppress(TooMany):
                yield self.over(self.basis(part, problem.system, most=most), problem)
            yield self._circuit(problem, TURN_GROWTH**turn)
        yield self.over(self.basis(part, problem.system), problem)

    def over(self, polymers: Sequence[Vector], problem: Problem) -> Patterns:
        return Patterns(problem, Listed(polymers, self.budget), self.budget)

    def _circuit(self, problem: Problem, patience: int) -> Circuit:
        priced = replace(problem, sides=()) if problem.splittable == "never" else problem
        if (priced, patience) not in self._centrals:
            pool, most_steps = self._pools.setdefault(problem.system, {}), patience * self.budget.tuning.search_steps
            self._centrals[priced, patience] = Central(priced, pool, most_steps, self.budget)
        return Circuit(problem, self._centrals[priced, patience], self.budget)

    def _small_basis(self, system: System) -> list[Vector] | None:
        """Where it takes less time than a few calls of CP-SAT."""
        if self.method != "auto" or not self.budget.tuning.small_basis or len(system.counts) > _FEW_MONOMERS:
            return None
        if len(system.rows) > _FEW_ROWS or any(abs(n) > _SMALL_ENTRY for row in system.rows for _, n in row):
            return None
        try:
            return hilbert(system, self.budget, within_counts=True, most=self.budget.tuning.small_basis)
        except TooMany:
            return None

    def basis(self, part: Part, system: System, max_size: int | None = None, most: int | None = None) -> list[Vector]:
        """At least the basis polymers that can occur in a saturated configuration. It may raise TooMany at `most`.

        The system is the part's own, or that of its classes.
        """
        builtin = partial(hilbert, budget=self.budget, caps=Caps(max_size), within_counts=True, most=most)
        if (system, max_size) in self._known:
            return self._known[system, max_size]
        if system != part.system:
            return self._known.setdefault((system, max_size), builtin(system))
        polymers: list[Vector] = []
        for monomers in connected(self.network, [self.network.monomer(name) for name in part.names]):
            piece = Part.of(self.network, monomers)
            if self.engine in ("auto", "builtin"):
                vectors = builtin(piece.system)
            else:
                found = self.bases.of(Network(tuple(monomers)), self.budget, engine=self.engine, caps=Caps(max_size))
                vectors = list(found.vectors(self.budget))
            polymers += [tuple((part.index[piece.names[m]], n) for m, n in vector) for vector in vectors]
        self._known[system, max_size] = polymers
        return polymers
