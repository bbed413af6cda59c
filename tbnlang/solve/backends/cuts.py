"""Turns the linear relaxation of an integer program, solved in floating point, into an inequality that is exact.

Rows times any multipliers of the right sign add up to a true inequality. The solver's duals only suggest which
multipliers to take. So a wrong dual can waste a step of the search, but it cannot lose a solution.
"""

import math
from typing import NamedTuple

from tbnlang.runtime.budget import Budget
from tbnlang.solve.backends.highs import Bridge, Model
from tbnlang.solve.backends.propagation import Inequality
from tbnlang.solve.program import SOLVER_LIMIT, Constraint, Program, TooLarge, gather

_BITS = 60  # of the largest multiplier, which is more than a float has
_CALL = 1_500  # the work of one solve, beside that for each entry


class Advice(NamedTuple):
    """The optimum of a relaxation, if it has one, and an inequality that follows from its duals."""

    point: list[float] | None
    row: Inequality | None


class Adviser:
    """A source of safe cuts from a floating-point relaxation (Neumaier and Shcherbina, 2004).

    The objective is not a row of the relaxation. Without one, the last row with an upper end serves as it.
    """

    def __init__(self, bridge: Bridge, program: Program) -> None:
        if program.largest() > SOLVER_LIMIT:  # floats would advise nothing that the exact solver does not do sooner
            raise TooLarge
        self._rows = [row for row in program.rows if row.terms]
        self._aim = gather(program.objective or [])
        self._is_objective = bool(self._aim)
        self._aim = self._aim or next((row.terms for row in reversed(self._rows) if row.high is not None), [])
        tops = (row.high for row in self._rows if row.high is not None and row.terms == self._aim)
        self._top = min(tops, default=program.span(self._aim)[1])
        *self._units, self._unit = (_unit(terms) for terms in (*(row.terms for row in self._rows), self._aim))
        self._model = Model(bridge, [_ends(row, unit) for row, unit in zip(self._rows, self._units, strict=True)])
        columns: list[list[tuple[int, float]]] = [[] for _ in program.bounds]
        for r, (row, unit) in enumerate(zip(self._rows, self._units, strict=True)):
            for variable, factor in row.terms:
                columns[variable].append((r, factor / unit))
        costs = dict(self._aim)
        for variable, column in enumerate(columns):
            self._model.add(column, costs.get(variable, 0) / self._unit)
        self.cost = _CALL + sum(map(len, columns))

    def advise(self, least: list[int], ceiling: int, budget: Budget) -> Advice:
        """Within these bounds of the views, for solutions whose objective is at most the ceiling."""
        result = self._model.run(budget, (least[::2], [-end for end in least[1::2]]))
        solved = result.status == "optimal"
        shares = [dual / unit for dual, unit in zip(result.duals, self._units, strict=False)]
        shares.append(-solved / self._unit)
        top = min(self._top, ceiling) if self._is_objective else self._top
        rows = [*self._rows[: len(result.duals)], Constraint(self._aim, None, top)]
        return Advice(result.values if solved else None, combination(rows, shares, least))


def combination(rows: list[Constraint], shares: list[float], least: list[int]) -> Inequality | None:
    """A positive share takes a row's lower end, and a negative one its upper end. A row without it is left out."""
    if not all(map(math.isfinite, shares)) or not any(shares):
        return None
    shift, factors, most = _BITS - math.frexp(max(map(abs, shares)))[1], dict[int, int](), 0
    for row, share in zip(rows, shares, strict=True):
        if share and (end := row.low if share > 0 else row.high) is not None:
            times = -round(math.ldexp(share, shift))
            most += times * end
            for variable, factor in row.terms:
                factors[variable] = factors.get(variable, 0) + times * factor
    return Inequality(factors.items(), most, least)


def _unit(terms: list[tuple[int, int]]) -> int:
    """A power of two that brings the factors to either side of 1."""
    bits = [abs(factor).bit_length() - 1 for _, factor in terms] or [0]
    return 1 << (min(bits) + max(bits)) // 2


def _ends(row: Constraint, unit: int) -> tuple[float, float]:
    return -math.inf if row.low is None else row.low / unit, math.inf if row.high is None else row.high / unit
