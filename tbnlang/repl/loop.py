"""Reads an entry, carries it out, and again."""

import os
import sys
from contextlib import suppress

from tbnlang import __version__
from tbnlang.interpreter.core import Interpreter
from tbnlang.layout.lines import Line
from tbnlang.repl.interrupts import Interrupts
from tbnlang.repl.keyboard import LineKeyboard, at_a_keyboard
from tbnlang.repl.sitting import Keyboard, Sitting
from tbnlang.terminal import outlets
from tbnlang.terminal.console import Console

_BANNER = [
    Line("heading", f"tbn {__version__}: thermodynamic binding networks"),
    Line("plain", "Try `:examples figure1`, or learn the model with `:tutorial`."),
    Line("plain", "`help` explains, Tab completes, and `quit` leaves."),
]


def converse(interpreter: Interpreter, console: Console) -> None:
    keyboard: Keyboard
    if at_a_keyboard() and sys.stdout.isatty() and os.environ.get("TERM") not in ("dumb", "unknown"):
        from tbnlang.repl.pager import PagedConsole
        from tbnlang.repl.prompt import Prompt

        console = PagedConsole(console.as_json)
        keyboard = Prompt()
    else:
        keyboard = LineKeyboard()
    if at_a_keyboard():
        console.write(_BANNER, sys.stdout if sys.stdout.isatty() and not console.as_json else sys.stderr)
    try:
        serve(Sitting(interpreter, console, keyboard))
    finally:
        keyboard.close()


def serve(sitting: Sitting) -> None:
    with Interrupts() as interrupts:
        while not sitting.ended and not outlets.ends_run(matters=not at_a_keyboard()):
            with suppress(KeyboardInterrupt):
                try:
                    with interrupts.allowed(sitting.keyboard.stops_on_signal):
                        text = sitting.keyboard.read(sitting)
                except EOFError:
                    return
                from tbnlang.repl.dispatch import enter  # the first prompt does not wait for this

                with interrupts.allowed():
                    enter(sitting, text)
