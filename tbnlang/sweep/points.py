"""One point of a `-D` sweep, in a process of its own."""

from __future__ import annotations

from collections.abc import Generator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from tbnlang.command import INTERNAL_ERROR, Job, Tally, guarded
from tbnlang.interpreter import sweeping
from tbnlang.layout.errors import warning_line
from tbnlang.layout.lines import Line
from tbnlang.model import Place, TbnError
from tbnlang.model.studies import Level, Point
from tbnlang.render.json import point_chunks
from tbnlang.render.rows import Row, row_of
from tbnlang.workers.pool import run_apart

Levels = Mapping[str, Level]


class Outcome(NamedTuple):
    """What a point comes to: an exit status, a row, and under `--json` its objects."""

    status: int
    row: Row
    objects: list[str]

    @staticmethod
    def of(point: Point, status: int, as_json: bool = True) -> Outcome:
        """`status` is 0, unless the point was ended from outside."""
        tally = Tally()
        tally.add_point(point)
        objects = "".join(point_chunks(point)).splitlines() if as_json else []
        return Outcome(status or tally.status, row_of(point), objects)

    @staticmethod
    def lost(levels: Levels, error: TbnError | None = None) -> Outcome:
        died = TbnError("the process that ran this point died", "it may have run out of memory: try `set memory`")
        return Outcome.of(Point(levels, (), error or died), INTERNAL_ERROR)


def run_locally(job: Job, points: Sequence[Levels]) -> Generator[tuple[int, Outcome | None], None, None]:
    """Each point's position and outcome, as they finish. It has none if its process died."""
    return run_apart(partial(run_point, job), points, job.flags.workers, lambda _: None)


def run_point(job: Job, levels: Levels) -> Outcome:
    """Runs in a worker. Whatever goes wrong becomes part of the outcome."""
    points, warnings = [Point(levels)], list[Line]()

    def warn(message: str, place: Place | None) -> None:
        warnings.append(warning_line(message, place))

    def work() -> None:
        defines = {name: level.text for name, level in levels.items()}
        interpreter = job.interpreter(warn, defines, workers=1)  # other points have the other cores
        interpreter.answerer.sweeping = True
        points.append(sweeping.run_point(levels, job.answers(interpreter)))

    status = guarded(work, lambda error: points.append(Point(levels, (), error)))
    outcome = Outcome.of(points[-1], status, job.flags.json)
    return outcome._replace(row=outcome.row._replace(messages=(*warnings, *outcome.row.messages)))
