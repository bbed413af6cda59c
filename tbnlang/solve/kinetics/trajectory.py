"""One integration from the start, over a reaction network that grows on the way."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np

from tbnlang.runtime.budget import Budget
from tbnlang.solve.kinetics.rates import Overgrown, Rates
from tbnlang.solve.kinetics.reactions import Reactions
from tbnlang.solve.kinetics.rosenbrock import Step, step
from tbnlang.solve.matrices import Array
from tbnlang.solve.system import Vector

_FIRST_STEP = 0.1  # of the shortest time that any reaction can take
_SAFETY, _SHORTER, _LONGER = 0.9, 0.1, 8.0  # Hairer and Wanner's rule for the next step
_SHORTEST = 1e-14  # of the time so far: rounding would swallow the step
_ROUNDING = 1e-14  # of a flux, through all stages of a step
_STEP_WORK = 200  # what a step costs besides its reactions
_UNDER_THE_FLOOR = 0.1  # an error this far under it is not controlled
_BELOW_ZERO = 1e-3  # of the error that is allowed: an amount is put back to 0 from there, at a cost to the totals


class Trajectory:
    """The amounts up to `time`, in multiples of `top`. Each step keeps its error within `tolerance` of each amount."""

    def __init__(
        self, rates: Rates, start: Mapping[Vector, float], top: float, until: float, floor: float, tolerance: float
    ) -> None:
        self.reactions, self.floor, self.tolerance = Reactions(rates, start, top, floor, until), floor, tolerance
        self.time, self.amounts, self.extents = 0.0, np.array(list(start.values())), np.zeros(0)
        self._until, self._h = until, min(_FIRST_STEP / (rates.k_swap + rates.k_on * top), until / 100)
        self.noise = 0.0  # by which the extents may be off
        self.ends: list[float] = [0.0]
        self._cubics: list[Array] = []

    @np.errstate(all="ignore")  # a step that overflows is not taken
    def advance(self, time: float, budget: Budget) -> None:
        """To that time, or past it."""
        reactions = self.reactions
        while self.time < time:
            reactions.spend(len(reactions.places) + _STEP_WORK, budget)
            h = min(self._h, self._until - self.time)
            if h < _SHORTEST * self.time or not h:
                raise Overgrown
            taken, error = self._try(h)
            self._h = h * min(max(_SAFETY * (error or 1e-10) ** -0.25, _SHORTER), _LONGER)
            if taken is None:
                continue
            if reactions.grow(np.maximum(self.amounts, taken.end), self.time + h, budget):
                self.amounts, self._h = _padded(self.amounts, len(reactions.species)), h
                continue
            self._cubics.append(taken.cubic)
            self._carry(taken, h)
            self.amounts = np.maximum(taken.end, 0)  # two that are below 0 would merge ever faster
            self.time = self._until if h == self._until - self.time else self.time + h
            self.ends.append(self.time)

    def _carry(self, taken: Step, h: float) -> None:
        """In a very long step at rest, the extents are nothing but rounding."""
        noise, change = _ROUNDING * h * self.reactions.system.traffic(taken.end), abs(taken.end - self.amounts).max()
        self.extents = _padded(self.extents, len(taken.extents)) + taken.extents * (change > noise)
        self.noise += min(noise, change)

    def _try(self, h: float) -> tuple[Step | None, float]:
        """The step, if it is good enough, and its error over what is allowed."""
        with suppress(RuntimeError, np.linalg.LinAlgError):
            taken = step(self.reactions.system, self.amounts, h)
            allowed = self.tolerance * np.maximum(abs(self.amounts), abs(taken.end))
            allowed += _UNDER_THE_FLOOR * self.floor * self.reactions.scales
            if np.isfinite(error := float((np.maximum(abs(taken.error), -taken.end / _BELOW_ZERO) / allowed).max())):
                return taken if error <= 1 else None, error
        return None, np.inf

    def at(self, times: Array, polymers: Sequence[Vector]) -> Array:
        """A row for each time, in rising order. A polymer that is not in the network has 0."""
        ends, found = np.array(self.ends), np.zeros((len(times), len(polymers)))
        places = np.array([self.reactions.index.get(polymer, -1) for polymer in polymers], int)
        steps: Array = np.clip(np.searchsorted(ends, times) - 1, 0, None)
        for k in dict.fromkeys(steps.tolist()):
            rows, cubic = slice(*np.searchsorted(steps, [k, k + 1])), self._cubics[k]
            there = (places >= 0) & (places < cubic.shape[1])
            shares = (times[rows] - ends[k]) / (ends[k + 1] - ends[k])
            found[rows, there] = shares[:, None] ** np.arange(4) @ cubic[:, places[there]]
        return np.maximum(found, 0)


def _padded(values: Array, length: int) -> Array:
    return values if len(values) == length else np.append(values, np.zeros(length - len(values)))
