"""Carries out one entry. Whatever goes wrong in it, the session goes on."""

from __future__ import annotations

import re
from contextlib import suppress

from tbnlang.command import DONE, INTERRUPTED, guarded
from tbnlang.interpreter.core import Input
from tbnlang.model.errors import TbnError
from tbnlang.repl import registry
from tbnlang.repl.commands import COMMANDS
from tbnlang.repl.entries import pieces, without_prompts
from tbnlang.repl.session import Session
from tbnlang.syntax.source import Source
from tbnlang.syntax.words import FUNCTIONS, STATEMENTS
from tbnlang.terminal.progress import showing_progress

_FIRST_WORD = re.compile(r"\s*([^\W\d]\w*)?")
_HELP = re.compile(r"(?i)\s*help\s+(\w+)\s*")


def enter(session: Session, text: str) -> None:
    session.begin_entry()
    status = guarded(lambda: _carry_out(session, text), session.console.error)
    if status == INTERRUPTED and session.tally.status != INTERRUPTED:
        session.console.warn("interrupted; what was under way changed nothing", None)
    if status == DONE and sum(session.tally.assertions.values()) > 1:
        session.console.tell(session.tally.lines())


def _carry_out(session: Session, text: str) -> None:
    for piece in pieces(Source.of(without_prompts(text)).text):
        asked = _HELP.fullmatch(piece.text)
        if asked and asked[1] != "help" and asked[1] in COMMANDS and asked[1] not in session.state.parts:
            registry.run(session, f":help {asked[1]}")
        elif piece.is_command:
            registry.run(session, piece.text)
        else:
            mark = session.state.mark()
            with session.undoable(piece.text), showing_progress():
                session.run(_parse(session, piece.text))
            if session.tutorial is not None:
                session.tutorial.observe(changed=session.state.mark() != mark)
        if session.ended:
            return


def _parse(session: Session, text: str) -> Input:
    """A value or a known name on its own is shown."""
    try:
        return session.interpreter.parse(Source.of(text))
    except TbnError as error:
        match = _FIRST_WORD.match(text)
        word, state = match[1] if match else None, session.state
        if word is None or word.lower() not in STATEMENTS or text.lstrip().lower().startswith("count("):
            names = (state.monomers, state.configs, state.variables, state.parts, (*FUNCTIONS, "count"))
            if word is None or word[0] == "_" or any(word in known or text.strip() in known for known in names):
                with suppress(TbnError):
                    return session.interpreter.parse(Source.of(f"show {text.strip()}"))
            elif word in COMMANDS:
                error.hint = f"did you mean `:{word}`?"
        raise
