"""An integer linear program, independent of the solver or file that it goes to."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal

from tbnlang.model import SolverError, TbnError, limits

Terms = list[tuple[int, int]]  # (variable, coefficient)
Values = list[int]  # one for each variable
OnSolution = Callable[[Values], None]
SOLVER_LIMIT = 2**62  # CP-SAT refuses a model in which a sum could pass this, so an end beyond it says no more


class TooLarge(TbnError):
    """The refusal of numbers that no solver can hold."""

    def __init__(self) -> None:
        message = "the numbers in this query are past the solver's limit of 62 bits"
        super().__init__(message, "use smaller counts, or `inf`")


@dataclass
class Constraint:
    """One row: a sum between two ends, of which None is open."""

    terms: Terms
    low: int | None
    high: int | None


@dataclass
class Program:
    """An integer linear program.

    Variables are numbered from 0 and have finite bounds. The objective, if any, is minimised.

    `kind` is a hint that changes no optimum: a `small` one is solved often, a `symmetric` one repeats its parts, and
    a `logical` one is mostly choices, of which its linear relaxation says little. `patience` is an amount of work,
    about a second's for each unit, after which a back end may give up.
    """

    bounds: list[tuple[int, int]] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)
    rows: list[Constraint] = field(default_factory=list)
    objective: Terms | None = None
    kind: Literal["plain", "small", "symmetric", "logical"] = "plain"
    patience: float | None = None
    _derived: set[int] = field(default_factory=set)

    def variable(self, high: int, low: int = 0, label: str = "") -> int:
        self.bounds.append((low, high))
        self.labels.append(label)
        return len(self.bounds) - 1

    def require(self, terms: Iterable[tuple[int, int]], low: int | None = None, high: int | None = None) -> None:
        self.rows.append(Constraint(gather(terms), low, high))

    def span(self, terms: Terms) -> tuple[int, int]:
        """The least and greatest value of a sum, by the variables' bounds alone."""
        ends = [sorted(c * end for end in self.bounds[v]) for v, c in terms]
        return sum(low for low, _ in ends), sum(high for _, high in ends)

    def widest(self) -> int:
        """The greatest range of any variable that has to be searched for."""
        return max((high - low for v, (low, high) in enumerate(self.bounds) if v not in self._derived), default=0)

    def largest(self) -> int:
        """The greatest size of any number in it."""
        numbers = [n for ends in self.bounds for n in ends] + [n for _, n in gather(self.objective or [])]
        for row in self.rows:
            numbers += [row.low or 0, row.high or 0, *(n for _, n in row.terms)]
        return max(map(abs, numbers), default=0)

    def is_modest(self) -> bool:
        """Whether the numbers of any row add up within 32 bits, so that a solver can be trusted to simplify it."""
        return self.largest() <= 2**31 // limits.SLOT_VARIABLES

    def indicator(self, terms: Terms, least: int) -> int:
        """A new variable that is 1 exactly when the sum is at least `least`. Being fixed, it repeats no solution."""
        low, high = self.span(terms)
        if not low < least <= high:
            return self.variable(int(least <= low), int(least <= low))
        flag = self.variable(1)
        self.require([*terms, (flag, low - least)], low=low)
        self.require([*terms, (flag, least - 1 - high)], high=least - 1)
        return flag

    def positive_part(self, terms: Terms) -> int:
        """A new variable that equals max(0, sum)."""
        low, high = self.span(terms)
        self._derived.add(part := self.variable(max(high, 0)))
        if high > 0:
            above = self.indicator(terms, 1)
            difference = [(part, 1), *scaled(terms, -1)]
            self.require(difference, low=0)
            self.require([*difference, (above, max(-low, 0))], high=max(-low, 0))
            self.require([(part, 1), (above, -high)], high=0)
        return part

    def allows(self, values: Sequence[int]) -> bool:
        good = all(low <= value <= high for (low, high), value in zip(self.bounds, values, strict=True))
        for row in self.rows:
            total = evaluate(row.terms, values)
            good = good and (row.low is None or total >= row.low) and (row.high is None or total <= row.high)
        return good

    def verify(self, values: Sequence[int]) -> None:
        """Check a solver's answer in exact integers."""
        if not self.allows(values):
            raise SolverError("a solver returned values that break its constraints")


def gather(terms: Iterable[tuple[int, int]]) -> Terms:
    """The same sum with each variable once."""
    total: dict[int, int] = {}
    for variable, coefficient in terms:
        total[variable] = total.get(variable, 0) + coefficient
    return [term for term in total.items() if term[1]]


def scaled(terms: Iterable[tuple[int, int]], factor: int) -> Terms:
    return [(variable, coefficient * factor) for variable, coefficient in terms]


def evaluate(terms: Iterable[tuple[int, int]], values: Sequence[int]) -> int:
    return sum(values[variable] * coefficient for variable, coefficient in terms)
