"""Conservation, rewritten in the most abundant independent polymers: the components.

Every polymer is a combination of components that are at least as abundant as it is. So the equation of a rare component
holds no abundant polymer: those have cancelled, in exact arithmetic, before any rounding could hide the rare ones.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from tbnlang.runtime.budget import Budget
from tbnlang.solve.exact.echelon import Affine, Echelon, in_integers
from tbnlang.solve.matrices import Array, sparse

Form = dict[int, int]  # monomer -> factor. No reaction changes the sum of a form over all polymers.
EXACT_IN_A_FLOAT = 2.0**53  # a float holds every whole number below this
_MISSES = 32  # testing this many polymers one by one costs about as much as sifting thousands at once


@dataclass(frozen=True)
class Components:
    """A basis of polymers.

    Component k is the polymer `rows[k]`, and polymer P is the sum of `shares[P, k]` × component k. Column k of `shares`
    is `forms[k]` over its value on that component. The column times the concentrations is `totals[k]`. Unless
    `spanning`, no concentrations, even negative ones, conserve every monomer.
    """

    rows: Array
    forms: list[Form]
    shares: Array
    totals: list[Fraction]
    spanning: bool

    @staticmethod
    def of(copies: Array, logs: Array, amounts: Sequence[Fraction], budget: Budget) -> Components:
        """Taken greedily by `logs`, the logarithms of the polymers' concentrations."""
        span, taken = _greedy_basis(copies, np.argsort(-logs, kind="stable"), budget)
        forms, rows = _whole(span.dual_basis(len(amounts))), np.array(taken)
        shares = _values(copies, forms, budget)
        shares.data /= (shares[rows, np.arange(len(rows))])[shares.indices]
        totals = []
        for form, row in zip(forms, rows.tolist(), strict=True):
            budget.check()
            totals.append(_total(form, amounts) / value(form, copies, row))
        spanning = not any(_total(form, amounts) for form in _whole(span.null_space(len(amounts))))
        return Components(rows, forms, shares, totals, spanning)


def spans(rows: Array, budget: Budget) -> bool:
    """Whether every vector is a combination of these."""
    return bool(len(_greedy_basis(rows, np.arange(rows.shape[0]), budget)[0]) == rows.shape[1])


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


def _whole(forms: Iterable[Affine]) -> list[Form]:
    return [dict(zip(form, in_integers(form.values()), strict=True)) for form in forms]


def _greedy_basis(copies: Array, order: Array, budget: Budget) -> tuple[Echelon, list[int]]:
    """Each polymer in this order that is independent of those before it. Most of the others are sifted out in bulk."""
    width, span, taken = copies.shape[1], Echelon(), list[int]()
    window = 4 * width  # a few for each component, which is often all that it takes
    coming, order = order[:window], order[window:]
    while len(span) < width and (len(coming) or len(order)):
        tried = misses = 0
        while len(span) < width and tried < len(coming) and misses < _MISSES:
            budget.check()
            if span.equate(entries(copies, row := int(coming[tried])), 0):
                taken.append(row)
            else:
                misses += 1
            tried += 1
        if not len(coming := coming[tried:]):
            window *= 2
            coming, order = order[:window], order[window:]
        if len(span) < width and len(coming):
            coming = coming[np.diff(_values(copies[coming], _whole(span.null_space(width)), budget).indptr) > 0]
    return span, taken
