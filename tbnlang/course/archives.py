"""Unpacks zip files into a scratch folder, within limits. It makes only plain files, and none outside that folder."""

import os
import re
import tempfile
import zipfile
import zlib
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from tbnlang.formats.readers import POLYMER_LIST
from tbnlang.model import TbnError

_READ = (".tbn", ".txt", ".pil", POLYMER_LIST, ".zip")
_UTF8_NAME, _ENCRYPTED = 0x800, 0x1  # flags of an entry
_CHUNK = 2**20
_DEEPEST = 20  # folders; no search goes this far down, and removing a far deeper tree would overflow the stack


def is_zip(path: Path) -> bool:
    return path.suffix.lower() == ".zip" and os.path.isfile(path)


def is_litter(name: str) -> bool:
    """What systems and archives leave behind."""
    return name.startswith((".", "__MACOSX"))


def is_read(name: str) -> bool:
    """Of any other file, such as a video, only the name matters."""
    return name.lower().endswith(_READ)


@dataclass
class Unpacker:
    """A reader of zip files. The limits hold for all that it unpacks, together."""

    scratch: Path
    most_files: int
    most_bytes: int
    _files: int = 0
    _bytes: int = 0

    def new_folder(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self.scratch))

    def unpack(self, archive: Path) -> Path:
        """The message of an error goes after the archive's name."""
        folder = self.new_folder()
        try:
            with zipfile.ZipFile(archive) as opened:
                entries = [(entry, parts) for entry in opened.infolist() if (parts := _parts(entry))]
                self._admit([entry for entry, _ in entries])
                for entry, parts in entries:
                    _write(opened, entry, folder.joinpath(*parts))
        except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError, OverflowError):
            raise TbnError("is damaged, or is no zip file") from None
        except OSError as error:
            raise TbnError(f"cannot be unpacked: {error.strerror or error}") from None
        return folder

    def _admit(self, entries: list[zipfile.ZipInfo]) -> None:
        """`zipfile` inflates no more than the size that an entry states."""
        read = [entry for entry in entries if is_read(entry.filename)]
        files, size = self._files + len(entries), self._bytes + sum(entry.file_size for entry in read)
        if files > self.most_files:
            raise TbnError(f"is past the limit of {self.most_files:,} files")
        if size > self.most_bytes:
            raise TbnError(f"unpacks past the limit of {self.most_bytes // 2**20:,} MB")
        if any(entry.flag_bits & _ENCRYPTED for entry in read):
            raise TbnError("needs a password")
        if any(entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for entry in read):
            raise TbnError("is compressed by a method other than the usual one, Deflate")
        self._files, self._bytes = files, size


def _parts(entry: zipfile.ZipInfo) -> list[str]:
    """Of its path, or none for an entry to skip. Nothing in them leads up, or to a root or a drive."""
    name = entry.filename
    if not entry.flag_bits & _UTF8_NAME:
        with suppress(UnicodeError):  # macOS writes UTF-8 without saying so
            name = name.encode("cp437").decode()
    parts = [re.sub(r'[:*?"<>|]', "_", part) for part in re.split(r"[/\\]", name) if part.strip(". ")]
    return [] if len(parts) > _DEEPEST or any(map(is_litter, parts)) else parts


def _write(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, path: Path) -> None:
    if entry.filename.endswith(("/", "\\")):
        path.mkdir(parents=True, exist_ok=True)
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        if is_read(entry.filename):
            with archive.open(entry) as content:
                file.writelines(iter(lambda: content.read(_CHUNK), b""))
