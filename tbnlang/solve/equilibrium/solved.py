"""The concentrations that a mixture settles at, over some of its polymers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from tbnlang.model import Polymer
from tbnlang.model.traces import DIGITS, tolerance
from tbnlang.runtime.budget import Budget
from tbnlang.solve.equilibrium.components import Components, entries, value
from tbnlang.solve.equilibrium.refinement import Refined
from tbnlang.solve.matrices import Array
from tbnlang.solve.mixture import Mixture
from tbnlang.solve.system import Vector

_TIE = 1e-9  # in logarithms: amounts this close are taken as equal, however well they are known
Filter = tuple[Polymer, bool]  # what a polymer has to hold, and whether it may hold nothing else


@dataclass(frozen=True, eq=False)
class Solved:
    """An equilibrium over some polymers.

    The first `count` rows of `copies` are polymers, in canonical order. Any others stand in for those left out.

    `logs` are the natural logarithms of concentrations in mol/L, and `errors` bound their errors. `components` are over
    the rows `live` and the monomers that are present. `residual` is the largest relative error in a monomer's total.
    """

    mixture: Mixture
    copies: Array
    count: int
    logs: Array
    errors: Array
    residual: float
    live: Array
    components: Components | None

    @staticmethod
    def of(mixture: Mixture, copies: Array, count: int, possible: Array, settled: Refined) -> Solved:
        """`settled` is over the rows `possible`."""
        logs, errors = np.full(copies.shape[0], -math.inf), np.zeros(copies.shape[0])
        logs[possible], errors[possible] = settled.logs, settled.errors
        held = np.where(np.arange(len(logs)) < count, np.exp(logs), 0) @ copies
        residual = float(np.abs(held[mixture.present] / mixture.totals - 1).max(initial=0))
        logs += math.log(mixture.water)
        return Solved(mixture, copies, count, logs, errors, residual, possible[settled.live], settled.components)

    @property
    def whole(self) -> bool:
        """Whether no polymer was left out."""
        return bool(self.count == len(self.logs))

    @property
    def too_dense(self) -> bool:
        """Whether two copies of some polymer, merely touching, would be as common as one."""
        most = self.logs[: self.count].max(initial=-math.inf)
        return bool(most >= math.log(self.mixture.water) + self.mixture.per_polymer)

    @property
    def total(self) -> tuple[float, float]:
        """Of all polymers, in mol/L, and its relative error."""
        amounts = np.exp(self.logs[: self.count])
        total = float(amounts.sum())
        return total, float(amounts @ np.minimum(self.errors[: self.count], 1)) / (total or 1)

    @cached_property
    def _columns(self) -> tuple[Array, Array]:
        polymers = self.copies if self.whole else self.copies[: self.count]
        return polymers.T.tocsr(), polymers.sum(axis=1)

    def holding(self, monomer: str) -> tuple[Array, Array]:
        """The polymers that hold it, and its copies in each."""
        columns, m = self._columns[0], self.mixture.part.index[monomer]
        held = slice(*columns.indptr[m : m + 2])
        return columns.indices[held], columns.data[held]

    def matching(self, filters: Sequence[Filter], budget: Budget) -> Array:
        """The polymers that match any one of the filters, or all if there is none."""
        wanted = np.full(self.count, not filters)
        for polymer, exactly in filters:
            budget.check()
            sizes, rows = self._columns[1], None
            for monomer, n in polymer.monomers:
                holders, copies = self.holding(monomer)
                enough = holders[copies >= n]
                rows = enough if rows is None else np.intersect1d(rows, enough, assume_unique=True)
            rows = np.arange(self.count) if rows is None else rows
            wanted[rows[sizes[rows] == polymer.size] if exactly else rows] = True
        return np.flatnonzero(wanted)

    def reaching(self, rows: Array, floor: float) -> Array:
        """Those of the rows that may be at or above the floor, which is a logarithm."""
        return rows[~(self.logs[rows] + np.log1p(self.errors[rows]) < floor)]

    def largest_first(self, rows: Array) -> Array:
        """Concentrations that differ by less than their errors keep the canonical order."""
        rows = rows[np.argsort(-self.logs[rows], kind="stable")]
        logs, errors = self.logs[rows], np.clip(self.errors[rows], _TIE / 2, tolerance(DIGITS))
        steps = logs[1:] + errors[1:] < logs[:-1] - errors[:-1]
        return rows[np.lexsort((rows, np.append(0, steps.cumsum())[: len(rows)]))]

    def ranked(self, filters: Sequence[Filter], floor: float, budget: Budget) -> Array:
        return self.largest_first(self.reaching(self.matching(filters, budget), floor))

    def vector(self, row: int) -> Vector:
        return tuple(sorted(entries(self.copies, row)))

    def polymer(self, row: int) -> Polymer:
        return self.mixture.part.polymer(self.vector(row))

    def conservation(self, row: int, budget: Budget) -> tuple[Fraction, dict[int, Fraction]] | None:
        """A component's concentration, exactly, as a constant plus multiples of those of rarer polymers."""
        components = self.components
        if components is None or not len(found := np.flatnonzero(self.live[components.rows] == row)):
            return None
        k = int(found[0])
        form = {int(self.mixture.present[m]): factor for m, factor in components.forms[k].items()}
        own, others = value(form, self.copies, row), {}
        for other in self.live[components.shares[:, [k]].nonzero()[0]].tolist():
            budget.check()
            if other != row:
                others[other] = Fraction(-value(form, self.copies, other), own)
        return components.totals[k], others
