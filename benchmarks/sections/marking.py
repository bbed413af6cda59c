"""`--mark` on a whole class, beside one process for each file."""

import json
import random
import re
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.bench import Bench
from benchmarks.report import Report, ratio
from benchmarks.tasks import Command, Result, digest
from tbnlang import resources
from tbnlang.course.exercise import CHECKS

_SECONDS = 3600.0
_TBN = (sys.executable, "-m", "tbnlang")
_RIGHT = 0.7  # the share of submissions that are solutions; the others are untouched


def _hand_in(folder: Path, exercises: list[Path], students: int) -> None:
    """No two students have the same words in an answer, so no mark can be reused."""
    rng = random.Random(1)
    for student in range(students):
        (own := folder / f"s{student:02}").mkdir()
        for exercise in exercises:
            handed = exercise.read_text("utf-8")
            name = re.findall(r"^(?:\w+ (\w+) =|use .* as (\w+)).*change this", handed, re.MULTILINE)[0]
            text = (exercise.parents[1] / "solutions" / exercise.name).read_text("utf-8")
            text = text if rng.random() < _RIGHT else handed
            line = re.search(rf"^(?:\w+ {name[0]} =|use .* as {name[1]}\b)[^#\n]*", text, re.MULTILINE)
            assert line is not None
            if line[0].startswith("let"):
                varied = f"{line[0]} + 0 * {student}"
            elif line[0].startswith("use"):
                varied = line[0].replace(")", f", 1 + 0 * {student})")
            else:
                varied = (
                    line[0].replace("}", f", (0 * {student}) z}}", 1)
                    if "{" in line[0]
                    else f"{line[0]} + (0 * {student}) {{}}"
                )
            (own / exercise.name).write_text(text.replace(line[0], varied), "utf-8")


def one_by_one(submissions: str, *exercises: str) -> None:
    """Each file is imported in a process of its own, which then makes the checks."""
    for student in sorted(Path(submissions).iterdir()):
        for exercise in map(Path, exercises):
            checks = exercise.read_text("utf-8").partition(CHECKS)[2]
            words = [*_TBN, "--safe", "--timeout", "10", "-e", f'import "{exercise.name}"', "-e", checks]
            status = subprocess.run(words, cwd=student, capture_output=True).returncode
            print(json.dumps({"result": {0: "solved", 1: "failed"}.get(status, "error")}))


def _read(_folder: Path, output: str, seconds: float) -> Result:
    results = [json.loads(line)["result"] for line in output.splitlines()]
    counts = {result: results.count(result) for result in ("solved", "failed")}
    return Result("done", seconds, facts={**counts, "marks": digest(enumerate(results))})


def run(bench: Bench) -> Report:
    students, many = (2, 2) if bench.small else (60, 14)
    exercises = sorted((resources.bundled("course") / "exercises").glob("[1-9][a-z]-*.tbn"))[:many]
    with TemporaryDirectory() as folder:
        _hand_in(Path(folder), exercises, students)
        given, separate = (folder, *map(str, exercises)), f"import sys, {__name__} as m; m.one_by_one(*sys.argv[1:])"
        ways = {
            (old := "One process a file, in turn"): (sys.executable, "-c", separate, *given),
            "`--mark --workers 1`": (*_TBN, "--json", "--workers=1", "--mark", *given),
            (ours := "`--mark`"): (*_TBN, "--json", "--mark", *given),
        }
        tasks = {(name,): Command(words, bench.limit(_SECONDS), _read) for name, words in ways.items()}
        results = {name: result for (name,), result in bench.measure_series([tasks]).items()}
    report, shares = Report(), {name: ratio(results[old], results[name]) for name in ways}
    facts = report.agree(f"{students} students, {many} exercises", results)
    rows = [[name, facts.get("solved"), facts.get("failed"), results[name], shares[name]] for name in ways]
    report.table(["way", "solved", "failed", "time", "times as fast"], rows)
    report.at_least("`--mark` takes at most a fifth of the time of one process a file", shares[ours], 5)
    return report
