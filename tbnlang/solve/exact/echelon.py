"""Linear equations, added one at a time and solved in exact fractions."""

import math
from collections.abc import Collection, Iterable, Mapping
from fractions import Fraction
from heapq import heapify, heappop, heappush

Rational = int | Fraction
Affine = dict[int, Rational]  # unknown -> factor, without zeros
CONSTANT = -1  # in the place of an unknown


def over(top: Rational, bottom: Rational) -> Rational:
    """Whole numbers stay `int`, which is many times quicker."""
    quotient, rest = divmod(top, bottom)
    return Fraction(top, bottom) if rest else quotient


def in_integers(values: Collection[Rational]) -> list[int]:
    """The least whole numbers in the same ratios."""
    scale = math.lcm(*[n.denominator for n in values])
    divisor = math.gcd(*(whole := [int(n * scale) for n in values]))
    return [n // divisor for n in whole]


def subtract(form: Affine, other: Mapping[int, Rational], times: Rational) -> None:
    for key, factor in other.items():
        if left := form.get(key, 0) - factor * times:
            form[key] = left
        else:
            form.pop(key, None)


def unknowns(form: Affine) -> list[int]:
    return [key for key in form if key != CONSTANT]


def _transposed(rows: Iterable[Affine]) -> dict[int, Affine]:
    columns: dict[int, Affine] = {}
    for i, row in enumerate(rows):
        for key, factor in row.items():
            columns.setdefault(key, {})[i] = factor
    return columns


class Echelon:
    """Sparse Gaussian elimination.

    Row k is equation k less multiples of earlier rows, and later rows lack its pivot.
    """

    def __init__(self) -> None:
        self._rows: list[tuple[int, Affine, Affine]] = []  # the pivot, the row, and those multiples
        self._row_of: dict[int, int] = {}

    def __len__(self) -> int:
        return len(self._rows)

    def reduced(self, form: Iterable[tuple[int, Rational]]) -> tuple[Affine, Affine]:
        """What is left of a form without any pivot, and how much of each row was taken from it."""
        left, taken, row_of = dict(form), Affine(), self._row_of
        heapify(waiting := [row_of[key] for key in left if key in row_of])
        while waiting:
            pivot, row, _ = self._rows[k := heappop(waiting)]
            if pivot in left:
                for key in row:
                    if key in row_of and key not in left:
                        heappush(waiting, row_of[key])
                taken[k] = over(left[pivot], row[pivot])
                subtract(left, row, taken[k])
        return left, taken

    def equate(self, form: Iterable[tuple[int, Rational]], value: Rational) -> bool:
        """Add the equation that a form has this value, if the form is not yet determined."""
        left, taken = self.reduced(form)
        if free := unknowns(left):
            subtract(left, {CONSTANT: 1}, value)
            pivot = min(free, key=lambda key: (abs(left[key]) != 1, key))
            self._row_of[pivot] = len(self._rows)
            self._rows.append((pivot, left, taken))
        return bool(free)

    def combination(self, form: Iterable[tuple[int, Rational]]) -> Affine:
        """A determined form as a sum of multiples of those of the equations, by their numbers."""
        _, taken = self.reduced(form)
        heapify(waiting := [-k for k in taken])
        found = Affine()
        while waiting:
            if (k := -heappop(waiting)) in taken:
                found[k], earlier = taken.pop(k), self._rows[k][2]
                for j in earlier.keys() - taken.keys():
                    heappush(waiting, -j)
                subtract(taken, earlier, found[k])
        return found

    def null_space(self, width: int) -> list[Affine]:
        """A basis of the forms over so many unknowns that are 0 on every equation."""
        return list(_transposed(self.reduced([(key, 1)])[0] for key in range(width)).values())

    def dual_basis(self, width: int) -> list[Affine]:
        """For each equation, a form that is 1 on it and 0 on the others."""
        forms = _transposed(self.combination([(key, 1)]) for key in range(width))
        return [forms[k] for k in range(len(self))]

    def solution(self, free: Mapping[int, Rational]) -> Affine:
        """The unknowns that are no pivot have these values, or else 0."""
        values: Affine = {**free, CONSTANT: 1}
        for pivot, row, _ in reversed(self._rows):
            rest = sum(factor * values.get(key, 0) for key, factor in row.items() if key != pivot)
            values[pivot] = over(-rest, row[pivot])
        return values
