"""Linear programs on Clarabel's interior-point method, whose time grows with the size of a sparse program."""

from collections.abc import Sequence
from itertools import accumulate
from threading import Event
from types import SimpleNamespace
from typing import Any, NamedTuple

from tbnlang.runtime.budget import Budget
from tbnlang.runtime.threads import stoppable

PricedColumn = tuple[Sequence[tuple[int, int]], float]  # pairs of row and coefficient, and the cost

_SETTINGS = {
    "verbose": False,
    "direct_solve_method": "qdldl",  # on one thread, so that equal input gives equal output
    "tol_gap_rel": 1e-10,  # the gap is shared among all columns, and each has to end up clearly in use or clearly not
    "tol_gap_abs": 1e-10,
}


class Centre(NamedTuple):
    """A strictly complementary solution of a linear program.

    For each column, one of its value and its reduced cost is next to 0. The other is well above that.
    """

    values: list[float]
    reduced: list[float]
    duals: list[float]

    def is_used(self, column: int) -> bool:
        """Whether it is above 0 in some optimal solution."""
        return self.values[column] > self.reduced[column]


def centre(totals: Sequence[float], columns: Sequence[PricedColumn], budget: Budget) -> Centre | None:
    import clarabel

    # Clarabel is given the dual, which has a variable for each row and an inequality for each column.
    rows: list[list[tuple[int, int]]] = [[] for _ in totals]
    for c, (entries, _) in enumerate(columns):
        for r, n in entries:
            rows[r].append((c, n))
    settings = clarabel.DefaultSettings()
    for name, value in _SETTINGS.items():
        setattr(settings, name, value)
    gains, costs = [-float(total) for total in totals], [float(cost) for _, cost in columns]
    no_squares, cones = _matrix([[]] * len(rows), len(rows)), [clarabel.NonnegativeConeT(len(columns))]
    solver = clarabel.DefaultSolver(no_squares, gains, _matrix(rows, len(columns)), costs, cones, settings)
    # Off the main thread, Ctrl-C cannot land in the callback, where Clarabel would print it and go on.
    cancelled = Event()
    solver.set_termination_callback(lambda _: cancelled.is_set())
    solution = stoppable(solver.solve, cancelled.set, budget)
    return Centre(solution.z, solution.s, solution.x) if str(solution.status) in ("Solved", "AlmostSolved") else None


def _matrix(columns: Sequence[Sequence[tuple[int, int]]], height: int) -> Any:
    """What Clarabel reads of a SciPy matrix. Importing SciPy would take longer than most solves do."""
    return SimpleNamespace(
        shape=(height, len(columns)),
        indptr=list(accumulate(map(len, columns), initial=0)),
        indices=[r for column in columns for r, _ in column],
        data=[float(n) for column in columns for _, n in column],
        has_canonical_format=True,
    )
