"""Finds the students of a class, in a folder or a zip file as it was downloaded."""

import os
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from tbnlang.course.archives import Unpacker, is_litter, is_zip
from tbnlang.course.uploads import COPY_NUMBER, FileNames, Upload, student_names
from tbnlang.layout.notation import counted, list_text
from tbnlang.model import TbnError, limits, name_key
from tbnlang.syntax.parser import Warn

DEEPEST = 3  # folders inside a student's own, and folders around a class
USAGE = "write `tbn --mark SUBMISSIONS EXERCISES`, where SUBMISSIONS has a folder or a zip file for each student"
_OF_THE_COURSE = ("exercises", "solutions", "pictures")


class Student(NamedTuple):
    """One member of a class. `handed` are folders, zip files, and the files that Canvas or Blackboard has named."""

    name: str
    handed: list[Path]


def listing(folder: Path) -> list[Path]:
    return [folder / name for name in sorted(os.listdir(folder), key=name_key) if not is_litter(name)]


def students_in(given: Path, names: FileNames, scratch: Path, warn: Warn) -> list[Student]:
    unpacker = Unpacker(scratch, limits.CLASS_FILES, limits.CLASS_BYTES)
    try:
        folder = unpacker.unpack(given) if is_zip(given) else given
        listing(folder)
    except TbnError as error:
        raise TbnError(f"`{given}` {error.message}", "unpack it yourself, and name the folder") from None
    except (OSError, ValueError):
        raise TbnError(f"there is no folder `{given}` to read submissions from", USAGE) from None
    around = _class_in(folder, names, unpacker, is_zip(given))
    if around is None and is_zip(given):
        warn(f"`{given.name}` is marked as the work of one student", None)
        return [Student(given.stem, [given])]
    folder, wrappers = around or (folder, [])
    if not (students := _students(folder, names, warn)):
        raise TbnError(f"`{given}` has no student's folder in it", USAGE)
    if wrappers:
        warn(f"`{'/'.join(wrappers)}` is taken for the class, of {counted(len(students), 'student')}", None)
    elif len(students) == 1 and len(_members(students[0].handed[0])) > 1:
        warn(f"`{students[0].name}` is marked as one student; if it is the class, name that folder", None)
    return students


def _students(folder: Path, names: FileNames, warn: Warn) -> list[Student]:
    handed: dict[str, list[Path]] = {}
    uploads, loose = _uploads(folder, names), []
    for entry in listing(folder):
        if os.path.isdir(entry):
            handed.setdefault(entry.name, []).append(entry)
        elif entry in uploads:
            continue
        elif is_zip(entry):
            handed.setdefault(entry.stem, []).append(entry)
        elif ".tbn" in entry.name.lower():
            loose.append(entry.name)
    for entry, name in zip(uploads, student_names([*uploads.values()]), strict=True):
        handed.setdefault(name, []).append(entry)
    if handed and loose:
        warn(f"these are in no student's folder, and are not marked: {list_text(loose)}", None)
    return [Student(name, handed[name]) for name in sorted(handed, key=name_key)]


def _entries(folder: Path) -> list[Path]:
    """One that cannot be read gets its mark later."""
    with suppress(OSError):
        return listing(folder)
    return []


def _uploads(folder: Path, names: FileNames) -> dict[Path, Upload]:
    """A file such as `marks_2026_10_01.csv` only looks like one. So there are none unless some could be an answer."""
    files = (entry for entry in _entries(folder) if not os.path.isdir(entry))
    uploads = {file: named for file in files if (named := names.upload(file.name))}
    own = [named.name.lower() for named in uploads.values()]
    return uploads if any(name.endswith((".tbn", ".zip")) or names.exercise(name) is not None for name in own) else {}


def _members(folder: Path) -> list[Path]:
    """What could each be a student's. Numbered downloads of one zip file count once."""
    entries = [entry for entry in _entries(folder) if entry.name.lower() not in _OF_THE_COURSE]
    zips = {re.sub(r" ?\([0-9]+\)$", "", entry.stem): entry for entry in entries if is_zip(entry)}
    return [*filter(os.path.isdir, entries), *zips.values()]


def _class_in(
    folder: Path, names: FileNames, unpacker: Unpacker, zipped: bool, depth: int = 0
) -> tuple[Path, list[str]] | None:
    """The folder that has several students, and the names that lead to it. None if this is one student's work."""
    members = _members(folder)
    if _uploads(folder, names):
        return folder, []
    if len(members) != 1:
        return (folder, []) if _are_students(members, folder, zipped) else None
    with suppress(TbnError):  # that is then the mark of the student whose zip file it is
        if depth < DEEPEST:
            inner = unpacker.unpack(members[0]) if is_zip(members[0]) else members[0]
            if found := _class_in(inner, names, unpacker, zipped, depth + 1):
                return found[0], [members[0].name, *found[1]]
    return None


def _are_students(members: list[Path], folder: Path, zipped: bool) -> bool:
    """Students hand in files of the same names. The folders of one student, such as a week's each, have none alike."""
    scripts = [set(_scripts(member)) for member in members]
    if any(n > 1 for n in Counter(name for names in scripts for name in names).values()):
        return True
    own = any(".tbn" in entry.name.lower() for entry in _entries(folder))
    course = any(os.path.isdir(each / "exercises") for each in (folder, *members))
    return any(scripts) and not own and not course and (zipped or not all(scripts) or any(map(is_zip, members)))


def _scripts(path: Path, depth: int = DEEPEST) -> Iterator[str]:
    if is_zip(path):
        yield ".zip"
    elif os.path.isdir(path):
        if depth >= 0 and path.name.lower() != "solutions":
            for entry in _entries(path):
                yield from _scripts(entry, depth - 1)
    elif ".tbn" in (name := path.name.lower()):
        yield re.sub(f"(?:{COPY_NUMBER})+$", "", name.partition(".tbn")[0])
