"""Which sums of two elements no reducer fits under, by whichever of three means suits the amount of work."""

from __future__ import annotations

import importlib
import sys
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

from tbnlang.solve.basis.bitsets import BitSifter, Stretch
from tbnlang.solve.basis.packing import Layout
from tbnlang.solve.budget import Budget

if TYPE_CHECKING:
    from tbnlang.solve.basis.kernel import KernelSifter

_KERNEL = "tbnlang.solve.basis.kernel"

MakeSifter = Callable[[Layout, Budget, list[int]], "KernelSifter | None"]


class Effort:
    """The work that one query has done in plain Python, which decides when the kernel is worth loading."""

    def __init__(self, budget: Budget) -> None:
        self.work, self._load_work = 0, budget.tuning.load_work
        self._unavailable = False

    @property
    def due(self) -> bool:
        return self.work >= self._load_work and not self._unavailable

    def kernel(self, budget: Budget) -> MakeSifter | None:
        """The kernel's entry, if it is loaded or is now due. It compiles off this thread, so that a stop is seen."""
        if self.due and not hasattr(sys.modules.get(_KERNEL), "sifter"):
            try:
                budget.call(lambda: importlib.import_module(_KERNEL), lambda: None)
            except (ImportError, OSError):  # no Numba, or one that does not fit this NumPy or system
                self._unavailable = True
        entry: MakeSifter | None = getattr(sys.modules.get(_KERNEL), "sifter", None)
        return entry


class Sieve:
    """Judges the sums whose size is above `low` and at most `high`."""

    def __init__(
        self, layout: Layout, budget: Budget, effort: Effort, reducers: list[int], low: int, high: int
    ) -> None:
        self._layout, self._budget, self._effort = layout, budget, effort
        self._reducers, self._low, self._high = reducers, low, high
        self._compiled: KernelSifter | None = None
        self._asked = False

    def sums(self, first: list[int], second: list[int]) -> list[int]:
        """The sums of one from each list that pass, some perhaps repeated. Both lists rise in size."""
        if not first or not second:
            return []
        layout, budget = self._layout, self._budget
        budget.check()
        givens, partners = (first, second) if len(first) <= len(second) else (second, first)
        stretches, pairs = [], 0
        for given in layout.paced(givens, budget):
            size = given >> layout.size_shift
            start = layout.count_up_to(partners, self._low - size)
            stop = layout.count_up_to(partners, self._high - size)
            if start < stop:
                stretches.append((given, start, stop))
                pairs += stop - start
        if not stretches or pairs * (len(self._reducers) + 1) <= budget.tuning.scan_tests:
            return self._scan(stretches, partners)
        if pairs < budget.tuning.kernel_pairs:
            return [total for batch, _ in self._plain.sums(stretches, partners) for total in batch]
        return self._sift(stretches, partners)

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

    def _sift(self, stretches: list[Stretch], partners: list[int]) -> list[int]:
        """In plain Python until the kernel takes over, which it may do after any stretch."""
        if compiled := self._kernel():
            return compiled.sums(stretches, partners)
        passed: list[int] = []
        for done, (batch, work) in enumerate(self._plain.sums(stretches, partners), 1):
            passed += batch
            self._effort.work += work
            if self._effort.due and done < len(stretches) and (compiled := self._kernel()):
                return passed + compiled.sums(stretches[done:], partners)
        return passed

    def _kernel(self) -> KernelSifter | None:
        if not self._asked and (entry := self._effort.kernel(self._budget)):
            self._asked = True
            self._compiled = entry(self._layout, self._budget, self._reducers)
        return self._compiled

    @cached_property
    def _plain(self) -> BitSifter:
        return BitSifter(self._layout, self._budget, self._reducers)
