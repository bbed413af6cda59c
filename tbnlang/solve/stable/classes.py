"""Alike monomers as one class: they have the same column, and no side names them.

A configuration of the classes stands for every way to put members in the classes' places. All of those cost the same.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from functools import cache, cached_property

from tbnlang.solve.budget import Budget
from tbnlang.solve.pricing.cheap import TooLong
from tbnlang.solve.pricing.problem import Problem
from tbnlang.solve.stable.dealing import dealings
from tbnlang.solve.stable.orbits import Orbits
from tbnlang.solve.stable.search import Search, Stream
from tbnlang.solve.system import Partial, Vector, combine, vector


class Classes:
    """`members[c]` is the monomers of class c, infinite ones last. `merged` has a monomer for each class.

    Fewer than `fewest` alike monomers stay apart.
    """

    def __init__(self, problem: Problem, fewest: float) -> None:
        self.problem, system = problem, problem.system
        named = {m for side in problem.sides for m in side.named}
        alike: dict[Vector | int, list[int]] = {}
        for m, column in enumerate(system.columns):
            alike.setdefault(m if m in named else column, []).append(m)
        self.members = sorted(
            sorted(members, key=lambda m: m not in system.finite)
            for group in alike.values()
            for members in ([group] if len(group) >= fewest else ([m] for m in group))
        )
        self.merged = problem
        if len(self.members) < len(system.counts):
            self.merged = self._merge()
        else:
            self.members = [[m] for m in range(len(system.counts))]

    def _merge(self) -> Problem:
        problem, system = self.problem, self.problem.system
        number = {members[0]: c for c, members in enumerate(self.members)}

        def renumbered(entries: Vector) -> Vector:
            return vector({number[m]: n for m, n in entries if m in number})

        counts = (sum(system.finite[m] for m in each) if each[-1] in system.finite else None for each in self.members)
        merged = replace(system, counts=tuple(counts), rows=tuple(map(renumbered, system.rows)))
        box = tuple(sum(problem.box[m] for m in members) for members in self.members)
        if problem.splittable == "never":
            box = tuple(map(min, box, merged.useful))
        return replace(
            problem, system=merged, box=box, sides=tuple(side.renumbered(renumbered) for side in problem.sides)
        )

    def merging(self, polymer: Vector) -> Vector:
        return combine((((self._class_of[m], 1),), n) for m, n in polymer)

    @cached_property
    def _class_of(self) -> dict[int, int]:
        return {m: c for c, members in enumerate(self.members) for m in members}

    def first(self, partial: Partial | None, budget: Budget) -> Partial | None:
        return None if partial is None else next(self.expanded(partial, budget))

    def expanded(self, partial: Partial, budget: Budget) -> Iterator[Partial]:
        """Each configuration that one of the classes stands for, once."""
        counts = self.problem.system.counts
        return iter([partial]) if self.merged is self.problem else dealings(partial, self.members, counts, budget)


class ByClass:
    """A search of the merged problem, as one of the whole. `plain` is for what the classes cannot count."""

    def __init__(self, classes: Classes, merged: Search, plain: Callable[[], Search], budget: Budget) -> None:
        self._classes, self._merged, self._plain, self._budget = classes, merged, cache(plain), budget

    @property
    def bound(self) -> int:
        return self._merged.bound

    @property
    def witness(self) -> Partial | None:
        return self._classes.first(self._merged.witness, Budget())  # it is wanted after a stop too

    def lowest(self, ceiling: int | None = None) -> int | None:
        return self._merged.lowest(ceiling)

    def at(self, cost: int) -> Stream:
        with closing(self._merged.at(cost)) as partials:
            for partial in partials:
                yield from self._classes.expanded(partial, self._budget)

    def count(self, cost: int) -> int:
        classes = self._classes
        orbits = Orbits(classes.members, classes.problem.system.counts, self._budget)
        try:
            with closing(self._merged.at(cost)) as partials:
                return sum(map(orbits.count, partials))
        except TooLong:
            return self._plain().count(cost)
