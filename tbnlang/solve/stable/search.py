"""What every method for stable configurations offers."""

from collections.abc import Generator
from typing import Protocol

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
