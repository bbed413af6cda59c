"""Solves integer programs, on the back end or by Lenstra's algorithm, whichever suits.

CP-SAT can narrow a huge range one unit at a time, and cannot be stopped while it does. So a small program with such a
range goes to Lenstra's algorithm first. That pauses at its allowance, and goes on if the back end cannot hold the
numbers.
"""

import math
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from functools import partial

from tbnlang.runtime.route import GaveUp
from tbnlang.solve.backends import lenstra
from tbnlang.solve.context import Context
from tbnlang.solve.portfolio import Attempt, stream_in_turn
from tbnlang.solve.program import OnSolution, Program, TooLarge, Values


def _attempts(
    program: Program, context: Context, on_exact: OnSolution, by_backend: Callable[[], Iterable[Values]]
) -> Iterator[Attempt[Iterable[Values]]]:
    plan, entries = context.plan, len(program.bounds) * (len(program.bounds) + len(program.rows))
    work, too_large = 0, False

    def tick() -> None:
        nonlocal work
        context.check()
        work += entries

    search = lenstra.search(program, tick)

    def exactly(allowance: float) -> Iterator[Values]:
        for values in search:
            if values is not None:
                program.verify(values)
                on_exact(values)
                yield values
            if work > allowance:
                raise GaveUp("it ran out of steps")

    def on_backend() -> Iterator[Values]:
        nonlocal too_large
        try:
            yield from by_backend()
        except TooLarge:
            if not (too_large := plan.big_numbers.suits(entries=entries)):
                raise
            raise GaveUp("the numbers are past 62 bits") from None

    if plan.lenstra.suits(entries=entries) and plan.lenstra.suits(range=program.widest()):
        yield plan.lenstra, partial(exactly, plan.lenstra.allowance)
    yield plan.backend, on_backend
    if too_large:
        yield plan.big_numbers, partial(exactly, math.inf)


def solve(program: Program, context: Context, on_solution: OnSolution | None = None) -> Values | None:
    """A proven optimum (any solution, without an objective), or None if there is provably none.

    It may give up if the program has a `patience`.
    """

    def optimum() -> Iterator[Values]:
        if (values := context.backend.optimum(program, context.budget, on_solution)) is not None:
            program.verify(values)
            yield values

    attempts = _attempts(program, context, on_solution or (lambda _: None), optimum)
    with closing(stream_in_turn(context, attempts)) as better:
        return next(better, None) if program.objective is None else [None, *better][-1]


def solutions(program: Program, context: Context) -> Generator[Values, None, None]:
    """Every solution, once each, as it is found. Closing the generator ends the search."""
    seen: set[tuple[int, ...]] = set()

    def others() -> Iterator[Values]:
        with closing(context.backend.solutions(program, context.budget)) as found:
            yield from (values for values in found if not seen or tuple(values) not in seen)

    return stream_in_turn(context, _attempts(program, context, lambda values: seen.add(tuple(values)), others))
