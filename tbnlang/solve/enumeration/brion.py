"""Counts the solutions of equations from the vertices of their polytope, in a time that the counts do not affect.

Give a solution x the weight exp(t c·x). By Brion's theorem (1988), the sum of all weights is a sum over the vertices.
Each gives the weights of its whole cone, which are geometric series. The count is the constant term in t.

Every x ≥ 0 is first perturbed to x ≥ −δ, with δ below 1. That keeps the whole solutions, and gives each vertex just one
edge for each dimension. The series are computed modulo a number above any possible count.

A vertex is a tableau whose rows end in two constants: that of the perturbed equations, and the true one.
"""

from __future__ import annotations

import math
import random
from collections.abc import Generator, Iterator, Sequence
from contextlib import suppress
from itertools import count

from tbnlang.solve.exact.simplex import Infeasible, Tableau
from tbnlang.solve.system import Vector

_PRIME = 2**61 - 1  # δ and c are drawn below it, so that a tie is next to impossible
_WEIGHT = -1  # the variable that is c·x
Series = list[int]


class _Tie(Exception):
    """The signal that δ or c has to be drawn again."""


def count_by_brion(columns: Sequence[Vector], totals: Sequence[int], most: int) -> Generator[None, None, int]:
    """How many whole x ≥ 0 make the columns add up to `totals`. No such x, whole or not, has an entry over `most`."""
    with suppress(Infeasible):
        for seed in count():
            with suppress(_Tie):
                first = yield from _first_vertex(columns, totals, random.Random(seed))
                cones, total = _Cones(len(first.nonbasic), most), 0
                for vertex in _vertices(first):
                    total += yield from cones.of(vertex)
                return total % cones.modulus
    return 0


def _first_vertex(
    columns: Sequence[Vector], totals: Sequence[int], rng: random.Random
) -> Generator[None, None, Tableau]:
    rows = [[0] * len(columns) + [total * _PRIME, total] for total in totals]
    for c, column in enumerate(columns):
        perturbation = rng.randrange(1, _PRIME)
        for r, n in column:
            rows[r][c] = -n
            rows[r][-2] += n * perturbation
    equations, weights = dict(enumerate(rows, len(columns))), [rng.randrange(_PRIME) for _ in columns]
    vertex = Tableau({**equations, _WEIGHT: [*weights, 0, 0]}, list(range(len(columns))))
    yield from vertex.eliminate(reversed(equations))
    yield from vertex.minimise([(0, None)] * len(columns))
    return vertex


def _vertices(vertex: Tableau) -> Iterator[Tableau]:
    """Depth first along the edges. A vertex is named by its nonbasic variables."""
    name = sum(1 << c for c in vertex.nonbasic)
    seen, waiting = {name}, []
    while True:
        basic = [(c, row) for c, row in vertex.rows.items() if c != _WEIGHT]
        if not all(row[-2] for _, row in basic):
            raise _Tie
        yield vertex
        for j, entering in enumerate(vertex.nonbasic):
            if (other := name ^ 1 << entering ^ 1 << (leaving := _ratio_test(basic, j))) not in seen:
                seen.add(other)
                waiting.append((other, vertex, leaving, j))
        if not waiting:
            return
        name, vertex, leaving, j = waiting.pop()
        (vertex := vertex.copy()).pivot(leaving, j)


def _ratio_test(basic: Sequence[tuple[int, list[int]]], j: int) -> int:
    """The variable that reaches 0 first along edge j."""
    first, height, fall = -1, 1, 0
    for c, row in basic:
        if row[j] < 0 and row[-2] * fall < height * -row[j]:
            first, height, fall = c, row[-2], -row[j]
    return first


class _Cones:
    """The generating functions of cones, as power series in t up to the dimension."""

    def __init__(self, dimension: int, most: int) -> None:
        self.modulus = modulus = int(_PRIME ** (((most + 1) ** dimension).bit_length() // 60 + 1))
        self._degrees = degrees = range(1, dimension + 1)
        self._over = [0, *(pow(k, -1, modulus) for k in range(1, dimension + 2))]
        ratio = [pow(math.factorial(k + 1), -1, modulus) for k in range(dimension + 1)]  # (exp(z) − 1) / z
        self._slopes = slopes = [0]  # its logarithm, with each term times its degree
        for k in degrees:
            slopes.append((k * ratio[k] - sum(slopes[i] * ratio[k - i] for i in range(k))) % modulus)

    def of(self, vertex: Tableau) -> Generator[None, None, int]:
        """The constant term of a vertex's cone.

        Along an edge, only every so many steps are whole. So the cone is one cell of that many steps each way, which
        repeats. `cell` has the weights in it, by what they leave over when divided by the divisor.
        """
        modulus, divisor, weights = self.modulus, vertex.scale, vertex.rows[_WEIGHT]
        rows = [row for c, row in vertex.rows.items() if c != _WEIGHT]
        cell, rates = {tuple(row[-1] % divisor for row in rows): self._exponential(weights[-1])}, []
        for j in range(len(vertex.nonbasic)):
            edge = [row[j] for row in rows]
            period = divisor // math.gcd(divisor, *edge)
            rates.append(weights[j] * period)
            before, cell = cell, cell.copy()
            for steps in range(1, period):
                factor = self._exponential(weights[j] * steps)
                for left, series in before.items():
                    yield
                    after = tuple((n + steps * k) % divisor for n, k in zip(left, edge, strict=True))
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
