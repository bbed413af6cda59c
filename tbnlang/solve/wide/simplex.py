"""The range of a quantity over a polytope, by the dual simplex method in whole numbers."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from operator import mul

from tbnlang.solve.wide.lattice import Column


class Empty(Exception):
    """No point is within all the bounds."""


class Tableau:
    """Quantity i is `origin[i]` plus a combination of the columns, and lies within `bounds[i]`, which may be narrowed.

    Each row gives one quantity, times `_scale`, in terms of those `_held` at a bound and a constant. One more row gives
    the last column's coordinate. Every quantity has two bounds, so any choice of held ones can start the dual method.
    """

    def __init__(
        self, origin: Column, columns: Sequence[Column], bounds: list[tuple[int, int]], tick: Callable[[], None]
    ) -> None:
        self._bounds, self._tick, self._scale = bounds, tick, 1
        self._rows = [*map(list, zip(*columns, origin, strict=True)), [0] * (len(columns) - 1) + [1, 0]]
        self._held: list[int] = []
        for j in range(len(columns)):
            self._held.append(next(i for i, row in enumerate(self._rows) if row[j]))
            self._pivot(self._held[j], j)

    def _pivot(self, r: int, j: int) -> None:
        """Bareiss's step, whose division is exact."""
        self._tick()
        top, scale = self._rows[r], self._scale
        sign = 1 if top[j] > 0 else -1
        for i, row in enumerate(self._rows):
            own = sign * row[j]
            if own or abs(top[j]) != scale:
                self._rows[i] = [(a * sign * top[j] - own * b) // scale for a, b in zip(row, top, strict=True)]
                self._rows[i][j] = own
        self._scale, self._held[j] = abs(top[j]), r

    def range(self, i: int) -> tuple[int, int]:
        """The least and the greatest whole number that a quantity can be; -1 is the last coordinate."""
        return self._least(i, 1), -self._least(i, -1)

    def _least(self, i: int, sign: int) -> int:
        """Ties go to the lowest number, which is Bland's rule against cycling."""
        rows, bounds, held = self._rows, self._bounds, self._held
        at_top = [sign * cost < 0 for cost in rows[i][:-1]]
        while True:
            point = [*(bounds[k][top] for k, top in zip(held, at_top, strict=True)), 1]
            for r, (low, high) in enumerate(bounds):
                value = sum(map(mul, rows[r], point))
                if way := (value < low * self._scale) - (value > high * self._scale):
                    break
            else:
                return -(-sign * sum(map(mul, rows[i], point)) // self._scale)
            helping = [j for j, top in enumerate(at_top) if way * rows[r][j] * (-1 if top else 1) > 0]
            if not helping:
                raise Empty
            j = min(helping, key=lambda j: (Fraction(abs(rows[i][j]), abs(rows[r][j])), held[j]))
            self._pivot(r, j)
            at_top[j] = way < 0
