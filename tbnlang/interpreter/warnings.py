"""The way out for warnings, which a sweep closes so that it can give each only once."""

from collections.abc import Iterator
from contextlib import contextmanager

from tbnlang.model import Place
from tbnlang.queries.strengths import NO_GEOMETRY
from tbnlang.syntax.parser import Warn

Held = list[tuple[str, Place | None]]


class Warnings:
    """What is called to warn. `at_once` is for the warnings that are never repeated anyway.

    The note on geometry is given only the first time.
    """

    def __init__(self, warn: Warn) -> None:
        self.at_once = warn
        self._held: Held | None = None
        self.told_of_geometry = False

    def __call__(self, message: str, place: Place | None) -> None:
        if message == NO_GEOMETRY:
            if not self.told_of_geometry:
                self.at_once(message, None)
            self.told_of_geometry = True
        elif self._held is None:
            self.at_once(message, place)
        else:
            self._held.append((message, place))

    @contextmanager
    def holding(self) -> Iterator[Held]:
        outer, self._held = self._held, []
        try:
            yield self._held
        finally:
            self._held = outer
