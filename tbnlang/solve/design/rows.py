"""The integer program for some site types: the wanted polymers have no negative row, and each demand has one."""

from collections.abc import Sequence

from tbnlang.solve.design.brief import Brief, Demand
from tbnlang.solve.design.cone import Nets
from tbnlang.solve.program import Program, Terms, Values, evaluate
from tbnlang.solve.system import Vector, size


def meets(row: Nets, demand: Demand) -> bool:
    return any(evaluate(polymer, row) < 0 for polymer in demand)


class RowProgram:
    """An integer program whose unknowns are `count` rows, none of which is negative on a wanted polymer."""

    def __init__(self, brief: Brief, count: int, repeats: int, patience: float | None = None) -> None:
        self.program, self._repeats = Program(kind="logical", patience=patience), repeats
        self._rows = [[self.program.variable(repeats, -repeats) for _ in brief.names] for _ in range(count)]
        self._flags: dict[tuple[int, Vector], int] = {}
        for r in range(count):
            for polymer in brief.vectors:
                self.program.require(self._sum(r, polymer), low=0)

    def _sum(self, r: int, polymer: Vector) -> Terms:
        return [(self._rows[r][m], n) for m, n in polymer]

    def _short(self, r: int, polymer: Vector) -> int:
        """A variable that can be 1 only if the row is negative on the polymer."""
        if (r, polymer) not in self._flags:
            flag = self._flags[r, polymer] = self.program.variable(1)
            most = self._repeats * size(polymer)
            self.program.require([*self._sum(r, polymer), (flag, most + 1)], high=most)
        return self._flags[r, polymer]

    def meeting(self, demand: Demand, rows: Sequence[int] = (0,)) -> Terms:
        """A sum that can be above 0 only if one of these rows meets the demand."""
        return [(self._short(r, polymer), 1) for r in rows for polymer in demand]

    def meet(self, demand: Demand, rows: Sequence[int] = (0,)) -> None:
        self.program.require(self.meeting(demand, rows), low=1)

    def meet_all(self, demands: Sequence[Demand], apart: Sequence[Demand]) -> None:
        """No row meets two of `apart`, so each is given its own. That saves trying the rows in every order."""
        for r, demand in enumerate(apart):
            self.meet(demand, [r])
        for demand in demands:
            self.meet(demand, range(len(self._rows)))

    def weigh(self) -> None:
        """Seek the fewest copies of sites."""
        self.program.kind, self.program.objective = "small", []
        for entry in self._rows[0]:
            self.program.objective.append((copies := self.program.variable(self._repeats), 1))
            for sign in (1, -1):
                self.program.require([(copies, 1), (entry, sign)], low=0)

    def rows(self, values: Values) -> list[Nets]:
        return [tuple(values[entry] for entry in row) for row in self._rows]
