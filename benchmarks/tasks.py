"""What can be measured, and what a measurement gives."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

Facts = dict[str, int | str]
Status = Literal["done", "timeout", "memory", "refused", "failed", "not run"]


@dataclass(frozen=True)
class Result:
    """A search that was cut off has its time-out for `seconds`. `grown` is the memory gained while the clock ran.

    `facts` are what was proven, and have to be the same for every method. `note` is for the reader.
    """

    status: Status
    seconds: float = 0.0
    megabytes: float = 0.0
    grown: float = 0.0
    facts: Facts = field(default_factory=dict)
    note: str = ""

    @property
    def done(self) -> bool:
        return self.status == "done"

    @property
    def cut_off(self) -> bool:
        return self.status in ("timeout", "memory")

    @property
    def timed(self) -> bool:
        return self.done or self.cut_off


class Clock:
    """Work uses this as `with clock:` around the part that counts, once."""

    def __init__(self, timeout: float, started: Callable[[], None], ended: Callable[[], None]) -> None:
        self.timeout, self._started, self._ended = timeout, started, ended

    def __enter__(self) -> None:
        self._started()

    def __exit__(self, *_: object) -> None:
        self._ended()


@dataclass(frozen=True)
class Call:
    """Python work for a child process. It has to pickle, and leaves the time and the memory of its Result out."""

    work: Callable[[Clock], Result]
    timeout: float
    repeats: int = 3


@dataclass(frozen=True)
class Command:
    """A whole process.

    `files` go to a fresh folder, and the words of `argument`, as paths there, end the command line. `read` gets the
    folder, the output and the seconds of a run that exits with 0. One that exits with `refusal` turned its input down.
    """

    words: tuple[str, ...]
    timeout: float
    read: Callable[[Path, str, float], Result]
    files: Mapping[str, str] = field(default_factory=dict)
    argument: str | None = None
    refusal: int | None = None
    repeats: int = 3


Task = Call | Command


def digest(items: Iterable[object]) -> str:
    """The same for the same items in any order."""
    return hashlib.sha256("\n".join(sorted(map(repr, items))).encode()).hexdigest()[:16]
