"""Which sums of two elements no reducer fits under, by whichever of three means suits the amount of work."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property, reduce
from itertools import repeat
from operator import add, or_
from typing import TYPE_CHECKING

from tbnlang.runtime.budget import Budget
from tbnlang.runtime.route import GaveUp
from tbnlang.solve.basis.bitsets import BitSifter, Stretch
from tbnlang.solve.basis.packing import Layout
from tbnlang.solve.context import Context
from tbnlang.solve.portfolio import running, stream_in_turn

if TYPE_CHECKING:
    from tbnlang.solve.basis.arrays import ArraySifter, Lines

_PAIRS_A_TRY = 50  # about so many are settled by each sum that plain Python tries


class Effort:
    """The pairs that one query has sifted so far, and the sizes in its plan that they are held against.

    Past `most` pairs, the completion gives up.
    """

    def __init__(self, context: Context, most: float = math.inf) -> None:
        self.context, self.work, self.most, plan = context, 0, most, context.plan
        self.fewest_comparisons, self.fewest_pairs = (
            plan.bit_sets.range("comparisons")[0],
            plan.arrays.range("pairs")[0],
        )
        self.fewest_in_all = plan.arrays.range("pairs_in_all")[0]


class Sieve:
    """The reducibility test for the sums whose size is above `low` and at most `high`."""

    def __init__(
        self, layout: Layout, budget: Budget, effort: Effort, reducers: list[int], low: int, high: int
    ) -> None:
        self._layout, self._budget, self._effort = layout, budget, effort
        self._context = effort.context
        self._reducers, self._low, self._high = reducers, low, high

    def sums(self, first: list[int], second: list[int]) -> list[int]:
        """The sums of one from each list that pass, some perhaps repeated. Both lists rise in size."""
        if not first or not second:
            return []
        layout, budget = self._layout, self._budget
        budget.check()
        givens, partners = (first, second) if len(first) <= len(second) else (second, first)
        stretches: list[Stretch] = []
        pairs = at = 0
        while at < len(givens):
            size = givens[at] >> layout.size_shift
            alike = givens[at : (at := layout.count_up_to(givens, size))]
            start, stop = (layout.count_up_to(partners, bound - size) for bound in (self._low, self._high))
            if start < stop:
                stretches += zip(alike, repeat(start), repeat(stop))
                pairs += (stop - start) * len(alike)
        if not stretches or pairs * (len(self._reducers) + 1) < self._effort.fewest_comparisons:
            return self._scan(stretches, partners)
        if pairs + len(self._reducers) >= self._effort.fewest_pairs:
            return self._sift(stretches, partners, pairs)
        with running(self._context, self._context.plan.bit_sets):
            return [total for batch, _ in self._plain.sums(stretches, partners) for total in batch]

    def _scan(self, stretches: list[Stretch], partners: list[int]) -> list[int]:
        guards, passed = self._layout.guards, []
        for given, start, stop in stretches:
            for partner in partners[start:stop]:
                guarded = (given + partner) | guards
                for reducer in self._reducers:
                    if (guarded - reducer) & guards == guards:
                        break
                else:
                    passed.append(given + partner)
        return passed

    def _sift(self, stretches: list[Stretch], partners: list[int], pairs: int) -> list[int]:
        """In plain Python until NumPy takes over, which it may do after any stretch."""
        context, effort, passed = self._context, self._effort, list[int]()
        plain = stream_in_turn(context, [(context.plan.bit_sets, lambda: self._plain.sums(stretches, partners))])
        for done, (_, start, stop) in enumerate(stretches):
            if self._fits_arrays and effort.work + pairs >= effort.fewest_in_all:
                with running(context, context.plan.arrays):
                    return passed + self._by_arrays(stretches[done:], partners, pairs)
            batch, work = next(plain)
            passed += batch
            effort.work += _PAIRS_A_TRY * work
            pairs -= stop - start
        return passed

    def _by_arrays(self, stretches: list[Stretch], partners: list[int], pairs: int) -> list[int]:
        import numpy as np

        from tbnlang.solve.basis.arrays import Pairings

        givens, starts, stops = zip(*stretches, strict=True)
        partners = partners[min(starts) : max(stops)]
        pairings = Pairings(self._lines(givens), np.array([starts, stops]).T - min(starts), self._lines(partners))
        self._effort.work += pairs
        if self._effort.work > self._effort.most:
            raise GaveUp(f"the basis takes over {self._effort.most:,} pairs")
        first, second = (self._layout.paced(row.tolist(), self._budget) for row in self._arrays.passing(pairings))
        return list(map(add, map(givens.__getitem__, first), map(partners.__getitem__, second)))

    def _lines(self, elements: Sequence[int]) -> Lines:
        from tbnlang.solve.basis.arrays import Lines

        return Lines.of(self._layout.paced(elements, self._budget), self._layout.fields, self._layout.width)

    @cached_property
    def _fits_arrays(self) -> bool:
        layout = self._layout
        used = reduce(or_, layout.paced(self._reducers, self._budget), 0) & layout.body
        return layout.width <= 2 and self._context.plan.arrays.suits(
            levels=sum(layout.values(used.to_bytes(layout.stride)))
        )

    @cached_property
    def _arrays(self) -> ArraySifter:
        from tbnlang.solve.basis.arrays import ArraySifter

        return ArraySifter(self._lines(self._reducers), self._budget.check)

    @cached_property
    def _plain(self) -> BitSifter:
        return BitSifter(self._layout, self._budget, self._reducers)
