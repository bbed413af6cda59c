"""`concentration(…, after = T)` and `reaches(…)`: one point of a time course, as a value that keeps its error."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import partial
from math import isclose
from typing import TYPE_CHECKING

from tbnlang.evaluation.estimates import Estimate, Unknown
from tbnlang.evaluation.options import resolve
from tbnlang.evaluation.values import Value, as_molar, describe
from tbnlang.model import INF, Polymer, TbnError
from tbnlang.model.simulation import TIME_DIGITS
from tbnlang.model.traces import right_digits
from tbnlang.model.units import clamped, concentration_text, duration_text
from tbnlang.queries.dyes import signal_of
from tbnlang.queries.kind import Function, Question
from tbnlang.queries.kinetics import Recipe, course_of
from tbnlang.queries.reading import seconds_of
from tbnlang.queries.topic import topic
from tbnlang.runtime.budget import Stopped
from tbnlang.solve.system import Vector

if TYPE_CHECKING:
    from tbnlang.solve.kinetics.course import Course, Rough
    from tbnlang.solve.matrices import Array
    from tbnlang.solve.mixture import Mixture

_ROUNDING = 1e-12
_TIME_ERROR = 0.01  # that a time may have at most
_OF_ANY_VALUE = "timeout", "memory", "workers", "unit", "digits", "explain"


class _Watched:
    """The polymer that a question names first, or with `where` the signal of that monomer."""

    def __init__(self, question: Question, course: Course) -> None:
        polymer: Polymer = question.evaluator.polymer([question.arguments[0].value], named_first=True)
        self._course, self._budget = course, question.context.budget
        self._vector = course.rates.mixture.part.vector(polymer)
        has_condition = any(each.label == "where" for each in question.arguments)
        self._signal = signal_of(question, polymer) if has_condition else None
        self.key, self.most = (self._vector, self._signal), course.most(self._vector)

    def at(self, times: Array) -> Rough:
        found = self._course.total(times, self._terms)
        unseen = self._course.resolution(self._vector) * (self._signal is not None) * (times > 0)
        return found._replace(errors=found.errors + unseen)

    def crossing(self, level: float) -> tuple[float, float]:
        """When it first gets there, and the error of that."""
        from tbnlang.solve.kinetics.course import crossing

        curve = self.at(times := self._course.samples())
        if isclose(start := curve.values[0], level, rel_tol=_ROUNDING):
            return 0, 0
        # It can only come ever closer to nothing, or to all that its monomers allow.
        never = not level or (start < level and level >= self.most * (1 - _ROUNDING))
        return (INF, 0) if never else crossing(times, curve, level)

    def _terms(self, species: Sequence[Vector]) -> dict[Vector, int]:
        if self._signal is None:
            return {self._vector: 1}
        return self._signal.among(self._course.rates.mixture, species, self._budget)


class Courses:
    """The time courses of one statement. A question's memo has it under this class."""

    def __init__(self, mixture: Mixture, recipe: Recipe, digits: int, like: Courses | None = None) -> None:
        """If faint reactions did nothing for one that it is `like`, they are not sought again."""
        self._mixture, self._recipe, self._digits = mixture, recipe, min(digits, TIME_DIGITS)
        self._probing = like is None or any(course.parted for course in like._courses.values())
        self._courses: dict[float, Course] = {}
        self._known: dict[object, Estimate] = {}

    def concentration(self, question: Question) -> Estimate:
        """In mol/L. A rare polymer gets a lower floor, as far as that is cheap."""
        import numpy as np

        with (after := question.arguments[-1].value).span.locating():
            time = seconds_of(question.evaluator.exact(after))
        if time not in self._courses:
            self._courses[time] = course_of(self._mixture, self._recipe, time, question.options, question.notes.append)
            self._courses[time].probing = self._probing
        watched, digits = _Watched(question, course := self._courses[time]), self._digits

        def found() -> tuple[float, float]:
            (value,), (error,) = watched.at(np.array([time]))
            return float(value), float(error)

        if not watched.most:
            return Estimate.of(Fraction(0), {}, question.notes)
        if (key := (time, watched.key)) not in self._known:
            if question.stopped and course.time < time:
                question.notes.append(f"the simulation is right only up to {duration_text(course.time, down=True)}")
                raise Stopped(question.stopped)
            if not question.stopped:
                course.run(question.context)
                course.sharpen(lambda: right_digits(*found(), digits) == digits, question.context)
            self._known[key] = _estimate(*found(), digits, question)
        return self._known[key]


def _estimate(value: float, error: float, digits: int, question: Question) -> Estimate:
    unknown = Unknown(Decimal(value), Decimal(error), digits=digits, rough=True)
    return Estimate.of(Fraction(0), {unknown: Fraction(1)}, question.notes)


def _reaches(question: Question) -> Value:
    evaluator, options, node = question.evaluator, question.options, question.arguments[-1].value
    assert evaluator.outside.simulation is not None
    course: Course = evaluator.outside.simulation().course
    if (level := as_molar(given := evaluator.exact(node))) is None or level < 0:
        what = describe(given) if level is None else "below 0"
        raise node.span.error(f"`reaches` takes a concentration, but this is {what}", "as in `reaches(out, 5 nM)`")
    usual = resolve(evaluator.state.options, (), "show", evaluator.state, {})
    if replace(options, **{name: getattr(usual, name) for name in _OF_ANY_VALUE}) != usual:
        question.notes.append("`reaches` reads the last `simulate` as it is, so options of the tube go there")
    watched, digits, whole = _Watched(question, course), min(options.digits, TIME_DIGITS), course.time == course.until
    found = partial(watched.crossing, clamped(level) if level else 0)
    if whole and not question.stopped:
        course.sharpen(lambda: right_digits(*found(), digits) == digits, question.context)
    time, error = found() if course.time else (INF, 0)
    if time == INF and not whole:
        raise TbnError(f"this is not reached yet at {duration_text(course.time, down=True)}, where `simulate` stopped")
    if error == INF or error > _TIME_ERROR * time:
        message = f"it stays too close to {concentration_text(level)} to tell when it gets there"
        raise TbnError(message, "ask for a level that it clearly passes")
    if not error:
        return question.keep(INF if time else 0)
    value: Estimate = question.memo.setdefault((watched.key, level), _estimate(time, error, digits, question))
    question.show(value.text("s"))
    return value


REACHES = Function(
    ("reaches(P, LEVEL)", "reaches(M, where CONDITION, LEVEL)"), _reaches,
    topic("reaches", "when a polymer first gets to a concentration",
        "reaches(POLYMER, CONCENTRATION)\nreaches(MONOMER, where CONDITION, CONCENTRATION)",
        "It reads the last `simulate`, and is in seconds. The polymer may be rising or falling. It is `inf` if that "
        "does not happen during the run.",
        "monomer top = {a}; monomer base = {a*}; mix top + base at 10 nM", "simulate until 1 h",
        "show reaches({top, base}, 5 nM)", "assert reaches(top, 1 nM) < 10 min",
    ),
)  # fmt: skip
