"""What the name of a file says: whose upload it is, of which exercise, and which copy."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

COPY_NUMBER = r"[ _+]?\([0-9]{1,3}\)|[- ][0-9]{1,3}"
_FORGIVEN = re.compile(rf"(?:{COPY_NUMBER}|\.tbn|\.txt)*\.(?:tbn|txt)")
_BLACKBOARD = re.compile(r"(?P<who>.+?_.+?)_attempt_(?P<turn>[0-9]{4}(?:-[0-9]{2}){5})(?:_(?P<name>.+)|\.txt)")
_CANVAS = re.compile(r"(?P<who>.+?)(?P<late>_LATE|_late)?_(?P<id>[0-9]+)_(?P<turn>[0-9]+)_(?P<name>.+)")


class Upload(NamedTuple):
    """A file as Canvas or Blackboard names it.

    `name` is the student's own for the file, and `turn` is higher for a later upload.

    Canvas gives a student's name and `id`. Blackboard gives no `id`, and puts the assignment's title before the name.
    """

    who: str
    id: str
    name: str
    turn: int
    late: bool


def folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


class FileNames:
    """A reader of the names of uploaded files.

    It reads them with the exercises in mind. One of those may itself look like an upload, or end in a number.
    """

    def __init__(self, exercises: Sequence[Path]) -> None:
        self._names = [(folded(path.stem), folded(path.name)) for path in exercises]

    def exercise(self, file: str) -> int | None:
        """Which one it is a copy of. Letter case, an editor's `.txt` and the number of a download are forgiven."""
        name = folded(file)
        fitting = [
            (len(stem), i)
            for i, (stem, whole) in enumerate(self._names)
            if name.removesuffix(".txt") == whole or (name.startswith(stem) and _FORGIVEN.fullmatch(name, len(stem)))
        ]
        return max(fitting)[1] if fitting else None

    def upload(self, file: str) -> Upload | None:
        if self.exercise(file) is not None:
            return None
        if match := _BLACKBOARD.fullmatch(file):  # without a name, it is the receipt
            return Upload(match["who"], "", match["name"] or file, int(match["turn"].replace("-", "")), False)
        if match := _CANVAS.fullmatch(file):
            return Upload(match["who"], match["id"], match["name"], int(match["turn"]), bool(match["late"]))
        return None


def student_names(uploads: Sequence[Upload]) -> list[str]:
    """One for each upload. Namesakes keep their numbers."""
    people = {(each.who, each.id) for each in uploads}
    namesakes = Counter(who for who, _ in people)
    titled: dict[str, list[list[str]]] = {}
    for who, number in people:
        if not number:
            titled.setdefault(who.partition("_")[0], []).append(who.split("_")[:-1])
    titles = {first: _title_words(heads) for first, heads in titled.items()}

    def name(who: str, number: str) -> str:
        if number:
            return who if namesakes[who] == 1 else f"{who}_{number}"
        return who.split("_", titles[who.partition("_")[0]])[-1]

    return [name(each.who, each.id) for each in uploads]


def _title_words(heads: list[list[str]]) -> int:
    """Both a title and a name can hold `_`. The title is what all students have in common."""
    common = takewhile(lambda words: len(set(words)) == 1, zip(*heads, strict=False))
    return len(list(common)) if len(heads) > 1 else 1


def copy_numbers(text: str) -> tuple[int, ...]:
    return tuple(int(number.strip(" _+()-")) for number in re.findall(COPY_NUMBER, text))
