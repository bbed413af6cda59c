"""Finds the students' folders, the exercises, and the file that each student has handed in."""

import os
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from tbnlang.course.judging import Mark
from tbnlang.layout.notation import list_text
from tbnlang.model import TbnError, name_key
from tbnlang.syntax.parser import Warn

_DEEPEST = 3  # folders inside a student's own
_USAGE = "write `tbn --mark SUBMISSIONS EXERCISES`, where SUBMISSIONS has a folder for each student"


def _listing(folder: Path) -> list[Path]:
    """Without what systems and archives leave behind."""
    names = (name for name in os.listdir(folder) if not name.startswith((".", "__MACOSX")))
    return [folder / name for name in sorted(names, key=name_key)]


def students_in(folder: Path, warn: Warn) -> list[Path]:
    try:
        entries = _listing(folder)
    except (OSError, ValueError):
        raise TbnError(f"there is no folder `{folder}` to read submissions from", _USAGE) from None
    if not (students := [entry for entry in entries if os.path.isdir(entry)]):
        raise TbnError(f"`{folder}` has no student's folder in it", _USAGE)
    if loose := [entry.name for entry in entries if entry.suffix in (".tbn", ".zip") and entry not in students]:
        warn(f"these are in no student's folder, and are not marked: {list_text(loose)}", None)
    return students


def exercises_in(given: Sequence[Path]) -> list[Path]:
    """A folder stands for its scripts, or a copy of the course for its exercises."""
    if not given:
        raise TbnError("`--mark` needs your own copies of the exercises too", _USAGE)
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


def _files(folder: Path, depth: int = _DEEPEST) -> list[Path]:
    """The nearest first. A student may hand in a whole copy of the course, with its solutions."""
    entries = _listing(folder)
    inner = [e for e in entries if depth and os.path.isdir(e) and not os.path.islink(e) and e.name != "solutions"]
    files = [*entries, *(file for each in inner for file in _files(each, depth - 1))]
    return sorted(files, key=lambda file: len(file.parts))


def submissions_of(student: Path, exercises: Sequence[Path]) -> list[tuple[Path | Mark, str]]:
    """For each exercise, the file or else the mark, and a remark. Letter case and an editor's `.txt` are forgiven."""
    try:
        files = [(unicodedata.normalize("NFC", file.name).casefold(), file) for file in _files(student)]
    except OSError as error:
        return [(Mark("not marked", f"the folder cannot be read: {error.strerror}"), "")] * len(exercises)

    def named(some: Sequence[Path]) -> str:
        return list_text([f"`{file.relative_to(student).as_posix()}`" for file in some], 3)

    found: list[tuple[Path | Mark, str]] = []
    for exercise in exercises:
        name, stem = (unicodedata.normalize("NFC", text).casefold() for text in (exercise.name, exercise.stem))
        copies = [file for own, file in files if own in (name, f"{name}.txt", f"{stem}.txt")]
        copies.sort(key=lambda file: (file.suffix.lower() == ".txt", len(file.parts)))
        if not copies:
            others = [file for own, file in files if own.startswith(stem)]
            found.append(
                (Mark("missing", f"there is no `{exercise.name}`" + f", only {named(others)}" * bool(others)), "")
            )
        elif not (
            os.path.isfile(copies[0]) and Path(os.path.realpath(copies[0])).is_relative_to(os.path.realpath(student))
        ):
            found.append((Mark("error", f"{named(copies[:1])} is not a file in the student's own folder"), ""))
        else:
            found.append((copies[0], f"this is {named(copies[:1])}, not {named(copies[1:])}" * (len(copies) > 1)))
    return found
