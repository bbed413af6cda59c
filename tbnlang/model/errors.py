"""The one error that bad input raises."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice


@dataclass(frozen=True)
class Place:
    """A stretch of one line of input. Lines and columns count from 1."""

    file: str
    line: int
    column: int
    text: str
    width: int = 1


class TbnError(Exception):
    """Bad input. `place` is where it is; `trail` holds the uses and imports that led there, innermost first."""

    def __init__(self, message: str, hint: str | None = None, place: Place | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.hint = hint
        self.place = place
        self.trail: list[tuple[str, Place]] = []

    def __str__(self) -> str:
        where = f"{self.place.file}:{self.place.line}:{self.place.column}: " if self.place else ""
        return where + with_hint(self)


def with_hint(error: TbnError) -> str:
    return error.message + (f" ({error.hint})" if error.hint else "")


class NotInstalled(TbnError):
    """The refusal of a query that this machine is not set up for.

    It needs a program or a library that is not here. The hint says how to get that.
    """


class SolverError(Exception):
    """A solver failed, or its answer did not pass the exact check. Never the user's fault."""


def suggest(word: str, known: Iterable[str], cutoff: float = 0) -> str | None:
    """A "did you mean" for the known word nearest to `word`, if any is near."""
    by_fold = {name.casefold(): name for name in islice(known, 20_000) if name != word}
    cutoff = cutoff or (0.5 if len(word) <= 4 else 0.6)
    close = difflib.get_close_matches(word.casefold()[:100], by_fold, n=1, cutoff=cutoff)
    return f"did you mean `{by_fold[close[0]]}`?" if close else None
