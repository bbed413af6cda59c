"""The dual simplex method (Lemke, 1954), in whole numbers.

Pivots are fraction-free (Edmonds, 1967; Bareiss, 1968). Ties go to the lowest variable, which cannot cycle (Bland,
1977).
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from operator import mul

Bounds = Sequence[tuple[int, int | None]]  # of the variables from 0 up; any others are free


class Infeasible(Exception):
    """The signal that no point is within all the bounds."""


@dataclass
class Tableau:
    """A simplex dictionary: `scale` × variable v is `rows[v]` times the `nonbasic` variables, plus a constant.

    A row may have more constants after that one, which pivots carry along. A pivot replaces rows, and changes none.
    """

    rows: dict[int, list[int]]
    nonbasic: list[int]
    scale: int = 1
    point: Sequence[int] = ()  # after `minimise`: the value of each nonbasic variable, and then 1

    def copy(self) -> Tableau:
        return Tableau(self.rows.copy(), self.nonbasic.copy(), self.scale)

    def row(self, variable: int | None) -> list[int]:
        """Of any variable, basic or not."""
        if variable in self.rows:
            return self.rows[variable]
        return [*(self.scale * (other == variable) for other in self.nonbasic), 0]

    def pivot(self, leaving: int, j: int) -> None:
        """Swap a basic variable with nonbasic one number j. Every division is exact."""
        rows, scale, top = self.rows, self.scale, self.rows.pop(leaving)
        sign, self.scale = (1, top[j]) if top[j] > 0 else (-1, -top[j])
        for variable, row in rows.items():
            if (own := sign * row[j]) or self.scale != scale:
                rows[variable] = [(a * self.scale - own * b) // scale for a, b in zip(row, top, strict=True)]
                rows[variable][j] = own
        rows[self.nonbasic[j]] = [sign * scale if k == j else -sign * b for k, b in enumerate(top)]
        self.nonbasic[j] = leaving

    def drop(self, j: int) -> None:
        """Fix nonbasic variable number j at 0, and forget it."""
        self.rows = {variable: row[:j] + row[j + 1 :] for variable, row in self.rows.items()}
        del self.nonbasic[j]

    def eliminate(self, equations: Iterable[int]) -> Iterator[None]:
        """Fix these basic variables at 0, and forget them. It pauses at each, and raises Infeasible."""
        for variable in equations:
            yield
            row = self.rows[variable]
            if entries := [(abs(n), j) for j, n in enumerate(row[: len(self.nonbasic)]) if n]:
                self.pivot(variable, j := min(entries)[1])
                self.drop(j)
            elif any(self.rows.pop(variable)):
                raise Infeasible

    def minimise(self, bounds: Bounds, objective: int | None = None, sign: int = 1) -> Iterator[None]:
        """Pivot to a `point` where sign × objective is least. It pauses at each pivot, and raises Infeasible.

        Each nonbasic variable starts at the bound that the objective prefers, so it has to have that one.
        """
        rows, nonbasic = self.rows, self.nonbasic
        at_top = [sign * cost < 0 for cost in self.row(objective)[: len(nonbasic)]]
        while True:
            self.point = [*(bounds[v][top] or 0 for v, top in zip(nonbasic, at_top, strict=True)), 1]
            if (violated := self._violated(bounds)) is None:
                return
            leaving, way = violated
            row, costs = rows[leaving], self.row(objective)
            if not (helping := [j for j, top in enumerate(at_top) if way * row[j] * (-1 if top else 1) > 0]):
                raise Infeasible
            j = min(helping, key=lambda j: (Fraction(abs(costs[j]), abs(row[j])), nonbasic[j]))
            self.pivot(leaving, j)
            at_top[j] = way < 0
            yield

    def _violated(self, bounds: Bounds) -> tuple[int, int] | None:
        """The first variable that is out of its bounds, with 1 if it has to rise and -1 if it has to fall."""
        rows, point, scale = self.rows, self.point, self.scale
        for variable, (low, high) in enumerate(bounds):
            if variable in rows:
                if (value := sum(map(mul, rows[variable], point))) < low * scale:
                    return variable, 1
                if high is not None and value > high * scale:
                    return variable, -1
        return None

    def value(self, variable: int) -> int:
        """At the `point`, times `scale`."""
        return sum(map(mul, self.row(variable), self.point))
