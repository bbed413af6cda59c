"""The answer to `simulate`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from tbnlang.model.answers import Paged, polymer_meant
from tbnlang.model.polymer import Polymer

TIME_DIGITS = 3  # that are printed of a concentration at some time, and of a time


@dataclass(frozen=True)
class Curve:
    """One polymer's `concentrations` at the answer's `times`, with an estimate of the error of each.

    A `main` polymer is one of the start, or reaches a hundredth of the largest change.
    """

    polymer: Polymer
    concentrations: tuple[float, ...] = field(repr=False)
    errors: tuple[float, ...] = field(repr=False)
    peak: tuple[float, float] = field(repr=False)  # with its error
    halfway: tuple[float, float] | None = field(repr=False)  # likewise
    main: bool = True

    @property
    def start(self) -> float:
        return self.concentrations[0]

    @property
    def end(self) -> float:
        return self.concentrations[-1]

    @property
    def highest(self) -> float:
        return self.peak[0]

    @property
    def half_time(self) -> float | None:
        """The second at which it is first half way from its start to its end. None if it mostly comes back,
        or hardly moves."""
        return None if self.halfway is None else self.halfway[0]


class Flow(NamedTuple):
    """A net reaction, over one or more merges and splits, and about how much has gone through it."""

    reactants: tuple[tuple[Polymer, int], ...]
    products: tuple[tuple[Polymer, int], ...]
    amount: float


@dataclass(frozen=True, kw_only=True)
class Simulation(Paged):
    """The curves of some polymers, in `unit`, highest first. `answer["ROX"]` is one of them.

    The `times` are in seconds. They end at `reached`, which is before `until` if the run was cut off. `reactions` carry
    most of the change. If `rest_below` is set, nothing under that concentration can be told. A tube `at_rest` changes
    by no more.
    """

    times: tuple[float, ...] = field(default=(), repr=False)
    polymers: tuple[Curve, ...] = ()
    reactions: tuple[Flow, ...] = ()
    unit: str = "nM"
    until: float = 0.0
    reached: float = 0.0
    temperature: float = 37.0
    k_on: float = 0.0
    k_swap: float = 0.0
    changing: bool = False  # whether much of the change came in the second half
    rest_below: float | None = None
    digits: int = TIME_DIGITS
    at_rest: bool = False
    floored: bool = field(default=False, repr=False)  # whether the query has `above`
    chosen: bool = field(default=False, repr=False)  # whether the query said which polymers to list
    course: Any = field(default=None, repr=False, compare=False)  # the solver's, for `reaches`

    __iter__ = None

    def __getitem__(self, key: Polymer | str) -> Curve:
        wanted = polymer_meant(key, self.network)
        for curve in self.polymers:
            if curve.polymer == wanted:
                return curve
        raise KeyError(f"{key} is not among the polymers that are listed; `Session.concentration` asks for any")

    @property
    def shown(self) -> list[Curve]:
        """Those for the text and the picture."""
        return [
            curve for curve in self.polymers[self.already_shown :] if curve.main or self.chosen or self.already_shown
        ]


class TimeSeries(NamedTuple):
    """What a picture or a sweep takes from a simulation: concentrations by the name of their polymer.

    If it is `whole`, a polymer that it lacks is too rare to see. `soonest` is the half-time of its first large change.
    """

    unit: str
    times: Sequence[float]
    curves: Mapping[str, Sequence[float]]
    shown: Sequence[str]
    soonest: float
    whole: bool
    cut_off: bool
