"""Entries from earlier sessions."""

import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice
from pathlib import Path

from prompt_toolkit.history import FileHistory

_ENTRIES_READ = 5_000
_LONGEST_KEPT = 20_000


def history_path() -> Path:
    if chosen := os.environ.get("TBN_HISTORY"):
        return Path(os.path.expanduser(chosen))
    if sys.platform == "win32":
        folder = os.environ.get("LOCALAPPDATA") or "~/AppData/Local"
    elif sys.platform == "darwin":
        folder = "~/Library/Application Support"
    else:
        folder = os.environ.get("XDG_DATA_HOME") or "~/.local/share"
    return Path(os.path.expanduser(folder), "tbn", "history")


class History(FileHistory):
    """The earlier entries at the prompt.

    If its file cannot be read or written, the history lasts for this session only.
    """

    def __init__(self) -> None:
        self._path = history_path()
        super().__init__(str(self._path))

    def load_history_strings(self) -> Iterable[str]:
        with suppress(OSError):
            return list(islice(super().load_history_strings(), _ENTRIES_READ))
        return []

    def store_string(self, string: str) -> None:
        with suppress(OSError, UnicodeError):
            if len(string) <= _LONGEST_KEPT:
                self._path.parent.mkdir(parents=True, exist_ok=True)
                os.close(os.open(self._path, os.O_CREAT | os.O_WRONLY, 0o600))
                super().store_string(string)
