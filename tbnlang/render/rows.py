"""The points of a sweep as rows: each answer in a few words, and as numbers. A worker process sends these back."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from tbnlang.layout.courses import series_of
from tbnlang.layout.errors import error_lines
from tbnlang.layout.lines import Line
from tbnlang.model.answers import Answer, Assertion, Shown
from tbnlang.model.readings import Reading
from tbnlang.model.simulation import Simulation, TimeSeries
from tbnlang.model.studies import Level, Point, Variation
from tbnlang.queries.table import BY_ANSWER
from tbnlang.render.wording import answer_lines


class Row(NamedTuple):
    """One point of a sweep. It has words by heading, and numbers. `messages` are for standard error."""

    levels: Mapping[str, Level]
    cells: Mapping[str, str]
    readings: tuple[Reading, ...] = ()
    error: str = ""
    messages: tuple[Line, ...] = ()
    courses: tuple[TimeSeries, ...] = ()


def row_of(point: Point, worded: bool = True) -> Row:
    """It has words only if `worded`, since they take the whole text of each answer."""
    cells, readings, seen, counted = dict[str, str](), list[Reading](), Counter[str](), Counter[tuple[str, str]]()
    claims = [answer for answer in point.answers if isinstance(answer, Assertion)]
    shows = Counter(answer.label for answer in point.answers if isinstance(answer, Shown))
    for answer in point.answers:
        if isinstance(answer, Assertion):
            cells["assert"] = ""
            continue
        heading = f"vary {answer.expression}" if isinstance(answer, Variation) else answer.query
        if isinstance(answer, Shown) and answer.label:
            heading = " ".join(f"{answer.label} {answer.options * (shows[answer.label] > 1)}".split())
        seen[heading] += 1
        cells[_numbered(heading, seen[heading])] = _summary(answer) if worded else ""
        for reading in _readings(answer, heading):
            counted[key := (reading.label, reading.unit)] += 1
            readings.append(reading._replace(label=_numbered(reading.label, counted[key])))
    if claims:
        cells["assert"] = _verdict(claims)
    messages = [line for claim in claims if not claim.holds for line in answer_lines(claim)]
    messages += error_lines(point.error) if point.error else []
    courses = tuple(series_of(each) for each in point.answers if isinstance(each, Simulation) and each.polymers)
    error = point.error.message if point.error else ""
    return Row(point.levels, cells, tuple(readings), error, tuple(messages), courses)


def _numbered(heading: str, n: int) -> str:
    return heading if n == 1 else f"{heading} #{n}"


def _readings(answer: Answer, heading: str) -> Iterator[Reading]:
    if kind := BY_ANSWER.get(type(answer)):
        yield from kind.readings(answer)
    elif isinstance(answer, Shown) and answer.reading:
        yield answer.reading._replace(label=heading)


def _verdict(claims: list[Assertion]) -> str:
    for holds, word in ((False, "FAILED"), (None, "undecided")):
        if n := sum(claim.holds is holds for claim in claims):
            return word if len(claims) == 1 else f"{n} of {len(claims)} {word}"
    return "ok"


def _summary(answer: Answer) -> str:
    lines = list(answer_lines(answer))
    shown = lines[:1] + [line for line in lines[1:] if line.role == "warning"]
    words = [line.text if line.role == "code" else line.text.removeprefix("# ") for line in shown]
    if isinstance(answer, Shown) and "\n" in answer.text:
        words[0] += " ..."
    if (kind := BY_ANSWER.get(type(answer))) and (gist := kind.gist(answer)):
        words.insert(1, gist)
    named = re.escape(f"{answer.expression} is ") if isinstance(answer, Variation) else r"let \w+ = "
    return re.sub(f"^{named}", "", "; ".join(words))  # the heading has the name
