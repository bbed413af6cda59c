"""The answers that come from solving many times: `sweep` and `vary`."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple

from tbnlang.model.answers import Answer
from tbnlang.model.errors import TbnError
from tbnlang.model.tables import Tabular
from tbnlang.model.traces import DIGITS

BOND_STEP = 1  # kcal/mol, by which `vary` changes a bond each way


class Level(NamedTuple):
    """One value of a parameter, as text that reads back in. Its `size` is in mol/L if it is `molar`."""

    text: str
    size: int | Fraction | float  # the only floats are infinite
    molar: bool = False


class Parameter(NamedTuple):
    """A parameter of a sweep. Its `unit` is that of its values, or else the one that the statements use it in.

    It is `molar` if any of its values is a concentration.
    """

    name: str
    levels: tuple[Level, ...]
    unit: str = ""
    molar: bool = False


class Point(NamedTuple):
    """One run of a sweep's statements, with the answers that it gave before any error."""

    levels: Mapping[str, Level]
    answers: tuple[Answer, ...] = ()
    error: TbnError | None = None


def point_text(levels: Mapping[str, Level]) -> str:
    return ", ".join(f"{name} = {level.text}" for name, level in levels.items())


@dataclass(frozen=True, kw_only=True)
class Sweep(Answer, Tabular):
    """The answer to `sweep`. Its `points` are in order, and the last parameter changes fastest."""

    parameters: tuple[Parameter, ...] = ()
    points: tuple[Point, ...] = ()

    @property
    def unrun(self) -> int:
        """How many points a stop has left out."""
        return math.prod(len(parameter.levels) for parameter in self.parameters) - len(self.points)


class Effect(NamedTuple):
    """The value at the lower and the higher amount or energy of one thing. Either is None if it is not settled."""

    kind: Literal["monomer", "polymer", "bond"]
    name: str
    low: float | None
    high: float | None


class Spread(NamedTuple):
    """Percentiles of the value over some samples. They are right to `digits` digits, or None."""

    samples: int
    p5: float | None
    median: float | None
    p95: float | None
    digits: int


@dataclass(frozen=True, kw_only=True)
class Variation(Answer, Tabular):
    """The answer to `vary`.

    `value` is that of the `expression` as declared. It is in `unit`, which is None for a plain number. The `effects`
    come largest first. One that was cut off has those, and the samples, that were done by then.
    """

    expression: str = ""
    percent: Fraction = Fraction(0)
    unit: str | None = None
    value: float | None = None
    effects: tuple[Effect, ...] = ()
    spread: Spread | None = None
    untried: int = 0
    digits: int = DIGITS

    def is_felt(self, effect: Effect) -> bool:
        """Whether it may change a digit of the value."""
        ends = self.value, effect.low, effect.high
        return None in ends or len({f"{end:.{self.digits}g}" for end in ends}) > 1

    @property
    def felt(self) -> list[Effect]:
        return list(filter(self.is_felt, self.effects))
