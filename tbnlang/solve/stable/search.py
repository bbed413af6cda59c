"""What every method for stable configurations offers."""

from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import suppress
from typing import Generic, Protocol, TypeVar

from tbnlang.solve.pricing.cheap import TooLong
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
        """Each configuration of exactly this cost, once, with its polymers in sorted order."""

    def count(self, cost: int) -> int:
        """How many `at` gives."""


S = TypeVar("S", bound=Search)
T = TypeVar("T")


def distinct(partials: Iterable[Partial | None]) -> Stream:
    seen: set[Partial] = set()
    for partial in partials:
        if partial is not None and partial not in seen:
            seen.add(partial)
            yield partial


class Handover(Generic[S]):
    """Each of some searches, until it raises TooLong. The last never does, and none does in the midst of a stream."""

    def __init__(self, searches: Iterator[S]) -> None:
        self._searches = searches
        self._tried: list[S] = []

    @property
    def current(self) -> S:
        if not self._tried:
            self._tried.append(next(self._searches))
        return self._tried[-1]

    def trying(self, work: Callable[[S], T]) -> T:
        while True:
            with suppress(TooLong):
                return work(self.current)
            self._tried.append(next(self._searches))

    @property
    def bound(self) -> int:
        return max((search.bound for search in self._tried), default=0)

    @property
    def witness(self) -> Partial | None:
        return next((search.witness for search in reversed(self._tried) if search.witness is not None), None)

    def lowest(self, ceiling: int | None = None) -> int | None:
        return self.trying(lambda search: search.lowest(ceiling))

    def at(self, cost: int) -> Stream:
        return self.trying(lambda search: search.at(cost))

    def count(self, cost: int) -> int:
        return self.trying(lambda search: search.count(cost))
