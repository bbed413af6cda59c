"""The scheduler: it runs the methods of `plan.py` in turn or by turns, and records each in the query's route.

A method gives way by raising GaveUp. Allowances and shares count work, not time, so equal input gives equal output.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import count
from time import perf_counter
from typing import Any, Generic, TypeVar

from tbnlang.model import TbnError
from tbnlang.runtime.budget import Budget, Stopped
from tbnlang.runtime.route import GaveUp
from tbnlang.solve.context import Context
from tbnlang.solve.plan import TURN_GROWTH, Method

T = TypeVar("T")
Attempt = tuple[Method, Callable[[], T]]
Resumable = Generator[None, None, T]  # pauses often, and returns its result

_OVERTAKEN = "another ended first"


class running:
    """A context for one run of a method, which records how it ended. Time that it has spent `paused` is left out."""

    def __init__(self, context: Context, method: Method) -> None:
        self._context, self._name, self.paused = context, method.name, 0.0

    def __enter__(self) -> running:
        self._began = perf_counter()
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _trace: object) -> None:
        _record(self._context, self._name, perf_counter() - self._began - self.paused, error)


def _record(context: Context, name: str, seconds: float, error: BaseException | None) -> None:
    if isinstance(error, Exception) and not isinstance(error, Stopped):
        reason = error.message if isinstance(error, TbnError) else str(error) if isinstance(error, GaveUp) else ""
        context.route.add(name, "gave up", seconds, reason)
    else:
        stopped = isinstance(error, Stopped | KeyboardInterrupt) or context.budget.reason
        context.route.add(name, "stopped" if stopped else "answered", seconds)


def stream_in_turn(context: Context, attempts: Iterable[Attempt[Iterable[T]]]) -> Generator[T, None, None]:
    """The listing of the first that does not give up. If all do, so does this.

    One may give up half way, and then the next repeats what it gave. One that the reader closes has answered.
    """
    reason = "no method applies"
    for method, work in attempts:
        try:
            if method.on:
                with running(context, method) as run:
                    for item in work():
                        run.paused -= perf_counter()
                        try:
                            yield item
                        finally:
                            run.paused += perf_counter()
                return
        except GaveUp as gave_up:
            reason = str(gave_up)
    raise GaveUp(reason)


def in_turn(context: Context, attempts: Iterable[Attempt[T]]) -> T:
    """Likewise for one result."""

    def alone(work: Callable[[], T]) -> Iterator[T]:
        yield work()

    (result,) = stream_in_turn(context, ((method, partial(alone, work)) for method, work in attempts))
    return result


def turns(growth: int = TURN_GROWTH) -> Iterator[tuple[int, int]]:
    """For methods that take turns by giving up: the number of each turn, and its multiple of an allowance."""
    return ((turn, growth**turn) for turn in count())


class Meter:
    """A count of the work done, as the times that the budget is checked."""

    def __init__(self, budget: Budget) -> None:
        self._check, self.work = budget.check, 0

    def tick(self) -> None:
        self.work += 1
        self._check()


class Racer(Generic[T]):
    """A search that can pause, with its work so far: by the meter, or else one for each pause."""

    result: T  # once it is `done`

    def __init__(self, method: Method, search: Resumable[T], meter: Meter | None = None) -> None:
        self.method, self.search, self._meter = method, search, meter
        self.work, self.seconds, self.done = 0, 0.0, False

    def advance(self) -> None:
        meter, began = self._meter, perf_counter()
        before = meter.work if meter else 0
        try:
            next(self.search)
        except StopIteration as end:
            self.result, self.done = end.value, True
        finally:
            self.seconds += perf_counter() - began
        self.work += meter.work - before if meter else 1

    def is_due(self, others_work: float) -> bool:
        """Whether it is behind its share beside a search that has done this much."""
        return self.method.on and self.work * self.method.handicap + self.method.delay < others_work

    def record(self, context: Context) -> None:
        """Unless it never had a turn."""
        if self.work or self.done or self.seconds:
            unfinished = not self.done and not context.budget.reason
            _record(context, self.method.name, self.seconds, GaveUp(_OVERTAKEN) if unfinished else None)


def race(main: Racer[Any], side: Racer[Any] | None = None) -> Resumable[None]:
    """Turns by their shares of the work, until one of them is done."""
    while not (main.done or (side and side.done)):
        (side if side and side.is_due(main.work) else main).advance()
        yield


def by_turns(context: Context, *racers: Racer[T]) -> T:
    """The result of whichever of one or two ends first."""
    try:
        for _ in race(*racers):
            context.check()
    finally:
        for racer in sorted(racers, key=lambda racer: racer.done):
            racer.record(context)
    return next(racer.result for racer in racers if racer.done)


class _Sharing(Budget):
    """A budget whose checks give a racer half of the time. Once that is done, the checking search gives up."""

    def __init__(self, budget: Budget, side: Racer[Any]) -> None:
        super().__init__()
        self._budget, self._side, self._began = budget, side, perf_counter()

    def check(self) -> None:
        self._budget.check()
        while not self._side.done and 2 * self._side.seconds < perf_counter() - self._began:
            self._side.advance()
            self._budget.check()
        if self._side.done:
            raise GaveUp(_OVERTAKEN)


def sharing(context: Context, side: Racer[Any] | None) -> Context:
    """For a method that cannot pause, to run `beside` one that can. It goes by time, so both must have one result."""
    return replace(context, budget=_Sharing(context.budget, side)) if side and side.method.on else context


def beside(context: Context, main: Attempt[T], side: Racer[T] | None) -> T:
    """The result of the main method, unless the one that it is `sharing` with ends first."""
    try:
        with running(context, main[0]):
            return main[1]()
    except GaveUp:
        if side and side.done:
            return side.result
        raise
    finally:
        if side:
            side.record(context)
