"""Solves integer programs, on the back end or on our own exact solver, whichever suits.

CP-SAT can narrow a huge range one unit at a time, and cannot be stopped while it does. So a small program with such a
range goes to the exact solver first. That gives way after an amount of work, never of time, to keep output repeatable.
"""

from collections.abc import Generator, Iterator
from contextlib import closing, suppress

from tbnlang.solve import backends, wide
from tbnlang.solve.budget import Budget
from tbnlang.solve.program import OnSolution, Program, TooLarge, Values

_WIDE = 10_000  # CP-SAT steps through a smaller range sooner than the exact solver starts
_MOST_ENTRIES = 20_000  # of the exact solver's dense tableau; with more, it does not finish
_PATIENCE = 10_000_000  # entries that it may update before it gives way: a few seconds


class _Exact:
    """A search that can be paused, and taken up again if the back end cannot hold the numbers."""

    def __init__(self, program: Program, budget: Budget) -> None:
        self._program, self._budget, self._work = program, budget, 0
        self._entries = len(program.bounds) * (len(program.bounds) + len(program.rows))
        self._search = wide.search(program, self._tick)
        self._possible = self._entries <= _MOST_ENTRIES
        self.done = False

    def _tick(self) -> None:
        self._budget.check()
        self._work += self._entries

    def first(self) -> Iterator[Values]:
        if self._possible and self._program.widest() > _WIDE:
            yield from self._run(_PATIENCE)

    def rest(self) -> Iterator[Values]:
        if not self._possible:
            raise TooLarge
        return self._run(None)

    def _run(self, patience: int | None) -> Iterator[Values]:
        for values in self._search:
            if values is not None:
                self._program.verify(values)
                yield values
            if patience is not None and self._work > patience:
                return
        self.done = True


def solve(program: Program, budget: Budget, on_solution: OnSolution | None = None) -> Values | None:
    """A proven optimum (any solution, without an objective), or None if there is provably none."""
    exact, best = _Exact(program, budget), None
    for stage in (exact.first, exact.rest):
        for best in stage():
            if on_solution is not None:
                on_solution(best)
            if program.objective is None:
                return best
        if exact.done:
            break
        with suppress(TooLarge):
            if (best := backends.chosen().optimum(program, budget, on_solution)) is not None:
                program.verify(best)
            break
    return best


def solutions(program: Program, budget: Budget) -> Generator[Values, None, None]:
    """Every solution, once each, as it is found. Closing the generator ends the search."""
    exact, seen = _Exact(program, budget), set()
    for stage in (exact.first, exact.rest):
        for values in stage():
            seen.add(tuple(values))
            yield values
        if exact.done:
            return
        with suppress(TooLarge), closing(backends.chosen().solutions(program, budget)) as found:
            yield from (values for values in found if not seen or tuple(values) not in seen)
            return
