"""Writes files so that a failure leaves what was there whole."""

import os
import secrets
import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from tbnlang.model import TbnError


def write_files(texts: Mapping[Path, str | bytes]) -> None:
    """All are written beside their targets first, and only then moved into place."""
    drafts: dict[Path, Path] = {}
    path = None
    try:
        for path, text in texts.items():
            target = path.resolve()  # through a link, not over it
            if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
                raise TbnError(f"cannot write `{path}`: it is not a file that can be replaced")
            draft = drafts[target] = target.with_name(f".tbn-{secrets.token_hex(6)}.tmp")
            with draft.open("xb") as file:
                file.write(text.encode() if isinstance(text, str) else text)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
        for target, draft in drafts.items():
            draft.replace(target)
    except (OSError, ValueError, RuntimeError) as error:
        raise TbnError(f"cannot write `{path}`: {getattr(error, 'strerror', None) or error}") from None
    finally:
        for draft in drafts.values():
            with suppress(OSError, ValueError):
                draft.unlink()
