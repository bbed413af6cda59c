"""The `simulate` query."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from tbnlang.model import Polymer
from tbnlang.model.simulation import Curve, Flow, Simulation
from tbnlang.model.traces import right_digits
from tbnlang.model.units import MOLAR, clamped
from tbnlang.runtime.budget import Stopped
from tbnlang.solve.context import Context
from tbnlang.solve.kinetics.course import Course, Rough, crossing
from tbnlang.solve.kinetics.lumping import lumped
from tbnlang.solve.matrices import Array
from tbnlang.solve.system import Vector, holds

_RESOLVED = 100  # a polymer is listed from so many times its resolution, where it is right to 1%
_LISTED = 1e-4  # by default, one that is not main is listed from this share of the most that it could have
_ROUNDING = 1e-12  # of a concentration, over all the steps
_MAIN = 0.01  # of the largest change: what a main polymer, or a main reaction, comes to
_EVEN_STEPS, _EARLY = 100, 20  # times are evenly spaced, but in the first twentieth of a run by their logarithms
_DECADE = 1, 1.3, 1.6, 2, 2.5, 3.2, 4, 5, 6.3, 8  # round numbers at about equal ratios
_TOLD = 10  # a change of so many times its error has a half-time
_STILL_CHANGING = 0.05  # of the largest change, in the second half of a run


def simulate(
    course: Course, context: Context, containing: Polymer | None, above: Fraction | None, limit: int | None
) -> Simulation:
    mixture, stopped, rates = course.rates.mixture, None, course.rates
    floor = None if above is None else clamped(above)
    try:
        course.run(context)
        if floor is not None:
            course.sharpen(lambda: _RESOLVED * course.fine.floor * course.top <= floor, context)
    except Stopped as stop:
        stopped = stop.reason
    unit, species = float(MOLAR[mixture.unit]), course.species
    answer = Simulation(
        query="simulate", network=mixture.network, stopped=stopped, course=course, unit=mixture.unit,
        temperature=mixture.temperature, k_on=rates.k_on, k_swap=rates.k_swap, until=course.until, reached=course.time,
    )  # fmt: skip
    if not course.time:
        return answer
    highest, change, late = _survey(course)
    least = _RESOLVED * np.array(list(map(course.resolution, species)))
    # What merely touches, and what the start loses to that, is no news while it is rare.
    dull, starting = np.zeros(len(species), bool), range(len(course.start))
    dull[[*starting, *(k for k in course.fine.reactions.touching() if k < len(species))]] = True
    scarcest = min(course.start.values())
    dull &= change < _LISTED * scarcest
    largest = float(change[(change >= least + _RESOLVED * _ROUNDING * highest) & ~dull].max(initial=0))
    usual = np.minimum(_LISTED * np.minimum(list(map(course.most, species)), course.top), _MAIN * largest or np.inf)
    wanted = mixture.part.vector(containing) if containing else ()
    floors = np.maximum(least, np.where(dull, np.inf, usual) if floor is None else floor)
    floors[starting] = floor or 0
    places = [k for k in np.flatnonzero(highest >= floors * (1 - _ROUNDING)).tolist() if holds(species[k], wanted)]
    places.sort(key=lambda k: (-float(f"{highest[k]:.3g}"), species[k]))
    main = [(highest[k] >= _MAIN * largest > 0 and not dull[k]) or k in starting for k in places[:limit]]
    times, curves = _curves(course, [species[k] for k in places[:limit]], main, unit)
    resolved, at_rest = _RESOLVED * course.fine.floor * course.top, largest < _LISTED * scarcest
    unseen = resolved if floor is not None and floor < resolved else None
    if at_rest:
        unseen = max(resolved, 2 * change.max())
    return replace(
        answer,
        stopped=stopped or ("limit" if len(curves) < len(places) else None),
        count=len(curves),
        times=times,
        polymers=curves,
        reactions=_flows(course, largest, dull, unit),
        at_rest=at_rest,
        floored=floor is not None,
        changing=bool(late > _STILL_CHANGING * largest > 0),
        rest_below=unseen and float(unseen / unit),
    )


def _survey(course: Course) -> tuple[Array, Array, float]:
    """Each polymer's highest concentration and its range; and the largest change in the second half of the run."""
    found = course.top * course.fine.at(course.samples()[::4], course.species)
    late = np.diff(course.fine.at(course.time * np.array([0.5, 1]), course.species), axis=0)
    return found.max(axis=0), np.ptp(found, axis=0), course.top * float(abs(late).max())


def _curves(
    course: Course, polymers: Sequence[Vector], main: Sequence[bool], unit: float
) -> tuple[tuple[float, ...], tuple[Curve, ...]]:
    samples = course.samples()
    values, errors = (each / unit for each in course.at(samples, polymers))
    moved = (abs(values - values[0]) > _MAIN * np.ptp(values, axis=0) + _RESOLVED * errors)[:, np.flatnonzero(main)]
    times = _times(float(samples[moved.any(axis=1)].min(initial=course.time)), course.time)
    listed, curves = course.at(np.array(times), polymers), []
    for k, polymer in enumerate(polymers):
        own, top, half_time = Rough(values[:, k], errors[:, k] + errors[-1, k] / 2), int(values[:, k].argmax()), None
        if abs(own.values[-1] - own.values[0]) > np.ptp(own.values) / 2 + _TOLD * own.errors[-1]:
            half_time = crossing(samples, own, (own.values[0] + own.values[-1]) / 2)
            half_time = half_time if right_digits(*half_time, 1) else None
        amounts, doubts = (tuple((each[:, k] / unit).tolist()) for each in listed)
        highest = float(values[top, k]), float(errors[top, k])
        curves.append(
            Curve(course.rates.mixture.part.polymer(polymer), amounts, doubts, highest, half_time, bool(main[k]))
        )
    return times, tuple(curves)


def _times(first: float, last: float) -> tuple[float, ...]:
    """They serve a linear axis, and a logarithmic one from the `first` change on."""
    decades = range(math.floor(math.log10(min(first, last / _EVEN_STEPS))), math.ceil(math.log10(last)))
    early = (time for power in decades for n in _DECADE if (time := float(f"{n}e{power}")) < 0.9 * last / _EARLY)
    even = (float(f"{last * k / _EVEN_STEPS:.12g}") for k in range(_EVEN_STEPS // _EARLY, _EVEN_STEPS))
    return 0.0, *early, *even, last


def _flows(course: Course, largest: float, dull: Array, unit: float) -> tuple[Flow, ...]:
    reactions, polymer, flows = course.fine.reactions, course.rates.mixture.part.polymer, []
    if _TOLD * course.top * course.fine.noise >= _MAIN * largest:
        return ()
    for net, extent in lumped(
        reactions.places, course.top * course.fine.extents, _LISTED * largest, len(course.start), dull
    ):
        if extent >= _MAIN * largest:
            before, after = (
                tuple((polymer(reactions.species[k]), abs(n)) for k, n in net if n * sign > 0) for sign in (-1, 1)
            )
            flows.append(Flow(before, after, extent / unit))
    return tuple(flows)
