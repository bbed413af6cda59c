"""Finds the file that a student has handed in for each exercise."""

import os
import re
import shutil
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from tbnlang.course.archives import Unpacker, is_read, is_zip
from tbnlang.course.exercise import Exercise
from tbnlang.course.judging import Mark
from tbnlang.course.roster import DEEPEST, Student, listing
from tbnlang.course.uploads import FileNames, Upload, copy_numbers, folded
from tbnlang.formats.decoding import read_source
from tbnlang.layout.notation import list_text
from tbnlang.model import TbnError, limits

_ZIPS_DEEP = 2  # a student's zip file, and one inside it


class _File(NamedTuple):
    """One file of a student.

    `shown` is its path as it was handed in, and `name` the student's name for it, in small letters.

    `path` is None if it is not a file of the student's own.
    """

    name: str
    shown: PurePosixPath
    path: Path | None
    upload: Upload | None


class _HandedIn:
    """All the files of one student. Those of a zip file or an upload are in the scratch folder."""

    def __init__(self, student: Student, names: FileNames, scratch: Path) -> None:
        self._names = names
        self.files: list[_File] = []
        self.skipped: list[str] = []
        self.faults: list[str] = []
        self._unpacker = Unpacker(scratch, limits.STUDENT_FILES, limits.STUDENT_BYTES)
        for path in student.handed:
            if os.path.isdir(path):
                self._walk(path, PurePosixPath(), path, None, DEEPEST, _ZIPS_DEEP)
            else:
                self._add(path, PurePosixPath(path.name), path.parent, None, _ZIPS_DEEP)
        self._set_apart([path for path in student.handed if not os.path.isdir(path)])

    def _walk(self, folder: Path, shown: PurePosixPath, own: Path, named: Upload | None, depth: int, zips: int) -> None:
        """A student may hand in a whole copy of the course, with its solutions."""
        for entry in listing(folder):
            if not os.path.isdir(entry) or os.path.islink(entry):
                self._add(entry, shown / entry.name, own, named, zips)
            elif depth and entry.name.lower() != "solutions":
                self._walk(entry, shown / entry.name, own, named, depth - 1, zips)
            else:
                self.skipped.append(f"`{shown / entry.name}/`")

    def _add(self, path: Path, shown: PurePosixPath, own: Path, named: Upload | None, zips: int) -> None:
        upload = self._names.upload(path.name)
        name, named = folded(upload.name if upload else path.name), named or upload
        is_own = os.path.isfile(path) and Path(os.path.realpath(path)).is_relative_to(os.path.realpath(own))
        if not (is_own and zips and is_zip(path)):
            self.files.append(_File(name, shown, path if is_own else None, named))
            return
        try:
            folder = self._unpacker.unpack(path)
        except TbnError as error:
            self.faults.append(f"`{shown}` {error.message}")
        else:
            self._walk(folder, shown, folder, named, DEEPEST + 1, zips - 1)  # it may wrap all in one more folder

    def _set_apart(self, loose: list[Path]) -> None:
        """Uploads lie beside those of the classmates, and under other names. An import is to see neither."""
        folder = self._unpacker.new_folder()
        for i, file in sorted(enumerate(self.files), key=lambda each: each[1].upload.turn if each[1].upload else 0):
            if file.path in loose and file.path and file.upload and is_read(file.name):
                self.files[i] = file._replace(path=shutil.copyfile(file.path, folder / file.path.name))
                shutil.copyfile(file.path, folder / file.upload.name)


def submissions_of(
    student: Student, exercises: Sequence[Exercise], names: FileNames, scratch: Path, encoding: str | None
) -> list[tuple[Path | Mark, list[str]]]:
    """For each exercise, the file or else the mark, and remarks."""
    try:
        work = _HandedIn(student, names, scratch)
    except OSError as error:
        return [(Mark("not marked", f"the folder cannot be read: {error.strerror}"), [])] * len(exercises)
    copies: list[list[_File]] = [[] for _ in exercises]
    others: list[_File] = []
    for file in work.files:
        (others if (i := names.exercise(file.name)) is None else copies[i]).append(file)
    found: list[tuple[Path | Mark, list[str]]] = []
    for exercise, own in zip(exercises, copies, strict=True):
        if own:
            latest, remarks = _latest(own, exercise, encoding)
            found.append((latest, remarks + work.faults))
        elif work.faults:
            found.append((Mark("error"), work.faults))
        else:
            near = sorted(others, key=lambda file: not file.name.startswith(folded(exercise.path.stem)))
            found.append((_missing(exercise, [*near, *(file for each in copies for file in each)], work.skipped), []))
    return found


def _named(files: Sequence[_File]) -> str:
    return list_text([f"`{file.shown}`" for file in files], 3)


def _missing(exercise: Exercise, files: Sequence[_File], skipped: list[str]) -> Mark:
    there = f", only {_named(files)}" if files else "" if skipped else ", and nothing else was handed in"
    return Mark("missing", f"there is no `{exercise.path.name}`{there}").noting(
        [f"not searched: {list_text(skipped, 3)}"] * bool(skipped)
    )


def _latest(copies: list[_File], exercise: Exercise, encoding: str | None) -> tuple[Path | Mark, list[str]]:
    def number(file: _File) -> tuple[int, tuple[int, ...]]:
        return file.upload.turn if file.upload else 0, copy_numbers(file.name[len(folded(exercise.path.stem)) :])

    def rank(file: _File) -> tuple[object, ...]:
        around = copy_numbers(str(file.shown.parent))
        worked_on = not _is_blank(file, exercise, encoding)
        return number(file), worked_on, not file.name.endswith(".txt"), -len(file.shown.parts), around

    chosen, *rest = sorted(copies, key=rank, reverse=True) if len(copies) > 1 else copies
    if chosen.path is None:
        return Mark("error", f"{_named([chosen])} is not a file in the student's own folder"), []
    why = ", the latest by number" * any(number(file) < number(chosen) for file in rest)
    remarks = [f"this is {_named([chosen])}{why}, not {_named(rest)}"] * bool(rest)
    return chosen.path, remarks + ["handed in late"] * bool(chosen.upload and chosen.upload.late)


def _is_blank(file: _File, exercise: Exercise, encoding: str | None) -> bool:
    """Empty, or as it was handed out. Comments do not count."""
    with suppress(TbnError):
        text = read_source(file.path, encoding, lambda *_: None).text if file.path else "?"
        own, handed_out = (re.sub("#.*", "", each).split() for each in (text, exercise.source.text))
        return own in ([], handed_out)
    return False
