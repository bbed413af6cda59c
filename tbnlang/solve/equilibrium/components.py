"""Conservation, rewritten in the most abundant independent polymers: the components.

Every polymer is a combination of components that are at least as abundant as it is. So the equation of a rare component
holds no abundant polymer: those have cancelled, in exact arithmetic, before any rounding could hide the rare ones.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from tbnlang.solve.budget import Budget
from tbnlang.solve.equilibrium.linear import Array
from tbnlang.solve.matrices import sparse

Form = dict[int, int]  # monomer -> factor. No reaction changes the sum of a form over all polymers.
EXACT_IN_A_FLOAT = 2.0**53  # a float holds every whole number below this
_MISSES = 32  # testing this many polymers one by one costs about as much as sifting thousands at once


@dataclass(frozen=True)
class Components:
    """Component k is the polymer `rows[k]`, and polymer P is the sum of `shares[P, k]` × component k.

    Column k of `shares` is `forms[k]` over its value on that component. The column times the concentrations is
    `totals[k]`. Unless `spanning`, no concentrations, even negative ones, conserve every monomer.
    """

    rows: Array
    forms: list[Form]
    shares: Array
    totals: list[Fraction]
    spanning: bool

    @staticmethod
    def of(copies: Array, logs: Array, amounts: Sequence[Fraction], budget: Budget) -> Components:
        """Taken greedily by `logs`, the logarithms of the polymers' concentrations."""
        elimination = _Elimination(copies, budget)
        for row in elimination.independent(np.argsort(-logs, kind="stable")):
            elimination.pivot(row)
        forms = [elimination.forms[k] for k in elimination.taken]
        rows = np.array(list(elimination.taken.values()))
        shares = _values(copies, forms, budget)
        shares.data /= (shares[rows, np.arange(len(rows))])[shares.indices]
        totals = []
        for form, row in zip(forms, rows.tolist(), strict=True):
            budget.check()
            totals.append(_total(form, amounts) / value(form, copies, row))
        return Components(
            rows, forms, shares, totals, not any(_total(elimination.forms[k], amounts) for k in elimination.waiting)
        )


def spans(rows: Array, budget: Budget) -> bool:
    """Whether every vector is a combination of these."""
    elimination = _Elimination(rows, budget)
    for row in elimination.independent(np.arange(rows.shape[0])):
        elimination.pivot(row)
    return not elimination.waiting


def entries(copies: Array, row: int) -> Iterator[tuple[int, int]]:
    """The monomers of one polymer, with their copies."""
    held = slice(*copies.indptr[row : row + 2].tolist())
    return zip(copies.indices[held].tolist(), map(int, copies.data[held].tolist()), strict=True)


def value(form: Form, copies: Array, row: int) -> int:
    return sum(form.get(m, 0) * n for m, n in entries(copies, row))


def _total(form: Form, amounts: Sequence[Fraction]) -> Fraction:
    by_denominator: dict[int, int] = {}  # there are few, and integers add many times sooner than fractions
    for m, factor in form.items():
        numerator, denominator = amounts[m].as_integer_ratio()
        by_denominator[denominator] = by_denominator.get(denominator, 0) + factor * numerator
    return sum((Fraction(n, denominator) for denominator, n in by_denominator.items()), Fraction(0))


def _values(copies: Array, forms: list[Form], budget: Budget) -> Array:
    """Each form on each polymer. What is 0 is exactly so, and is not stored."""
    factors = np.array([factor for form in forms for factor in form.values()], float)
    monomers = np.array([m for form in forms for m in form])
    matrix = sparse.csc_array((factors, monomers, np.cumsum([0, *map(len, forms)])), (copies.shape[1], len(forms)))
    if abs(copies).sum(axis=1).max() * np.abs(factors).max() < EXACT_IN_A_FLOAT:
        values = (copies @ matrix).tocsr()
    else:
        values = (abs(copies) @ abs(matrix)).tocsr()
        for row in range(copies.shape[0]):
            budget.check()
            for at in range(*values.indptr[row : row + 2]):
                values.data[at] = float(value(forms[values.indices[at]], copies, row))
    values.eliminate_zeros()
    return values


class _Elimination:
    """Gauss-Jordan on sparse whole numbers. A form is 0 on every component, except on the one that has `taken` it."""

    def __init__(self, copies: Array, budget: Budget) -> None:
        self._copies, self._budget = copies, budget
        monomers = range(copies.shape[1])
        self.forms: list[Form] = [{m: 1} for m in monomers]
        self._holders = [{m} for m in monomers]
        self.waiting = set(monomers)
        self.taken: dict[int, int] = {}

    def independent(self, order: Array) -> Iterator[int]:
        """The polymers in this order, less most of those that the components so far already span."""
        window = 4 * len(self.forms)  # a few for each component, which is often all that it takes
        coming, order = order[:window], order[window:]
        while self.waiting and (len(coming) or len(order)):
            tried, before = 0, len(self.taken)
            while self.waiting and tried < len(coming) and tried - (len(self.taken) - before) < _MISSES:
                yield int(coming[tried])
                tried += 1
            coming = coming[tried:]
            if not len(coming):
                window *= 2
                coming, order = order[:window], order[window:]
            if self.waiting and len(coming):
                values = _values(self._copies[coming], [self.forms[k] for k in self.waiting], self._budget)
                coming = coming[np.diff(values.indptr) > 0]

    def pivot(self, row: int) -> None:
        """Make a polymer a component, if it is independent of the others."""
        self._budget.check()
        forms, values = self.forms, dict[int, int]()
        for m, n in entries(self._copies, row):
            for k in self._holders[m]:
                values[k] = values.get(k, 0) + forms[k][m] * n
        candidates = [k for k, found in values.items() if found and k in self.waiting]
        if candidates:
            chosen = min(candidates, key=lambda k: (len(forms[k]), k))  # the shortest keeps the others sparse
            self.waiting.remove(chosen)
            self.taken[chosen] = row
            own = values.pop(chosen)
            for k, found in values.items():
                if found:
                    divisor = math.gcd(own, found) * (1 if own > 0 else -1)
                    self._subtract(k, own // divisor, chosen, found // divisor)

    def _subtract(self, k: int, scale: int, other: int, times: int) -> None:
        form = self.forms[k]
        if scale != 1:
            form = self.forms[k] = {m: factor * scale for m, factor in form.items()}
        for m, factor in self.forms[other].items():
            if left := form.get(m, 0) - factor * times:
                form[m] = left
                self._holders[m].add(k)
            else:
                del form[m]
                self._holders[m].remove(k)
        if scale != 1 and (divisor := math.gcd(*form.values())) > 1:
            self.forms[k] = {m: factor // divisor for m, factor in form.items()}
