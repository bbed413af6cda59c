"""Marks submissions: python mark.py SUBMISSIONS EXERCISE...

SUBMISSIONS has one folder for each student. An EXERCISE is your own copy of the file that was handed out.
"""

from __future__ import annotations

import io
import json
import subprocess
import sys
from pathlib import Path

CHECKS = "# Checks: change nothing below this line."
SECONDS_PER_QUERY = 10
SECONDS_PER_FILE = 60


def checks(exercise: Path) -> str:
    return exercise.read_text(encoding="utf-8").partition(CHECKS)[2]


def arguments(exercise: Path) -> list[str]:
    """An import takes only declarations, so the assertions that run are the instructor's, not the student's."""
    statements = [f'import "{exercise.name}"', "set weight = none, max_size = none", checks(exercise)]
    flags = ["--safe", "--json", "--timeout", str(SECONDS_PER_QUERY)]
    return flags + [word for statement in statements for word in ("-e", statement)]


def mark(student: Path, exercise: Path) -> str:
    if not (student / exercise.name).is_file():
        return "missing"
    # Without -P, Python would import modules from the student's folder.
    command = [sys.executable, "-P", "-m", "tbnlang", *arguments(exercise)]
    try:
        run = subprocess.run(command, cwd=student, capture_output=True, timeout=SECONDS_PER_FILE)
    except subprocess.TimeoutExpired:
        return "out of time"
    if run.returncode not in (0, 1):
        return "out of time" if run.returncode == 3 else "error"
    answers = [json.loads(line) for line in run.stdout.splitlines()]
    holds = [answer["holds"] for answer in answers if answer["query"] == "assert"]
    return f"{'solved' if run.returncode == 0 else 'failed'} ({holds.count(True)} of {len(holds)} checks)"


def main(words: list[str]) -> None:
    if len(words) < 2 or not Path(words[0]).is_dir():
        sys.exit(__doc__)
    submissions, *given = map(Path, words)
    exercises = [file for path in given for file in (sorted(path.glob("*.tbn")) if path.is_dir() else [path])]
    for exercise in exercises:
        if not exercise.is_file() or "assert" not in checks(exercise):
            sys.exit(f"{exercise} is not an exercise: it needs to be a file with assertions below the line\n{CHECKS}")
    for student in sorted(path for path in submissions.iterdir() if path.is_dir()):
        for exercise in exercises:
            print(student.name, exercise.stem, mark(student, exercise), sep="\t", flush=True)


if __name__ == "__main__":
    if isinstance(sys.stdout, io.TextIOWrapper):  # a student's name may not fit the system's code page
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    main(sys.argv[1:])
