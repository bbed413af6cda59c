"""`:edit`: a round trip through the user's editor."""

import os
import subprocess
import tempfile
from dataclasses import replace
from pathlib import Path

from tbnlang.formats.decoding import read_source
from tbnlang.interpreter import showing
from tbnlang.model import TbnError
from tbnlang.model.errors import NotInstalled
from tbnlang.repl.loading import replacing
from tbnlang.repl.programs import chosen_program
from tbnlang.repl.sitting import Sitting

_FALLBACKS = ("notepad",) if os.name == "nt" else ("nano", "vi")


def open_editor(path: Path) -> None:
    setting = os.environ.get("VISUAL") or os.environ.get("EDITOR")
    editor = next(filter(None, map(chosen_program, [setting] if setting else _FALLBACKS)), None)
    if editor is None:
        missing = f"there is no editor `{setting}`" if setting else "no editor was found"
        raise NotInstalled(missing, "name one in the environment variable EDITOR")
    try:
        status = subprocess.call([*editor, os.path.abspath(path)])  # absolute, so that no name passes for a flag
    except (OSError, ValueError) as error:
        raise TbnError(f"cannot start the editor: {getattr(error, 'strerror', None) or error}") from None
    if status:
        raise TbnError(f"the editor ended with status {status}, so nothing was loaded")


def edit_network(sitting: Sitting) -> None:
    """An edit with an error in it is kept, and opens again next time if the network is still the same."""
    script = showing.script(sitting.state)
    with tempfile.TemporaryDirectory(prefix="tbn-") as folder:
        path = Path(folder, "network.tbn")
        path.write_text(sitting.draft[1] if sitting.draft and sitting.draft[0] == script else script, encoding="utf-8")
        open_editor(path)
        source = replace(read_source(path, None, sitting.console.warn), name="<edit>", folder="", identity="")
    sitting.draft = None
    if source.text == script:
        sitting.say("nothing was changed")
        return
    try:
        with replacing(sitting, ":edit", "your edit"):
            sitting.run(sitting.interpreter.parse(source))
    except TbnError as error:
        sitting.draft = script, source.text
        sitting.console.error(error)
        sitting.say("nothing was changed; `:edit` opens your text again")
