"""The working folder of a sitting: the bundled scripts, the page's files, and what `draw` and `export` write."""

import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from tbnlang import resources
from tbnlang.model.errors import NotInstalled

_MOST_BYTES = 100 * 2**20  # written by one entry; the page keeps them all in memory
_MOST_FILES = 200


def shipped() -> dict[str, Path]:
    """By the names that the lessons and the page use."""
    folders = (resources.bundled("examples"), *(resources.bundled("course") / f for f in ("exercises", "solutions")))
    files = (path for folder in folders for path in sorted(folder.iterdir()) if path.suffix in (".tbn", ".pil"))
    return {f"{path.parent.name}/{path.name}": path for path in files}


class WorkFolder:
    def __init__(self, path: Path) -> None:
        """Whatever was there is removed."""
        self.path = path
        shutil.rmtree(path, ignore_errors=True)
        self._shipped = {name: file.read_text(encoding="utf-8") for name, file in shipped().items()}
        self._texts: dict[str, str] = {}
        self._bytes = self._files = 0

    def hold(self, own: Mapping[str, str]) -> None:
        """Starts an entry. The page's files are as it has them, whatever a script has written over them."""
        self._bytes = self._files = 0
        texts = {**self._shipped, **own}
        for name in self._texts.keys() - texts.keys():
            with suppress(OSError):
                (self.path / name).unlink()
        for name, text in texts.items():
            if self._texts.get(name) != text:
                with suppress(OSError):  # one with a folder's name must not keep the others from running
                    (file := self.path / name).parent.mkdir(parents=True, exist_ok=True)
                    file.write_bytes(text.encode(errors="replace"))
        self._texts = texts

    def collect(self, written: Path) -> bytes:
        """The content of a file that this entry has written, for the page."""
        self._texts.pop((file := written.resolve()).relative_to(self.path).as_posix(), None)
        self._bytes, self._files = self._bytes + file.stat().st_size, self._files + 1
        if self._bytes > _MOST_BYTES or self._files > _MOST_FILES:
            file.unlink()
            most = f"{_MOST_FILES} files or {_MOST_BYTES // 2**20} MB"
            raise NotInstalled(f"the browser takes at most {most} from one run")
        return file.read_bytes()
