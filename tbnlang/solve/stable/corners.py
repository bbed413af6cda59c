"""Counts the solutions of equations from the corners of their polytope, in a time that the counts do not affect.

Give a solution x the weight exp(t c·x). By Brion's theorem, the sum of all weights is a sum over the corners. Each
corner gives the weights of its whole cone, which are geometric series. The count is the constant term in t.

Every x ≥ 0 is first eased to x ≥ −δ, with δ below 1. That keeps the whole solutions, and gives each corner just one
edge for each dimension. The series are computed modulo a number above any possible count.
"""

from __future__ import annotations

import math
import random
from collections.abc import Generator, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import count

from tbnlang.solve.system import Vector

_PRIME = 2**61 - 1  # δ and c are drawn below it, so that a tie is next to impossible
Series = list[int]


class _Tie(Exception):
    """δ or c has to be drawn again."""


@dataclass(frozen=True)
class _Corner:
    """Row i says that `divisor` × x[`bound[i]`] = row[-1] − Σ row[j] × x[`loose[j]`]. Row −1 says the same of c·x.

    row[-2] is what row[-1] is for the eased equations.
    """

    rows: list[list[int]]
    bound: list[int]
    loose: list[int]
    divisor: int

    def pivot(self, i: int, j: int) -> _Corner:
        """Swap `bound[i]` and `loose[j]`. Every division is exact."""
        sign = 1 if self.rows[i][j] > 0 else -1
        top, rows = [sign * n for n in self.rows[i]], []
        for row in self.rows:
            rows.append([(n * top[j] - row[j] * k) // self.divisor for n, k in zip(row, top, strict=True)])
            rows[-1][j] = -sign * row[j]
        divisor, top[j], rows[i] = top[j], sign * self.divisor, top
        bound, loose = self.bound.copy(), self.loose.copy()
        bound[i], loose[j] = loose[j], bound[i]
        return _Corner(rows, bound, loose, divisor)

    def stop(self, j: int) -> int:
        """The row at which edge j ends."""
        first = -1
        for i, row in enumerate(self.rows[:-1]):
            if row[j] > 0 and (first < 0 or row[-2] * self.rows[first][j] < self.rows[first][-2] * row[j]):
                first = i
        return first


def by_corners(columns: Sequence[Vector], totals: Sequence[int], most: int) -> Generator[None, None, int]:
    """How many whole x ≥ 0 make the columns add up to `totals`. No such x, whole or not, has an entry over `most`."""
    for seed in count():
        with suppress(_Tie):
            if (first := (yield from _first_corner(columns, totals, random.Random(seed)))) is None:
                break
            cones, total = _Cones(len(first.loose), most), 0
            for corner in _corners(first):
                total += yield from cones.of(corner)
            return total % cones.modulus
    return 0


def _first_corner(
    columns: Sequence[Vector], totals: Sequence[int], rng: random.Random
) -> Generator[None, None, _Corner | None]:
    rows = [[0] * len(columns) + [total * _PRIME, total] for total in totals]
    for c, column in enumerate(columns):
        easing = rng.randrange(1, _PRIME)
        for r, n in column:
            rows[r][c] = n
            rows[r][-2] += n * easing
    weights = [rng.randrange(_PRIME) for _ in columns]
    corner = _Corner([*rows, [*weights, 0, 0]], [-1] * len(rows), list(range(len(columns))), 1)
    for i in reversed(range(len(rows))):  # each row gets an unknown of its own, or follows from the others
        yield
        row = corner.rows[i]
        if entries := [(abs(n), j) for j, n in enumerate(row[:-2]) if n]:
            corner = corner.pivot(i, j := min(entries)[1])
            for each in (*corner.rows, corner.loose):
                del each[j]
        elif row[-1]:
            return None
        else:
            del corner.rows[i], corner.bound[i]
    while short := [(c, i) for i, c in enumerate(corner.bound) if corner.rows[i][-2] < 0]:  # Bland's rule
        yield
        i = min(short)[1]
        if not (raising := [(c, j) for j, c in enumerate(corner.loose) if corner.rows[i][j] < 0]):
            return None
        corner = corner.pivot(i, min(raising)[1])
    return corner


def _corners(first: _Corner) -> Iterator[_Corner]:
    corner, name = first, sum(1 << c for c in first.loose)
    seen, waiting = {name}, []
    while True:
        if not all(row[-2] for row in corner.rows[:-1]):
            raise _Tie
        yield corner
        for j, c in enumerate(corner.loose):
            i = corner.stop(j)
            if (other := name ^ 1 << c ^ 1 << corner.bound[i]) not in seen:
                seen.add(other)
                waiting.append((other, corner, i, j))
        if not waiting:
            return
        name, corner, i, j = waiting.pop()
        corner = corner.pivot(i, j)


class _Cones:
    """Power series in t, up to the dimension."""

    def __init__(self, dimension: int, most: int) -> None:
        self.modulus = modulus = int(_PRIME ** (((most + 1) ** dimension).bit_length() // 60 + 1))
        self._degrees = degrees = range(1, dimension + 1)
        self._over = [0, *(pow(k, -1, modulus) for k in range(1, dimension + 2))]
        ratio = [pow(math.factorial(k + 1), -1, modulus) for k in range(dimension + 1)]  # (exp(z) − 1) / z
        self._slopes = slopes = [0]  # its logarithm, with each term times its degree
        for k in degrees:
            slopes.append((k * ratio[k] - sum(slopes[i] * ratio[k - i] for i in range(k))) % modulus)

    def of(self, corner: _Corner) -> Generator[None, None, int]:
        """The constant term of a corner's cone.

        Along an edge, only every so many steps are whole. So the cone is one cell of that many steps each way, which
        repeats. `cell` has the weights in it, by what they leave over when divided by the divisor.
        """
        modulus, divisor, (*rows, weights) = self.modulus, corner.divisor, corner.rows
        cell, rates = {tuple(row[-1] % divisor for row in rows): self._exponential(weights[-1])}, []
        for j in range(len(corner.loose)):
            edge = [row[j] for row in rows]
            period = divisor // math.gcd(divisor, *edge)
            rates.append(-weights[j] * period)
            before, cell = cell, cell.copy()
            for steps in range(1, period):
                factor = self._exponential(-weights[j] * steps)
                for left, series in before.items():
                    yield
                    after = tuple((n - steps * k) % divisor for n, k in zip(left, edge, strict=True))
                    more = self._product(series, factor)
                    cell[after] = [a + b for a, b in zip(cell[after], more, strict=True)] if after in cell else more
        yield
        if not all(rate % _PRIME for rate in rates):
            raise _Tie
        if (whole := cell.get((0,) * len(rows))) is None:
            return 0
        # 1 / (1 − exp(z)) is −1 / z over the ratio above, and the product of such ratios is taken by logarithms.
        slopes, powers, repeats = [0], [1] * len(rates), [1]
        for k in self._degrees:
            powers = [power * rate % modulus for power, rate in zip(powers, rates, strict=True)]
            slopes.append(-self._slopes[k] * sum(powers) % modulus)
            repeats.append(
                sum(a * b for a, b in zip(slopes[1:], reversed(repeats), strict=True)) * self._over[k] % modulus
            )
        top = sum(a * b for a, b in zip(whole, reversed(repeats), strict=True))
        return top * pow(math.prod(-rate for rate in rates), -1, modulus) % modulus

    def _exponential(self, rate: int) -> Series:
        series = [1]
        for k in self._degrees:
            series.append(series[-1] * rate * self._over[k] % self.modulus)
        return series

    def _product(self, first: Series, second: Series) -> Series:
        return [sum(first[i] * second[k - i] for i in range(k + 1)) % self.modulus for k in range(len(first))]
