"""A signal: the amount of one monomer that is in polymers which meet a condition."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tbnlang.model import RIGID, Polymer, Weights
from tbnlang.model.condition import Condition, Measure, atoms, fix, mentioned
from tbnlang.runtime.budget import Budget
from tbnlang.solve.equilibrium.solved import Solved
from tbnlang.solve.matrices import Array
from tbnlang.solve.mixture import Mixture
from tbnlang.solve.system import Vector


class Sum(NamedTuple):
    """A signal over the polymers of one solution: their `rows`, and the `copies` of the monomer in each.

    `log` is the logarithm of the sum, in mol/L, and `error` its relative error.
    """

    rows: Array
    copies: Array
    log: float
    error: float


@dataclass(frozen=True)
class Signal:
    """What a dye on one monomer shows. The condition sees one polymer as the whole configuration."""

    monomer: str
    condition: Condition
    weights: Weights = RIGID

    @cached_property
    def _measures(self) -> list[Measure]:
        return list(dict.fromkeys(measure for atom in atoms(self.condition) for measure, _ in atom.terms))

    @property
    def named(self) -> list[Polymer]:
        """The polymers that the condition tells from all others. They are weighed however rare they are."""
        return [measure.polymer for measure in self._measures if measure.kind == "copies"]

    def barred(self, mixture: Mixture) -> list[str]:
        """Monomers of which no other polymer that counts holds any. If the signal's own is one, there is no other."""
        amounts, index = mixture.amounts, mixture.part.index

        def rules_out(*held: str) -> bool:
            def known(measure: Measure) -> int | None:
                monomers = measure.polymer.monomers
                if measure.kind == "copies" or not all(amounts[index[name]] for name, _ in monomers):
                    return 0
                return 1 if monomers and all(name in held and n == 1 for name, n in monomers) else None

            return not amounts[index[self.monomer]] or fix(self.condition, known) is False

        return [name for name in (self.monomer, *sorted(mentioned(self.condition))) if rules_out(self.monomer, name)]

    def over(self, solved: Solved, budget: Budget) -> Sum:
        rows, copies = solved.holding(self.monomer)
        live = solved.logs[rows] > -math.inf
        rows, copies = rows[live], copies[live]
        if not len(kept := np.flatnonzero(self._meeting(solved, rows, budget))):
            return Sum(rows[:0], copies[:0], -math.inf, 0)
        rows, copies = rows[kept], copies[kept]
        logs, errors = solved.logs[rows] + np.log(copies), solved.errors[rows]
        total = float(np.exp(logs - (top := logs.max())).sum())
        with np.errstate(all="ignore"):  # an error can be 0 or infinite
            error = float(np.exp(logs - top + errors + np.log(-np.expm1(-errors))).sum())
        return Sum(rows, copies, float(top) + math.log(total), error / total)

    def among(self, mixture: Mixture, polymers: Sequence[Vector], budget: Budget) -> dict[Vector, int]:
        """The copies of the monomer in each of these that counts."""
        blank = np.zeros(len(polymers))
        found = self.over(Solved(mixture, mixture.matrix(polymers), len(blank), blank, blank, 0, blank, None), budget)
        return {polymers[row]: int(n) for row, n in zip(found.rows.tolist(), found.copies.tolist(), strict=True)}

    def _meeting(self, solved: Solved, rows: Array, budget: Budget) -> Array:
        """The condition is decided once for each set of values that its measures have."""
        if not self._measures or not len(rows):
            return np.full(len(rows), self.condition is True)
        columns = [self._values(measure, solved, rows, budget) for measure in self._measures]
        verdicts: dict[tuple[int, ...], bool] = {}
        for values in (keys := list(zip(*columns, strict=True))):
            if values not in verdicts:
                budget.check()
                verdicts[values] = fix(self.condition, dict(zip(self._measures, values, strict=True)).get) is True
        return np.array([verdicts[values] for values in keys])

    def _values(self, measure: Measure, solved: Solved, rows: Array, budget: Budget) -> Array:
        if measure.polymer.monomers:
            found = np.zeros(solved.count, int)
            found[solved.matching([(measure.polymer, measure.kind == "copies")], budget)] = 1
            return found[rows].tolist()
        if measure.kind == "polymers":
            return [1] * len(rows)
        values, network = [], solved.mixture.network
        for row in rows.tolist():
            budget.check()
            polymer = solved.polymer(row)
            missing = network.unbound(polymer).items() if measure.kind == "energy" else ()
            values.append(polymer.size - 1 + sum(n * (self.weights.of(site.name) or 0) for site, n in missing))
        return values
