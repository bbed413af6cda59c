"""The work of one statement: its loop steps, which have a limit, and its looks at the budget."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from tbnlang.model import limits
from tbnlang.runtime.budget import Budget
from tbnlang.syntax.source import Span

T = TypeVar("T")
PER_USE = 10  # a use of a part takes as long as this many rounds of a loop
_TICKS_PER_LOOK = 64  # so that a small statement is finished, however little time there is
_LOOKS_BEFORE_FORECAST = 100  # by then a forecast costs little beside what has been spent


class Steps:
    def __init__(self, budget: Budget | None = None) -> None:
        self._budget = budget
        self.begin(None)

    def begin(self, forecast: Callable[[], None] | None) -> None:
        """A new statement starts."""
        self.taken = self._ticks = self._looks = 0
        self._forecast = forecast

    def foresee(self, forecast: Callable[[], None] | None) -> None:
        """`forecast` is called once, if the work from here on turns out to be long."""
        self._forecast, self._looks = forecast, 0

    def take(self, steps: int, span: Span) -> None:
        self.taken += steps
        if self.taken > limits.LOOP_STEPS:
            raise span.error(f"this goes past the limit of {limits.LOOP_STEPS:,} loop steps in one statement")

    def tick(self, work: int = 1) -> None:
        self._ticks += work
        if self._ticks >= _TICKS_PER_LOOK:
            self._ticks, self._looks = 0, self._looks + 1
            if self._budget is not None:
                self._budget.check()
            if self._looks == _LOOKS_BEFORE_FORECAST and self._forecast is not None:
                self._forecast()

    def look(self) -> None:
        self.tick(_TICKS_PER_LOOK)

    def paced(self, items: Iterable[T], count: int | None = None) -> Iterable[T]:
        """A tick for each. If their `count` is known to be small, all are ticked off at once."""
        if count is None or count > _TICKS_PER_LOOK:
            return self._one_by_one(items)
        self.tick(count)
        return items

    def _one_by_one(self, items: Iterable[T]) -> Iterator[T]:
        for item in items:
            self.tick()
            yield item

    @contextmanager
    def under(self, budget: Budget) -> Iterator[None]:
        outer, self._budget, self._ticks = self._budget, budget, 0
        try:
            yield
        finally:
            self._budget = outer
