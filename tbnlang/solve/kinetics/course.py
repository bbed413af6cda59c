"""A time course with its error. Two integrations go side by side, and the finer one counts while they agree.

The coarser one has a higher floor and a looser tolerance. Where they part, a still finer one starts from the beginning.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from copy import copy
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from tbnlang.model.units import duration_text
from tbnlang.runtime.route import GaveUp
from tbnlang.solve.context import Context
from tbnlang.solve.kinetics.rates import Overgrown, Rates
from tbnlang.solve.kinetics.trajectory import Trajectory
from tbnlang.solve.matrices import Array
from tbnlang.solve.portfolio import in_turn, running
from tbnlang.solve.system import Vector, holds, size

_FLOOR, _TOLERANCE = 2e-5, 1e-3  # of the first integration
_LOWER, _TIGHTER = 20, 10  # each is by so much finer than the one before
_DEEPER, _DEEPEST, _TIGHTEST = 1e4, 1e-60, 4e-5  # the same, where only a rare polymer is sought
_RELATIVE, _ABSOLUTE = 3e-3, 5e-5  # by which two may differ: a third and a half of what is promised
_WINDOW = 3  # they are compared each time that the time has grown by this factor
_FAINTEST = 1.6e-14  # of an amount: of 1 µM in 100 µL, that is one molecule
_OPENED = 0.01  # of a complex: with this much taken apart, a faint leak of it no longer matters
_SAMPLES = 16  # of each step, between which a straight line will do

Terms = Callable[[Sequence[Vector]], Mapping[Vector, int]]  # of these polymers, those in a sum, with their factors


class Rough(NamedTuple):
    """Numbers, each with an estimate of its error."""

    values: Array
    errors: Array


class Course:
    """The concentrations from `start`, in mol/L, for `until` seconds. They are known up to `time`."""

    def __init__(self, rates: Rates, start: Mapping[Vector, Fraction], until: float) -> None:
        self.rates, self.until, self.time, self.top = rates, until, 0.0, float(max(start.values()))
        self.probing = True  # whether faint reactions are sought
        self.parted = False  # whether any two integrations have
        self.start = {polymer: float(amount) for polymer, amount in start.items()}
        self._coarse = self._trajectory(_FLOOR, _TOLERANCE)
        self.fine = self._trajectory(_FLOOR / _LOWER, _TOLERANCE / _TIGHTER)

    def _trajectory(self, floor: float, tolerance: float) -> Trajectory:
        shares = {polymer: amount / self.top for polymer, amount in self.start.items()}
        return Trajectory(self.rates, shares, self.top, self.until, floor, tolerance)

    def run(self, context: Context) -> None:
        """It then seeks faint reactions, since an autocatalyst could make much of one."""
        if self.time < self.until:
            with running(context, context.plan.flux_growth):
                self._agree(self._coarse, self.fine, context)
            if self.probing:
                small = context.plan.deeper_floor.range("polymers")[1]
                self.sharpen(lambda: self._is_searched(small), context)

    def _is_searched(self, small: float) -> bool:
        """That is worth the work in a small network, and while some complex of the start has not been opened."""
        species, places = self.species, self.fine.reactions.places

        def is_opened(polymer: Vector) -> bool:
            splits = np.flatnonzero(self.fine.extents < -_OPENED * self.start[polymer] / self.top).tolist()
            return any([holds(species[k], polymer) for k in places[r]] == [False, False, True] for r in splits)

        closed = (polymer for polymer in self.start if size(polymer) > 1 and not is_opened(polymer))
        return self.fine.reactions.left_out < _FAINTEST or (len(species) > small and not any(closed))

    def sharpen(self, enough: Callable[[], bool], context: Context) -> None:
        """Lowers the floor until that is enough, or for as long as the work is allowed."""
        method = context.plan.deeper_floor

        def deepen() -> None:
            with suppress(Overgrown):
                while (floor := self._next_floor()) > _DEEPEST and self.fine.reactions.work < method.allowance / 2:
                    finer = self._trajectory(floor, min(self.fine.tolerance, _TIGHTEST))
                    finer.reactions.allowance = method.allowance
                    self._agree(self.fine, finer, context)
                    if enough():
                        return
            raise GaveUp("the network grows too large")

        if not enough():
            with suppress(GaveUp):
                in_turn(context, [(method, deepen)])

    def _next_floor(self) -> float:
        return min(self.fine.floor / _DEEPER, self.fine.reactions.left_out / _LOWER or np.inf)

    def _agree(self, coarse: Trajectory, fine: Trajectory, context: Context) -> None:
        """If it is stopped, the course is that of the pair which has agreed for longest."""
        while not all(self._windows(coarse, fine, context)):
            if fine.tolerance < _TIGHTEST**2:
                raise Overgrown
            self.parted = True
            coarse, fine = fine, self._trajectory(fine.floor / _LOWER, fine.tolerance / _TIGHTER**0.5)

    def _windows(self, coarse: Trajectory, fine: Trajectory, context: Context) -> Iterator[bool]:
        time = 0.0
        while time < self.until:
            context.progress.phase = f"at {duration_text(time, 2)}, with {len(fine.reactions.species):,} polymers"
            fine.advance(min(_WINDOW * time, self.until) or np.finfo(float).tiny, context.budget)
            coarse.advance(fine.time, context.budget)
            ends = np.array([end for end in fine.ends if end >= time])
            times, species = np.sort(np.append(ends[1:], ends[1:] - np.diff(ends) / 2)), fine.reactions.species
            found = fine.at(times, species)
            allowed = _RELATIVE * found + _ABSOLUTE * fine.reactions.scales
            yield bool((abs(found - coarse.at(times, species)) <= allowed).all())
            if (time := fine.time) >= self.time:
                self._coarse, self.fine, self.time = coarse, copy(fine), time

    @property
    def species(self) -> list[Vector]:
        return self.fine.reactions.species[: len(self.fine.amounts)]

    def most(self, polymer: Vector) -> float:
        """The concentration that its monomers allow."""
        return self.top * self.fine.reactions.most(polymer)

    def resolution(self, polymer: Vector) -> float:
        return self.fine.floor * min(self.most(polymer), self.top)

    def samples(self) -> Array:
        ends = np.array([end for end in self.fine.ends if end <= self.time])
        return np.append(ends[:-1, None] + np.diff(ends)[:, None] * np.arange(_SAMPLES) / _SAMPLES, self.time)

    def at(self, times: Array, polymers: Sequence[Vector]) -> Rough:
        """A row for each time, and a column for each polymer."""
        found, other = (self.top * each.at(times, polymers) for each in (self.fine, self._coarse))
        errors = abs(found - other) + self.fine.tolerance * found + np.array(list(map(self.resolution, polymers)))
        return Rough(found, errors * (times > 0)[:, None])

    def total(self, times: Array, terms: Terms) -> Rough:
        factors = terms(self.species)
        weights, (values, errors) = np.array(list(factors.values()), float), self.at(times, list(factors))
        return Rough(values @ weights, errors @ weights)


def crossing(times: Array, curve: Rough, level: float) -> tuple[float, float]:
    """The first time at which the curve reaches a level, and the error of that. Either can be infinite."""
    ahead = (curve.values - level) * (1 if curve.values[0] < level else -1)

    def first(gaps: Array) -> float:
        if not len(past := np.flatnonzero(gaps >= 0)) or not (k := int(past[0])):
            return 0.0 if len(past) else np.inf
        return float(np.interp(0, gaps[k - 1 : k + 1], times[k - 1 : k + 1]))

    time, earliest, latest = first(ahead), first(ahead + curve.errors), first(ahead - curve.errors)
    return time, 0 if earliest == np.inf else np.inf if latest == np.inf else max(time - earliest, latest - time)
