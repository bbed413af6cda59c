"""From a file's name as a user writes it to the file."""

import os
import unicodedata
from pathlib import Path

from tbnlang.model import TbnError


def spellings(folder: Path, name: str) -> list[str]:
    """The entries of a folder that read as this name. An accent can be part of its letter, or follow it."""
    if name.isascii():
        return []
    wanted = unicodedata.normalize("NFC", name)
    try:
        return sorted(entry for entry in os.listdir(folder) if unicodedata.normalize("NFC", entry) == wanted)
    except (OSError, ValueError):
        return []


def locate(written: str, folder: str = "") -> Path:
    """Each part of the path is spelt as it is on the disk, if it is there."""
    if os.name != "nt" and written.startswith("\\\\"):
        raise TbnError(f"`{written}` is a network path of Windows", "mount the share, and give its path on this system")
    path = Path(folder)
    for part in Path(written).parts:
        found = spellings(path, part)
        path /= found[0] if found and part not in found else part
    return path


def locate_from_here(written: str) -> Path:
    """From the working directory, or from the home folder after `~`."""
    return locate(os.path.expanduser(written))
