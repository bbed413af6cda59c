"""Searches that take turns. They share out work done, never time, so that equal input gives equal output."""

from collections.abc import Generator
from typing import Any, Generic, TypeVar

from tbnlang.solve.budget import Budget

T = TypeVar("T")
Resumable = Generator[None, None, T]  # pauses often, and returns its result

SHARE = 4  # the work of a main search for each unit of one on the side


class Meter:
    """Counts the work done, as the times that the budget is checked."""

    def __init__(self, budget: Budget) -> None:
        self.budget, self.work = budget, 0

    def tick(self) -> None:
        self.work += 1
        self.budget.check()


class Racer(Generic[T]):
    """A search with the work that it has done. `result` is set once it is `done`."""

    result: T

    def __init__(self, meter: Meter, search: Resumable[T]) -> None:
        self.meter, self.search, self.work, self.done = meter, search, 0, False

    def advance(self) -> None:
        before = self.meter.work
        try:
            next(self.search)
        except StopIteration as end:
            self.result, self.done = end.value, True
        self.work += self.meter.work - before


def either(meter: Meter, search: Resumable[T], other: Resumable[T]) -> Resumable[T]:
    """The result of whichever ends sooner."""
    main, side = Racer(meter, search), Racer(meter, other)
    yield from _race(main, side, 0)
    return main.result if main.done else side.result


def unless(meter: Meter, search: Resumable[T | None], hopeless: Resumable[bool], delay: int) -> Resumable[T | None]:
    """The result of a search, or None if a second one, begun after `delay` work, shows that it is hopeless."""
    main, side = Racer(meter, search), Racer(meter, hopeless)
    yield from _race(main, side, delay)
    if main.done:
        return main.result
    return None if side.result else (yield from search)


def _race(main: Racer[Any], side: Racer[Any], delay: int) -> Resumable[None]:
    while not (main.done or side.done):
        (side if side.work * SHARE + delay < main.work else main).advance()
        yield
