"""Linear programs on HiGHS, as compiled for the browser. `web/src/highs.ts` is the other end of the bridge."""

import json
import math
import weakref
from collections.abc import Callable, Iterable, Sequence
from itertools import count
from typing import Any, NamedTuple

from tbnlang.model import SolverError
from tbnlang.runtime.budget import Budget
from tbnlang.solve.backends.clarabel import Centre, PricedColumn

Bridge = Callable[[str], str]  # from a request to its outcome, both in JSON

_ENDLESS = 1e30  # JSON has no infinity, and HiGHS takes anything past 1e20 for it
_LARGEST_END = 2**24  # it takes a step of some 10^9 for an endless one; and 1 beside 10^12 stays above its tolerance
_SIMPLEX = {"solver": "simplex", "simplex_strategy": 1}  # the dual method
_OTHER_WAYS = (_SIMPLEX, {"simplex_strategy": 4}, {"solver": "ipx"})  # then the primal one, and an interior point
# Crossover would move a centre to a corner. The gap is so small that each column ends clearly in use or clearly not.
_INTERIOR = {"solver": "ipx", "run_crossover": "off", "ipm_optimality_tolerance": 1e-11}

_numbers, _dropped = count(), list[int]()


class Reply(NamedTuple):
    """The outcome of one solve.

    If the status is `infeasible`, the duals are a ray that shows it, or else there are none.
    """

    status: str
    values: list[float]
    reduced: list[float]
    duals: list[float]


class Model:
    """A linear program held by HiGHS. Changes are sent with the next solve, which starts from the last one's basis."""

    def __init__(self, bridge: Bridge, rows: Sequence[tuple[float, float]], options: dict[str, Any] = _SIMPLEX) -> None:
        self._bridge, self._number, self._width = bridge, next(_numbers), 0
        self._rows = [list(map(_finite, ends)) for ends in rows]
        self._options: dict[str, Any] | None = options
        self._columns: list[tuple[float, float, list[int], list[float]]] = []
        self._costs: dict[int, float] = {}
        weakref.finalize(self, _dropped.append, self._number)

    def add(self, entries: Iterable[tuple[int, float]], cost: float, most: float = math.inf) -> int:
        held = dict(entries)
        self._columns.append((float(cost), _finite(most), list(held), list(map(float, held.values()))))
        self._width += 1
        return self._width - 1

    def charge(self, column: int, cost: float) -> None:
        self._costs[column] = float(cost)

    def run(self, budget: Budget, bounds: tuple[Sequence[float], Sequence[float]] | None = None) -> Reply:
        """`bounds` are the least and the most of every column."""
        while True:
            budget.check()
            request = {
                "model": self._number,
                "options": self._options,
                "rows": self._rows,
                "columns": self._columns,
                "costs": list(self._costs.items()),
                "bounds": bounds,
                "dropped": [_dropped.pop() for _ in range(len(_dropped))],
                "seconds": _finite(budget.seconds_left),
            }
            self._options, self._rows, self._columns, self._costs = None, [], [], {}
            if (outcome := Reply(**json.loads(self._bridge(json.dumps(request))))).status != "interrupted":
                return outcome

    def start_afresh(self, options: dict[str, Any]) -> None:
        self._options = options


class Highs:
    """A `LinearProgram`. To HiGHS, `_unit` copies are 1."""

    def __init__(self, bridge: Bridge, rows: Sequence[tuple[float, float]]) -> None:
        largest = max((abs(end) for ends in rows for end in ends if math.isfinite(end)), default=0)
        self._unit = 1 << (int(largest) // _LARGEST_END).bit_length()
        self._model = Model(bridge, [(low / self._unit, high / self._unit) for low, high in rows])
        self.charge = self._model.charge
        self._values: list[float] = []

    def add(self, entries: Iterable[tuple[int, float]], cost: float, most: float = math.inf) -> int:
        return self._model.add(entries, cost, most / self._unit)

    def solve(self, budget: Budget) -> list[float]:
        """Rounding can defeat one method, or the basis that it started from, where another way does well."""
        for options in (*_OTHER_WAYS, _SIMPLEX):
            if (outcome := self._model.run(budget)).status == "optimal":
                self._values = outcome.values
                return outcome.duals
            self._model.start_afresh(options)
        raise SolverError(f"HiGHS ended with status {outcome.status}")

    def value(self, column: int) -> float:
        return float(self._values[column] * self._unit)


def centre(bridge: Bridge, totals: Sequence[float], columns: Sequence[PricedColumn], budget: Budget) -> Centre | None:
    model = Model(bridge, [(total, total) for total in totals], _INTERIOR)
    for entries, cost in columns:
        model.add(entries, cost)
    outcome = model.run(budget)
    return Centre(outcome.values, outcome.reduced, outcome.duals) if outcome.status == "optimal" else None


def _finite(number: float) -> float:
    return float(min(max(number, -_ENDLESS), _ENDLESS))
