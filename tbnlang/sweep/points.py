"""The points of a sweep, and what running one of them gives."""

from __future__ import annotations

import itertools
import json
import math
from collections.abc import Generator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial

from tbnlang.command import INTERNAL_ERROR, Job, Tally, guarded, worst
from tbnlang.evaluation.values import Concentration
from tbnlang.interpreter.core import Interpreter
from tbnlang.layout.errors import error_lines, warning_line
from tbnlang.layout.lines import Line
from tbnlang.layout.objects import number
from tbnlang.model import Place, TbnError, limits
from tbnlang.model.answers import Answer, Assertion, Shown
from tbnlang.model.readings import Reading
from tbnlang.queries.table import BY_ANSWER
from tbnlang.render.json import answer_chunks
from tbnlang.render.text import answer_lines
from tbnlang.syntax.words import plain_letters
from tbnlang.workers.pool import run_apart


@dataclass(frozen=True)
class Choice:
    """One value of a parameter: as `-D` takes it, as JSON shows it, and exactly if it has a size."""

    text: str
    shown: int | float | str | None
    exact: int | Fraction | Concentration | None


Point = dict[str, Choice]


@dataclass
class Outcome:
    """The result of one point.

    `rows` pairs each query with its result in a few words. `objects` are JSON. `messages` are for standard error.
    """

    status: int = 0
    rows: list[tuple[str, str]] = field(default_factory=list)
    objects: list[str] = field(default_factory=list)
    messages: list[Line] = field(default_factory=list)
    readings: list[Reading] = field(default_factory=list)

    @staticmethod
    def failed(status: int, error: TbnError) -> Outcome:
        outcome = Outcome(status)
        outcome.fail(error)
        return outcome

    @staticmethod
    def died() -> Outcome:
        error = TbnError("the process that ran this point died", "it may have run out of memory: try `set memory`")
        return Outcome.failed(INTERNAL_ERROR, error)

    def fail(self, error: TbnError) -> None:
        self.rows.append(("error", error.message))
        self.objects.append(json.dumps({"query": None, "error": str(error)}))
        self.messages += error_lines(error)


def points(defines: list[tuple[str, str]]) -> list[Point]:
    """The grid, with the last parameter changing fastest."""
    axes = {name: _axis(name, text.strip()) for name, text in defines}
    if math.prod(map(len, axes.values())) > limits.SWEEP_POINTS:
        raise _too_many()
    return [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]


def _too_many() -> TbnError:
    return TbnError(f"this sweep is past the limit of {limits.SWEEP_POINTS:,} points")


def _axis(name: str, text: str) -> list[Choice]:
    if text.startswith("[") and not text.endswith("]"):
        raise TbnError(f"the list of `-D {name}` is never closed", f"for example: `-D {name}=[1,2,5]`")
    values: list[Choice] = []
    for item in text[1:-1].split(",") if text.startswith("[") else [text]:
        ends = [_value(name, end) for end in item.split("..", 1)]
        if len(ends) == 1:
            values += ends
            continue
        first, last = (end.shown for end in ends)
        if not isinstance(first, int) or not isinstance(last, int) or first > last:
            raise TbnError(f"`-D {name}={item}` is not a range", "it goes up from one whole number to another: `2..20`")
        if len(values) + last - first >= limits.SWEEP_POINTS:
            raise _too_many()
        values += [Choice(str(n), n, n) for n in range(first, last + 1)]
    return values


def _value(name: str, text: str) -> Choice:
    value = Interpreter(lambda *_: None, defines={name: text}).state.variables[plain_letters(name)]
    shown = number(value) if isinstance(value, int | Fraction) else text.strip()
    return Choice(text.strip(), shown, value if isinstance(value, int | Fraction | Concentration) else None)


def run_locally(job: Job, points: Sequence[Point]) -> Generator[tuple[int, Outcome], None, None]:
    return run_apart(partial(run_point, job), points, job.flags.workers, lambda _: Outcome.died())


def run_point(job: Job, point: Point) -> Outcome:
    """Runs in a worker. Whatever goes wrong becomes part of the outcome."""
    outcome, tally = Outcome(), Tally()

    def warn(message: str, place: Place | None) -> None:
        outcome.messages.append(warning_line(message, place))

    def work() -> None:
        defines = {name: value.text for name, value in point.items()}
        for answer in job.answers(job.interpreter(warn, defines, workers=1)):  # other points have the other cores
            tally.add(answer)
            if job.flags.json:
                outcome.objects.append("".join(answer_chunks(answer)).rstrip())
            else:
                outcome.rows.append((answer.query, _summary(answer)))
            if job.flags.plot and (kind := BY_ANSWER.get(type(answer))):
                outcome.readings += kind.readings(answer)
            elif job.flags.plot and isinstance(answer, Shown) and answer.reading:
                outcome.readings.append(answer.reading)
            if isinstance(answer, Assertion) and not answer.holds:
                outcome.messages += answer_lines(answer)

    outcome.status = worst(guarded(work, outcome.fail), tally.status)
    return outcome


def _summary(answer: Answer) -> str:
    if isinstance(answer, Assertion):
        return f"{ {True: 'ok', False: 'FAILED', None: 'undecided'}[answer.holds] }  {answer.text}"
    lines = list(answer_lines(answer))
    shown = lines[:1] + [line for line in lines[1:] if line.role == "warning"]
    words = [line.text if line.role == "code" else line.text.removeprefix("# ") for line in shown]
    if (kind := BY_ANSWER.get(type(answer))) and (gist := kind.gist(answer)):
        words.insert(1, gist)
    return "; ".join(words)
