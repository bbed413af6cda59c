"""The lessons, exercises and marking script. `TBN_REDRAW=1 pytest tests/test_course.py` renews the pictures."""

import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tbnlang.cli import run

DOCS = Path(__file__).resolve().parents[2] / "docs"
COURSE = DOCS / "course"
LESSONS = sorted(COURSE.glob("[0-9]-*.md"))
EXERCISES = sorted((COURSE / "exercises").glob("*.tbn"))
MARK = runpy.run_path(str(COURSE / "mark.py"))
KEY = COURSE / "exercises" / "1a-key.tbn"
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
    own = [exercise.name for exercise in EXERCISES if exercise.name[0] == lesson.name[0]]
    assert own and re.findall(r"\(exercises/(.*?)\)", read(lesson)) == own


@pytest.mark.parametrize(
    "page", [*sorted(COURSE.glob("*.md")), DOCS / "marking.md", DOCS / "library.md"], ids=lambda path: path.stem
)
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
    checks = read(exercise).partition(MARK["CHECKS"])[2]
    assert "assert" in checks and "change this" not in checks
    assert read(solution(exercise)).endswith(MARK["CHECKS"] + checks)


@each_exercise
def test_marking_tells_the_solution_from_the_handout(exercise, monkeypatch):
    for folder, status in (("exercises", 1), ("solutions", 0)):
        monkeypatch.chdir(COURSE / folder)
        assert run(MARK["arguments"](exercise)) == status


def test_marking_a_folder_of_submissions(tmp_path):
    page = read(DOCS / "marking.md")
    _, *command = re.search(r"```sh\n(.*)\n```", page)[1].split()
    submitted = {
        "ada": read(solution(KEY)),
        "ben": read(KEY),
        "deleted_checks": read(KEY).partition(MARK["CHECKS"])[0] + "assert 1 == 1\n",
        "neighbour": f'import "../ada/{KEY.name}"\n',
        "typo": "monomer key = {a, b\n",
    }
    for student, text in submitted.items():
        (tmp_path / student).mkdir()
        (tmp_path / student / KEY.name).write_text(text, encoding="utf-8")
    (tmp_path / "absent").mkdir()
    (tmp_path / "ben" / "tbnlang.py").write_text("", encoding="utf-8")  # if Python ran this, it would exit 0

    command = [str(tmp_path) if word == "submissions" else word for word in command]
    marked = subprocess.run([sys.executable, *command], cwd=DOCS.parent, capture_output=True, text=True, check=True)

    lines = marked.stdout.splitlines()
    assert lines == [
        "absent\t1a-key\tmissing",
        "ada\t1a-key\tsolved (2 of 2 checks)",
        "ben\t1a-key\tfailed (1 of 2 checks)",
        "deleted_checks\t1a-key\tfailed (1 of 2 checks)",
        "neighbour\t1a-key\terror",
        "typo\t1a-key\terror",
    ]
    assert lines[1] in page and lines[2] in page


def test_marking_stops_a_file_that_takes_too_long(monkeypatch):
    monkeypatch.setitem(MARK["mark"].__globals__, "SECONDS_PER_FILE", 0)
    assert MARK["mark"](COURSE / "solutions", KEY) == "out of time"


@pytest.mark.parametrize("words", [[], [COURSE], [KEY, KEY], [COURSE, DOCS / "library.md"], [COURSE, DOCS / "no.tbn"]])
def test_marking_refuses_what_it_cannot_mark(words):
    with pytest.raises(SystemExit, match=r"(?i)exercise"):
        MARK["main"]([str(word) for word in words])
