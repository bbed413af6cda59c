"""The way out for warnings, which a sweep closes so that it can give each only once."""

from collections.abc import Iterator
from contextlib import contextmanager

from tbnlang.model import Place
from tbnlang.syntax.parser import Warn

Held = list[tuple[str, Place | None]]


class Warnings:
    """What is called to warn. `at_once` is for the warnings that are never repeated anyway."""

    def __init__(self, warn: Warn) -> None:
        self.at_once = warn
        self._held: Held | None = None

    def __call__(self, message: str, place: Place | None) -> None:
        if self._held is None:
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
