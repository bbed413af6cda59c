"""What every method for stable configurations offers."""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from typing import Generic, Protocol, TypeVar

from tbnlang.solve.context import Context
from tbnlang.solve.portfolio import Attempt, in_turn, stream_in_turn
from tbnlang.solve.system import Partial

Stream = Generator[Partial, None, None]


class Search(Protocol):
    """A method at work on one problem. If it is stopped, `bound` and `witness` are what it had reached."""

    @property
    def bound(self) -> int:
        """No configuration costs less."""

    @property
    def witness(self) -> Partial | None:
        """The cheapest configuration seen."""

    def lowest(self, ceiling: int | None = None) -> int | None:
        """The least cost, which `witness` then has, or None if there is none up to `ceiling`."""

    def at(self, cost: int) -> Stream:
        """Each configuration of exactly this cost, with its polymers in sorted order.

        Only within a Portfolio may one repeat.
        """

    def count(self, cost: int) -> int:
        """How many different ones `at` gives."""


S = TypeVar("S", bound=Search)
T = TypeVar("T")


class Portfolio(Generic[S]):
    """A search that is each of several methods in turn. One that has given up is not asked again."""

    def __init__(self, methods: Iterator[Attempt[S]], context: Context) -> None:
        self._methods, self._context = methods, context
        self._method, self._make = next(methods)
        self._search: S | None = None
        self._tried: list[S] = []

    def attempts(self, work: Callable[[S], T]) -> Iterator[Attempt[T]]:
        """For the scheduler. Asking for the next one drops the one before."""
        while True:
            yield self._method, lambda: work(self._current())
            (self._method, self._make), self._search = next(self._methods), None

    def _current(self) -> S:
        if self._search is None:
            self._search = self._make()
            self._tried.append(self._search)
        return self._search

    @property
    def bound(self) -> int:
        return max((search.bound for search in self._tried), default=0)

    @property
    def witness(self) -> Partial | None:
        return next((search.witness for search in reversed(self._tried) if search.witness is not None), None)

    def lowest(self, ceiling: int | None = None) -> int | None:
        return in_turn(self._context, self.attempts(lambda search: search.lowest(ceiling)))

    def at(self, cost: int) -> Stream:
        """Each comes once, though a method may repeat itself or the one before it."""
        seen: set[Partial] = set()
        with closing(stream_in_turn(self._context, self.attempts(lambda search: search.at(cost)))) as coming:
            for partial in coming:
                if partial not in seen:
                    seen.add(partial)
                    yield partial

    def count(self, cost: int) -> int:
        return in_turn(self._context, self.attempts(lambda search: search.count(cost)))
