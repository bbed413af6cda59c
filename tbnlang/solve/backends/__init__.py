"""All that the searches ask of a solver library. Only this folder imports one."""

from collections.abc import Callable, Generator, Iterable, Sequence
from functools import partial
from typing import NamedTuple, Protocol

from tbnlang.runtime.budget import Budget
from tbnlang.solve.backends import clarabel, cpsat, glop
from tbnlang.solve.backends.clarabel import Centre, PricedColumn
from tbnlang.solve.program import OnSolution, Program, Values


class LinearProgram(Protocol):
    """A linear program over columns from 0 up, minimised in floating point. It may start warm after a change."""

    def add(self, entries: Iterable[tuple[int, float]], cost: float, most: float = ...) -> int:
        """A column, from pairs of row and coefficient. Columns are numbered from 0."""

    def charge(self, column: int, cost: float) -> None: ...

    def solve(self, budget: Budget) -> list[float]:
        """The dual of each row. It raises SolverError if there is no optimum."""

    def value(self, column: int) -> float:
        """In the last solution, until the next change."""


class Backend(NamedTuple):
    """The four things that the searches ask of a solver library.

    Equal input gives equal output. A budget that ends raises Stopped, and numbers that do not fit TooLarge.

    `linear` takes the two ends of each row. `optimum` gives a proven optimum (any solution, without an objective), or
    None if there is provably none; it reports solutions on the way, the optimum last. It may raise GaveUp if the
    program has a `patience`. `solutions` gives each solution once, as it is found, and closing it ends the search.

    `centre` takes the total of each row, and minimises over columns from 0 up, in floating point. It gives a point in
    the interior of all optimal solutions and duals, or None if it finds none.
    """

    linear: Callable[[Sequence[tuple[float, float]]], LinearProgram]
    optimum: Callable[[Program, Budget, OnSolution | None], Values | None]
    solutions: Callable[[Program, Budget], Generator[Values, None, None]]
    centre: Callable[[Sequence[float], Sequence[PricedColumn], Budget], Centre | None]
    finds_symmetry: bool = False  # whether `optimum` does, in a program whose kind is `symmetric`


# OR-tools and Clarabel, of which each part is imported when it is first needed.
NATIVE = Backend(glop.Glop, cpsat.optimum, cpsat.solutions, clarabel.centre, finds_symmetry=True)


def on_highs(bridge: Callable[[str], str]) -> Backend:
    """For the browser. HiGHS's own integer optimum is a claim in floating point, so it gets only linear programs."""
    from tbnlang.solve.backends import cdcl, cuts, highs

    adviser = partial(cuts.Adviser, bridge)
    optimum, solutions = partial(cdcl.optimum, adviser), partial(cdcl.solutions, adviser)
    return Backend(partial(highs.Highs, bridge), optimum, solutions, partial(highs.centre, bridge))
