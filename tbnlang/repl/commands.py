"""The `:commands`, in the order that `:help` lists them."""

from __future__ import annotations

import os
from pathlib import Path

from tbnlang.formats.locating import locate
from tbnlang.formats.writing import write_files
from tbnlang.interpreter import showing
from tbnlang.model.errors import TbnError
from tbnlang.render.lines import Line
from tbnlang.repl import editing, loading
from tbnlang.repl.registry import COMMANDS, command, find
from tbnlang.repl.session import Session
from tbnlang.repl.summary import size
from tbnlang.syntax.source import Source
from tbnlang.syntax.words import quote

__all__ = ["COMMANDS"]

_KEYS = """\
Tab completes. Up and Ctrl-R search the history, and Right takes a suggestion.
Enter continues an open bracket or block, and Alt-Enter always adds a line.
Ctrl-C stops a query or drops the entry."""


@command(":examples [NAME]", "example")
def _examples(session: Session, name: str) -> None:
    """List the bundled examples, or show and run one.

    The example takes the place of the current network, and `:undo` brings that back.
    """
    if name:
        loading.run_example(session, name)
    else:
        loading.list_examples(session)


@command(":tutorial [LESSON | stop]", "lesson")
def _tutorial(session: Session, argument: str) -> None:
    """Learn the model in three short lessons.

    During a lesson, `:tutorial` repeats the step, and `:tutorial 2` goes to another lesson.
    """
    from tbnlang.repl.tutorial import steer

    steer(session, argument)


@command(":skip")
def _skip(session: Session, _: str) -> None:
    """Have the tutorial do this step for you."""
    if session.tutorial is None:
        raise TbnError("there is no step to skip", "`:tutorial` starts the lessons")
    session.tutorial.skip()


@command(":load FILE", "file")
def _load(session: Session, file: str) -> None:
    """Run a file, in place of the current network.

    The file is a script, or a StableTBN, StableGen or TBN Explorer file. If it fails, nothing changes. To add a file
    to the network instead, write `import "FILE"`.
    """
    loading.load(session, _path(file), f":load {file}")


@command(":save FILE", "file")
def _save(session: Session, file: str) -> None:
    """Write a script that rebuilds everything declared.

    A name without an ending gets `.tbn`. It asks before it overwrites a file.
    """
    _may_write(session, ":save")
    path = _path(file)
    if os.path.isdir(path):
        raise TbnError(f"`{path}` is a folder", "add a file name")
    path = path if path.suffix else Path(f"{path}.tbn")
    if not (script := showing.script(session.state)):
        raise TbnError("there is nothing to save yet")
    if os.path.exists(path) and not session.keyboard.confirm(f"Overwrite {path}?"):
        session.say("not saved")
        return
    write_files({path: script})
    session.say(f"saved {path}: {size(session.state)}")


@command(":edit [FILE]", "file")
def _edit(session: Session, file: str) -> None:
    """Change the network, or a file, in your editor.

    The editor is the one that VISUAL or EDITOR names. What you save there takes the place of the current network.
    """
    _may_write(session, ":edit")
    if not file:
        editing.edit_network(session)
        return
    editing.open_editor(path := _path(file))
    loading.load(session, path, f":edit {file}")


@command(":undo")
def _undo(session: Session, _: str) -> None:
    """Take back the last entry that changed something.

    It can be repeated, and it takes back `:load`, `:examples`, `:edit` and `:reset` too. It leaves files as they are.
    """
    first, *others = session.undo().strip().split("\n")
    session.say(f"undid `{first[:60]}{' ...' * (len(first) > 60 or bool(others))}`")


@command(":reset")
def _reset(session: Session, _: str) -> None:
    """Forget everything declared."""
    had_something = not session.is_blank
    with session.undoable(":reset"):
        session.interpreter.reset()
    session.say("everything is forgotten; `:undo` brings it back" if had_something else "nothing was declared")


@command(":help [COMMAND]", "command")
def _help(session: Session, name: str) -> None:
    """List the commands and keys, or explain a command."""
    from tbnlang.interpreter.helping import wrapped

    if not name:
        column = max(len(known.usage) for known in COMMANDS.values())
        session.console.tell(Line("plain", f"{known.usage:{column}}  {known.summary}") for known in COMMANDS.values())
        session.say(f"\n{_KEYS}\n`help`, without the colon, explains the language and the model.")
    elif name.startswith(":") or name in COMMANDS:
        known = find(name.removeprefix(":"))
        session.say(known.usage, "heading")
        session.say(wrapped(f"{known.summary} {known.details}"))
    else:
        session.run(session.interpreter.parse(Source.of(f"help {quote(name)}")))


@command(":quit")
def _quit(session: Session, _: str) -> None:
    """Leave. So do `quit`, `exit` and Ctrl-D."""
    session.ended = True


def _path(file: str) -> Path:
    return locate(os.path.expanduser(file))


def _may_write(session: Session, name: str) -> None:
    if session.interpreter.policy.safe:
        raise TbnError(f"`--safe` writes no file, so `{name}` is not allowed")
