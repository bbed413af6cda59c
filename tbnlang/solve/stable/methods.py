"""The methods for the configurations of one problem, in the order in which `plan.py` has them."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice

from tbnlang.model import RIGID, Monomer, Network, Weights
from tbnlang.solve.basis import Bases, hilbert
from tbnlang.solve.colgen.growth_pricer import GrowthPricer, can_grow
from tbnlang.solve.colgen.interior_master import InteriorMaster
from tbnlang.solve.colgen.pricers import ListPricer, MipPricer
from tbnlang.solve.colgen.simplex_master import SimplexMaster
from tbnlang.solve.context import Context
from tbnlang.solve.plan import LAST_TURN
from tbnlang.solve.portfolio import Attempt, running, turns
from tbnlang.solve.problem import Problem
from tbnlang.solve.stable import slots
from tbnlang.solve.stable.classes import ByClass, Classes
from tbnlang.solve.stable.loan import Loan
from tbnlang.solve.stable.patterns import Patterns
from tbnlang.solve.stable.search import Portfolio, Search
from tbnlang.solve.system import Part, System, Vector, connected


@dataclass(frozen=True)
class Solver:
    """What all the searches of one query share. If `local`, they cover only locally stable configurations."""

    network: Network
    context: Context
    weights: Weights = RIGID
    method: str = "auto"
    engine: str = "auto"
    bases: Bases = field(default_factory=Bases)
    local: bool = False
    loan: Loan | None = None
    _known: dict[System, list[Vector]] = field(default_factory=dict)
    _traps: dict[Problem, Portfolio[Patterns]] = field(default_factory=dict)
    _masters: dict[tuple[Problem, int], InteriorMaster] = field(default_factory=dict)
    _columns: dict[System, dict[Vector, None]] = field(default_factory=dict)

    def part(self, monomers: Sequence[Monomer]) -> Part:
        return Part.of(self.network, monomers, self.weights)

    def classes(self, problem: Problem) -> Classes:
        fewest, _ = self.context.plan.classes.range("members")
        return Classes(problem, fewest if self.method in ("auto", "patterns") else math.inf)

    def search(self, part: Part, problem: Problem) -> Search:
        def plain(problem: Problem) -> Search:
            if self.local or self.method == "basis":
                return self.traps(part, problem)
            return Portfolio(self._methods(part, problem), self.context)

        classes = self.classes(problem)
        if classes.merged is problem:
            return plain(problem)
        return ByClass(classes, plain(classes.merged), partial(plain, problem), self.context)

    def lent_search(self, part: Part, problem: Problem) -> Search:
        """For a part as it is. Under `over`, it may be the finished one of an earlier row."""
        search = partial(self.search, part, problem)
        return self.loan.kept((part, self.method, self.engine, self.local), search) if self.loan else search()

    def _methods(self, part: Part, problem: Problem) -> Iterator[Attempt[Search]]:
        context, plan, system, auto = self.context, self.context.plan, problem.system, self.method == "auto"
        if self.method != "slots":
            whole = not problem.sides and not problem.idle  # then no polymer can split at no loss
            small = auto and whole and plan.small_basis.suits(monomers=len(system.counts), rows=len(system.rows))
            if small and plan.small_basis.suits(entry=max((abs(n) for row in system.rows for _, n in row), default=0)):
                basis = partial(hilbert, system, context, within_counts=True, most=plan.small_basis.allowance)
                yield plan.small_basis, partial(self.over, basis, problem)
            if plan.interior.suits(monomers=len(problem.box)) and can_grow(problem):
                yield plan.interior, partial(self._grown, problem, plan.interior.allowance)
            few_slots = auto and plan.slots.suits(variables=slots.variables(problem))
            yield plan.simplex, partial(self._priced, part, problem, plan.simplex.allowance if few_slots else math.inf)
        yield plan.slots, partial(slots.Slots, problem, context)

    def traps(self, part: Part, problem: Problem) -> Portfolio[Patterns]:
        """The search of a part's locally stable configurations. The problem may have its alike monomers merged."""
        if problem not in self._traps:
            self._traps[problem] = Portfolio(self._local_methods(part, problem), self.context)
        return self._traps[problem]

    def _local_methods(self, part: Part, problem: Problem) -> Iterator[Attempt[Patterns]]:
        """The whole basis and growth take ever longer turns."""
        plan, basis = self.context.plan, partial(self.basis, part, problem.system)
        if self.method != "basis" and can_grow(problem):
            for _, times in islice(turns(), LAST_TURN + 1):
                yield (
                    plan.over_basis,
                    partial(self.over, partial(basis, most=times * plan.over_basis.allowance), problem),
                )
                yield plan.interior, partial(self._grown, problem, times * plan.interior.allowance)
        yield plan.over_basis, partial(self.over, basis, problem)

    def over(self, polymers: Callable[[], Sequence[Vector]], problem: Problem) -> Patterns:
        context = self.context
        return Patterns(problem, SimplexMaster(problem, ListPricer(polymers(), context), context), context)

    def _priced(self, part: Part, problem: Problem, largest_pool: float) -> Patterns:
        master = SimplexMaster(problem, MipPricer(problem, self.context), self.context)
        if self.loan and problem.system == part.system:  # alike monomers that are merged have no names
            with running(self.context, self.context.plan.loan):
                self.loan.start(master, part, problem)
        return Patterns(problem, master, self.context, largest_pool)

    def _grown(self, problem: Problem, steps: int) -> Patterns:
        priced = replace(problem, sides=()) if problem.splittable == "never" else problem

        def master() -> InteriorMaster:
            pricer = GrowthPricer(priced, steps, self.context.budget)
            return InteriorMaster(priced, pricer, self._columns.setdefault(priced.system, {}), self.context)

        if (key := (priced, steps)) not in self._masters:
            self._masters[key] = self.loan.kept(key, master) if self.loan else master()
        return Patterns(problem, self._masters[key], self.context)

    def basis(self, part: Part, system: System, most: int | None = None) -> list[Vector]:
        """At least the basis polymers that can occur in a saturated configuration. It may give up at `most`.

        The system is the part's own, or that of its classes.
        """
        builtin = partial(hilbert, context=self.context, within_counts=True, most=most)
        if system in self._known:
            return self._known[system]
        if system != part.system:
            return self._known.setdefault(system, builtin(system))
        polymers: list[Vector] = []
        for monomers in connected(self.network, [self.network.monomer(name) for name in part.names]):
            piece = Part.of(self.network, monomers)
            if self.engine in ("auto", "builtin"):
                vectors = builtin(piece.system)
            else:
                found = self.bases.of(Network(tuple(monomers)), self.context, engine=self.engine)
                vectors = list(found.vectors(self.context.budget))
            polymers += [tuple((part.index[piece.names[m]], n) for m, n in vector) for vector in vectors]
        self._known[system] = polymers
        return polymers
