"""Configurations over classes of alike monomers. No side constraint may name a member of a class.

A configuration of the classes stands for every way to put members in the classes' places. All of those cost the same.
"""

from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from functools import cache

from tbnlang.runtime.budget import Budget
from tbnlang.solve.alike import Alike
from tbnlang.solve.context import Context
from tbnlang.solve.enumeration.burnside import Burnside
from tbnlang.solve.enumeration.dealing import dealings
from tbnlang.solve.portfolio import in_turn, running
from tbnlang.solve.problem import Problem
from tbnlang.solve.stable.search import Search, Stream
from tbnlang.solve.system import Partial


class Classes(Alike):
    """The classes of a problem. `merged` is the problem over them, or the same one if no monomers were merged."""

    def __init__(self, problem: Problem, fewest: float) -> None:
        super().__init__(problem.system, fewest, {m for side in problem.sides for m in side.named})
        self.problem = self.merged = problem
        if self.system is not problem.system:
            box = tuple(sum(problem.box[m] for m in members) for members in self.members)
            if problem.splittable == "never":
                box = tuple(map(min, box, self.system.useful))
            sides = tuple(side.renumbered(self.merging) for side in problem.sides)
            self.merged = replace(problem, system=self.system, box=box, sides=sides)

    def first(self, partial: Partial | None, budget: Budget) -> Partial | None:
        return None if partial is None else next(self.expanded(partial, budget))

    def expanded(self, partial: Partial, budget: Budget) -> Iterator[Partial]:
        """Each configuration that one of the classes stands for, once."""
        counts = self.problem.system.counts
        return iter([partial]) if self.merged is self.problem else dealings(partial, self.members, counts, budget)


class ByClass:
    """A search of the merged problem, as one of the whole. `plain` is for what the classes cannot count."""

    def __init__(self, classes: Classes, merged: Search, plain: Callable[[], Search], context: Context) -> None:
        self._classes, self._merged, self._plain, self._context = classes, merged, cache(plain), context

    @property
    def bound(self) -> int:
        return self._merged.bound

    @property
    def witness(self) -> Partial | None:
        return self._classes.first(self._merged.witness, Budget())  # it is wanted after a stop too

    def lowest(self, ceiling: int | None = None) -> int | None:
        with running(self._context, self._context.plan.classes):
            return self._merged.lowest(ceiling)

    def at(self, cost: int) -> Stream:
        with closing(self._merged.at(cost)) as partials:
            for partial in partials:
                yield from self._classes.expanded(partial, self._context.budget)

    def count(self, cost: int) -> int:
        classes, context, plan = self._classes, self._context, self._context.plan

        def by_burnside() -> int:
            orbits = Burnside(classes.members, classes.problem.system.counts, plan.burnside.allowance, context.budget)
            with closing(self._merged.at(cost)) as partials:
                return sum(map(orbits.count, partials))

        return in_turn(context, [(plan.burnside, by_burnside), (plan.count_apart, lambda: self._plain().count(cost))])
