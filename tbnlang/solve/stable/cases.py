"""A condition as disjoint cases, each a conjunction of side constraints, explored cheapest first."""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count

from tbnlang.model.condition import AllOf, AtLeast, Condition, Not, atoms, substitute
from tbnlang.solve.problem import Problem, SideConstraint
from tbnlang.solve.stable.methods import Solver
from tbnlang.solve.stable.search import Search, Stream
from tbnlang.solve.stable.sides import problem_meeting, side_of
from tbnlang.solve.system import Part, Partial


@dataclass
class _Case:
    """A node of the branching on a condition.

    `rest` is what the sides leave undecided. `hint` costs `bound` and meets the sides of the parent case.
    """

    owner: Cases
    sides: tuple[SideConstraint, ...]
    rest: Condition
    bound: int
    hint: Partial

    @cached_property
    def search(self) -> Search:
        return self.owner.search(self.sides)


class Cases:
    """A Search under a condition. With a `distance`, it covers all costs up to that many merges above stable.

    Without one, it covers only the lowest cost, wherever that is.
    """

    def __init__(
        self, solver: Solver, part: Part, condition: Condition, stable: Partial, distance: int | None = None
    ) -> None:
        self._solver, self._part, self._distance = solver, part, distance
        self._plain = Problem.within(part.system, 0 if solver.local else distance or 0)
        floor = self._plain.verified_cost(stable)
        self._top = None if distance is None else floor + distance * self._plain.system.per_merge
        self._best: int | None = None
        self._ticks = count()
        self._open: list[tuple[int, int, _Case]] = []
        self._decided: list[_Case] = []
        self.witness: Partial | None = None
        self.bound = floor
        self._push(_Case(self, (), condition, floor, stable))

    def search(self, sides: tuple[SideConstraint, ...]) -> Search:
        if self._distance is None:
            return self._solver.search(self._part, problem_meeting(self._part.system, sides))
        return self._solver.search(self._part, replace(self._plain, sides=sides))

    def _side(self, atom: AtLeast, holds: bool) -> SideConstraint:
        return side_of(atom, holds, self._part)

    def _assume(self, case: _Case, truths: dict[AtLeast, bool]) -> _Case:
        sides = (*case.sides, *(self._side(atom, holds) for atom, holds in truths.items()))
        return replace(case, sides=sides, rest=substitute(case.rest, lambda atom: truths.get(atom, atom)))

    def _push(self, case: _Case) -> None:
        while forced := _forced(case.rest):
            case = self._assume(case, forced)
        if case.rest is not False:
            heapq.heappush(self._open, (case.bound, -next(self._ticks), case))

    def _explore(self) -> None:
        """Solve the cheapest open case, and split it on an inequality that it leaves undecided."""
        self._solver.context.check()
        self.bound, _, case = heapq.heappop(self._open)
        if not all(self._plain.meets(side, case.hint) for side in case.sides):
            # More sides never cost less, so a case above the best or the top holds nothing that is wanted.
            cost = case.search.lowest(self._best if self._top is None else self._top)
            if cost is None or case.search.witness is None:
                return
            case.bound, case.hint = cost, case.search.witness
        met = substitute(case.rest, lambda atom: self._plain.meets(self._side(atom, True), case.hint))
        if met is True and (self._best is None or case.bound < self._best):
            self._best, self.witness = case.bound, case.hint
        if case.rest is True:
            self._decided.append(case)
        else:
            for holds in (False, True):
                self._push(self._assume(case, {next(atoms(case.rest)): holds}))

    def lowest(self, ceiling: int | None = None) -> int | None:
        while self._open and (self._best is None or self._open[0][0] < self._best):
            self._explore()
        if self._best is None or (ceiling is not None and self._best > ceiling):
            return None
        self.bound = self._best
        return self._best

    def _reaching(self, cost: int) -> Iterator[Search]:
        for i in count():
            while i == len(self._decided) and self._open and self._open[0][0] <= cost:
                self._explore()
            if i == len(self._decided):
                return
            if self._decided[i].bound <= cost:
                yield self._decided[i].search

    def at(self, cost: int) -> Stream:
        known = self.witness if self._best == cost else None
        if known is not None:
            yield known
        for search in self._reaching(cost):
            yield from (partial for partial in search.at(cost) if partial != known)

    def count(self, cost: int) -> int:
        return sum(search.count(cost) for search in self._reaching(cost))


def _forced(condition: Condition) -> dict[AtLeast, bool]:
    """The inequalities that a conjunction requires, or rules out, directly."""
    forced = {}
    for part in condition.parts if isinstance(condition, AllOf) else [condition]:
        if isinstance(atom := part.part if isinstance(part, Not) else part, AtLeast):
            forced[atom] = atom is part
    return forced
