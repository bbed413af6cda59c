"""What every method for stable configurations offers."""

from collections.abc import Callable, Generator
from typing import Protocol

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


class Handover:
    """One search until it raises TooLong, and from then on another."""

    def __init__(self, first: Search, second: Callable[[], Search]) -> None:
        self._first = self._search = first
        self._second = second

    @property
    def bound(self) -> int:
        return max(self._first.bound, self._search.bound)

    @property
    def witness(self) -> Partial | None:
        return self._first.witness if self._search.witness is None else self._search.witness

    def _next(self) -> Search:
        self._search = self._second()
        return self._search

    def lowest(self, ceiling: int | None = None) -> int | None:
        try:
            return self._search.lowest(ceiling)
        except TooLong:
            return self._next().lowest(ceiling)

    def at(self, cost: int) -> Stream:
        """A search that gives up does so before it has given more than its witness."""
        try:
            yield from self._search.at(cost)
        except TooLong:
            given = self._first.witness
            yield from (partial for partial in self._next().at(cost) if partial != given)

    def count(self, cost: int) -> int:
        try:
            return self._search.count(cost)
        except TooLong:
            return self._next().count(cost)
