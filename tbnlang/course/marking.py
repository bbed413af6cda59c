"""`--mark`: has each submission marked in a worker, and reports in order."""

import json
import os
import re
import sys
from collections import Counter
from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import asdict, replace
from pathlib import Path
from tempfile import TemporaryDirectory

from tbnlang.command import DONE, INTERNAL_ERROR, INTERRUPTED, Flags
from tbnlang.course.exercise import Exercise
from tbnlang.course.judging import Judge, Mark
from tbnlang.course.roster import USAGE, students_in
from tbnlang.course.submissions import submissions_of
from tbnlang.course.uploads import FileNames
from tbnlang.formats.exports import spreadsheet
from tbnlang.formats.locating import locate_from_here
from tbnlang.formats.writing import write_files
from tbnlang.layout.errors import harmless
from tbnlang.layout.lines import Line
from tbnlang.layout.notation import counted
from tbnlang.model import TbnError, name_key
from tbnlang.model.tables import Cell, Column, Table
from tbnlang.runtime.memory import capacity
from tbnlang.solve.context import Context
from tbnlang.terminal import outlets
from tbnlang.terminal.console import Console
from tbnlang.terminal.progress import showing_progress
from tbnlang.workers.pool import how_many, run_apart

_QUERY_SECONDS = 10.0
_QUERIES_A_FILE = 6  # a whole file has the time of this many
_LEAST_FILE_SECONDS = 5.0  # a new process has to start within it
_LONGEST_REASON = 400
# A spreadsheet would drop the zeros of 007, and make a date of 3-4.
_CHANGED_AS_A_NUMBER = re.compile(r"(?![1-9][0-9]{0,10}$)[0-9.][-+0-9.,:/%eE ]*|(?i:true|false)")


def mark_class(flags: Flags, console: Console) -> int:
    """The exit status says whether the marking worked, whatever the marks are."""
    with TemporaryDirectory(prefix="tbn-mark-", ignore_cleanup_errors=True) as scratch:
        return _mark_class(flags, console, Path(scratch))


def _mark_class(flags: Flags, console: Console, scratch: Path) -> int:
    submissions, *given = (locate_from_here(word) for word in flags.mark or ())
    names = FileNames(paths := _exercises_in(given))
    students = students_in(submissions, names, scratch, console.warn)
    exercises = [Exercise.read(path, flags.encoding, console.warn) for path in paths]
    table = None if flags.csv is None else _table_file(flags.csv)
    rows = [(student, i) for student in students for i in range(len(paths))]
    found = [
        each for student in students for each in submissions_of(student, exercises, names, scratch, flags.encoding)
    ]
    marks = {row: each.noting(remarks) for row, (each, remarks) in enumerate(found) if isinstance(each, Mark)}
    tasks = {row: (rows[row][1], each) for row, (each, _) in enumerate(found) if isinstance(each, Path)}
    order, context, printed = list(tasks), Context(), 0
    in_scratch = re.compile(re.escape(str(scratch)) + r"[/\\]\w+[/\\]")  # a path that means nothing to the reader

    def report() -> None:
        nonlocal printed
        while printed in marks:
            console.write([_line(rows[printed][0].name, paths[rows[printed][1]].stem, marks[printed], console.as_json)])
            printed += 1
        context.progress.phase = f"marked {len(marks):,} of {len(rows):,}"

    try:
        with (
            showing_progress(context, through_output=True),
            closing(_marks(flags, exercises, [*tasks.values()])) as new,
        ):
            report()
            for index, mark in new:
                row = order[index]
                marks[row] = replace(mark, reason=in_scratch.sub("", mark.reason)).noting(found[row][1])
                report()
                if outlets.ends_run(matters=table is not None):
                    return DONE
    except KeyboardInterrupt:
        left = f"interrupted: {len(rows) - printed:,} of {len(rows):,} marks are not shown"
        console.write([Line("warning", left + ", and no table was written" * bool(table))], sys.stderr)
        return INTERRUPTED
    tally = Counter(mark.result for mark in marks.values())
    results = ", ".join(f"{n:,} {result}" for result, n in tally.most_common())
    lines = [Line("heading", f"{counted(len(students), 'student')}, {counted(len(paths), 'exercise')}: {results}")]
    console.write(lines, sys.stderr)
    if table:
        cells = (_cells(student.name, paths[i].stem, marks[row]) for row, (student, i) in enumerate(rows))
        headings = ("student", "exercise", "result", "passed", "checks", "reason")
        write_files({table: spreadsheet(Table(list(map(Column, headings)), list(cells)))})
        console.write([Line("plain", harmless(f"wrote {table}"))], sys.stderr)
    return INTERNAL_ERROR if tally["not marked"] else DONE


def _exercises_in(given: Sequence[Path]) -> list[Path]:
    """A folder stands for its scripts, or a copy of the course for its exercises."""
    if not given:
        raise TbnError("`--mark` needs your own copies of the exercises too", USAGE)
    paths: dict[str, Path] = {}
    for path in given:
        folder = path / "exercises" if os.path.isdir(path / "exercises") else path
        files = sorted(folder.glob("[!.]*.tbn"), key=lambda f: name_key(f.name)) if os.path.isdir(path) else [path]
        if not files:
            raise TbnError(f"there is no exercise in `{path}`", "an exercise is a `.tbn` file")
        for file in files:
            if os.path.realpath(paths.setdefault(file.name, file)) != os.path.realpath(file):
                raise TbnError(f"two exercises are named `{file.name}`")
    return list(paths.values())


def _marks(
    flags: Flags, exercises: list[Exercise], tasks: list[tuple[int, Path]]
) -> Generator[tuple[int, Mark], None, None]:
    """The workers share half of the memory."""
    seconds, memory = flags.timeout or _QUERY_SECONDS, capacity() // 2**21 // how_many(flags.workers) or None
    limit = max(_QUERIES_A_FILE * seconds, _LEAST_FILE_SECONDS)

    def lost(late: bool) -> Mark:
        if late:
            return Mark("out of time", f"it was stopped after {limit:g} s")
        return Mark("not marked", "the process that ran it died")

    judge = Judge(exercises, seconds, memory, flags.encoding)
    return run_apart(
        judge, tasks, flags.workers, lost, limit, lambda mark: mark.checks is None and mark.result != "error"
    )


def _table_file(written: str) -> Path:
    path = locate_from_here(written)
    if path.suffix.lower() != ".csv" or not os.path.isdir(path.parent):
        raise TbnError(f"`--csv` cannot write `{written}`", "give a name that ends in .csv, in a folder that exists")
    return path


def _reason(mark: Mark) -> str:
    return harmless(mark.reason[:_LONGEST_REASON]) + "…" * (len(mark.reason) > _LONGEST_REASON)


def _line(student: str, exercise: str, mark: Mark, as_json: bool) -> Line:
    if as_json:
        return Line("plain", json.dumps({"student": student, "exercise": exercise, **asdict(mark)}))
    result = mark.result + f" ({mark.passed} of {mark.checks} checks)" * (mark.checks is not None)
    return Line("plain", "\t".join(filter(None, [harmless(student), harmless(exercise), result, _reason(mark)])))


def _cells(student: str, exercise: str, mark: Mark) -> list[Cell]:
    names = ("'" * bool(_CHANGED_AS_A_NUMBER.fullmatch(name)) + harmless(name) for name in (student, exercise))
    return [*names, mark.result, mark.passed, mark.checks, _reason(mark)]
