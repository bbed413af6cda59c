"""The lessons and exercises. `TBN_REDRAW=1 pytest tests/project/test_course.py` renews the pictures."""

import os
import re
import shutil
from pathlib import Path

import pytest

from tbnlang.cli import run
from tbnlang.course.exercise import CHECKS
from tests.support.running import shown, tbn

DOCS = Path(__file__).resolve().parents[2] / "docs"
COURSE = DOCS / "course"
LESSONS = sorted(COURSE.glob("[0-9]*.md"))
EXERCISES = sorted((COURSE / "exercises").glob("*.tbn"))
RING = "note: `design` redefines `B[0]`, `B[1]`, `B[2]`, `B[3]`, `B[4]`, `B[5]`, `T[0]`, `T[1]` and 4 more\n"
NOTES = {"8-design": RING * 2}

each_lesson = pytest.mark.parametrize("lesson", LESSONS, ids=lambda path: path.stem)
each_exercise = pytest.mark.parametrize("exercise", EXERCISES, ids=lambda path: path.stem)


def read(path):
    return path.read_text(encoding="utf-8")


def solution(exercise):
    return COURSE / "solutions" / exercise.name


@each_lesson
def test_lesson_runs_and_draws_the_pictures_that_it_shows(lesson, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```tbn\n(.*?)```", read(lesson), re.DOTALL)
    assert run([word for block in blocks for word in ("-e", block)]) == 0
    assert capsys.readouterr().err == NOTES.get(lesson.stem, "")
    assert {path.name for path in tmp_path.iterdir()} == set(re.findall(r"\(pictures/(.*?)\)", read(lesson)))
    if os.environ.get("TBN_REDRAW"):
        for picture in tmp_path.iterdir():
            shutil.copyfile(picture, COURSE / "pictures" / picture.name)


@each_lesson
def test_lesson_is_listed_and_lists_its_exercises(lesson):
    assert f"({lesson.name})" in read(COURSE / "README.md")
    own = [
        exercise.name for exercise in EXERCISES if exercise.name.partition("-")[0][:-1] == lesson.name.partition("-")[0]
    ]
    assert own and re.findall(r"\(exercises/(.*?)\)", read(lesson)) == own


@pytest.mark.parametrize("page", [*sorted(COURSE.glob("*.md")), DOCS / "library.md"], ids=lambda path: path.stem)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((.*?)\)", read(page))
    assert links and [link for link in links if not (page.parent / link).exists()] == []


@each_exercise
def test_exercise_fails_until_it_is_solved(exercise):
    assert run([str(exercise), "--safe"]) == 1
    assert run([str(solution(exercise)), "--safe"]) == 0


@each_exercise
def test_solution_changes_only_the_marked_lines(exercise):
    def code(path):
        return [line for line in read(path).split("\n") if not line.startswith("#")]

    for given, solved in zip(code(exercise), code(solution(exercise)), strict=True):
        assert given == solved or given.endswith("# <- change this")
    checks = read(exercise).partition(CHECKS)[2]
    assert "assert" in checks and "change this" not in checks
    assert read(solution(exercise)).endswith(CHECKS + checks)


@each_exercise
def test_an_untouched_exercise_does_not_print_its_answer(exercise):
    """Neither a number nor a polymer that the solution brings in, nor the configuration whose merges are asked for."""
    handed, printed = read(exercise), tbn(exercise).err
    solved = "".join(
        line for line in read(solution(exercise)).splitlines(True) if line[0] != "#" and line not in handed
    )
    values = [shown(f"show {value}") for value in re.findall(r"^let \w+ = (.*)", solved, re.MULTILINE)]
    assert not set(values) & set(re.findall(r" is ([\d/]+)", printed))
    polymers = [
        {frozenset(each.split(", ")) for each in re.findall(r"{(.*?)}", text)} for text in (solved, printed, handed)
    ]
    assert not (polymers[0] & polymers[1]) - polymers[2]
    assert "let answer" not in handed or "{" not in printed
