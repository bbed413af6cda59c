"""`--course`: copies out the lessons and exercises. A file that is there already stays as it is."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from tbnlang import resources
from tbnlang.formats.locating import locate_from_here
from tbnlang.layout.errors import harmless
from tbnlang.layout.lines import Line
from tbnlang.layout.notation import counted, list_text
from tbnlang.model import TbnError

_ENDINGS = (".md", ".tbn", ".svg")


def copy_course(written: str) -> Iterator[Line]:
    if not written:
        raise TbnError("`--course` needs a folder", "for example: `tbn --course course`")
    course, folder = resources.bundled("course"), locate_from_here(written)
    names = sorted(path.relative_to(course) for path in course.rglob("*") if path.suffix in _ENDINGS)
    new, changed = 0, []
    for name in names:
        content = (course / name).read_bytes()
        if _create(folder / name, content):
            new += 1
        elif not _holds(folder / name, content):
            changed.append(name.as_posix())
    yield Line("plain", harmless(f"wrote {counted(new, 'file')} to {folder}"))
    if new < len(names):
        yield Line("plain", f"kept the {counted(len(names) - new, 'file')} already there")
    if changed:
        yield Line("plain", f"these differ from the course's own: {list_text(changed)}")
    yield Line("plain", harmless(f"start by reading {folder / 'README.md'}"))


def _create(path: Path, content: bytes) -> bool:
    """False if something has that name. A file that cannot be finished is removed, or the next run would keep it."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if os.path.lexists(path):
            return False
        with path.open("xb") as file:
            try:
                file.write(content)
                file.flush()
            except BaseException:
                with suppress(OSError):
                    file.close()
                path.unlink()
                raise
    except (OSError, ValueError) as error:
        in_the_way = isinstance(error, FileExistsError | NotADirectoryError)
        why = "a file is in the way" if in_the_way else getattr(error, "strerror", None) or error
        raise TbnError(f"cannot write `{path}`: {why}", "choose another folder") from None
    return True


def _holds(path: Path, content: bytes) -> bool:
    with suppress(OSError):
        return path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content
    return False
