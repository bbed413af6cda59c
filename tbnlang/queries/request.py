"""A query's subjects and clauses as values, which a statement and the Python API both build."""

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from tbnlang.evaluation.values import Polymers
from tbnlang.model import Polymer, TbnError
from tbnlang.model.condition import Condition
from tbnlang.model.pairing import Pairing
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.source import Span, error_at


class Subject(NamedTuple):
    """Polymers as they were given, not yet held against the counts. They have a `span` if they were given as text."""

    polymers: Polymers
    span: Span | None = None

    def error(self, message: str, hint: str | None = None) -> TbnError:
        return error_at(self.span, message, hint)

    def locating(self) -> AbstractContextManager[None]:
        return self.span.locating() if self.span else nullcontext()


@dataclass(frozen=True, kw_only=True)
class Request:
    """What one query is asked. Each field is a clause, and None where that is not given. A `limit` of None is `all`."""

    subjects: Sequence[Subject] = ()
    limit: int | None = None
    count_only: bool = False
    where: Condition | None = None
    within: int | float | None = None  # the only float is infinity
    containing: Polymer | None = None
    excluded: Sequence[Subject] = ()
    unsaturated: bool = False
    above: Fraction | None = None  # mol/L
    without: Sequence[Subject] | None = None
    quantity: ast.Expression | None = None  # what `vary` evaluates again and again
    percent: Fraction = Fraction(0)
    of: Subject | None = None
    samples: int = 0
    until: float = 0.0  # seconds
    # These come only from another tool's constraints file.
    from_a_file: bool = False
    pairings: Sequence[Pairing] = ()
    matching: Sequence[tuple[Polymer, bool]] = ()  # what a polymer has to hold, and whether it may hold nothing else
