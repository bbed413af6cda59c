"""Loads the parser and the solver while the user types their first entry."""

import threading
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module

from tbnlang.interpreter.core import Interpreter
from tbnlang.render.text import to_text
from tbnlang.syntax.grammar import grammar
from tbnlang.syntax.source import Source
from tbnlang.terminal.colours import styled

_REHEARSAL = "monomer g = {a*, b*}; monomer m = {a, b}; monomer n = {a}; stable; stable with method = patterns"


class WarmUp:
    """The imports that are done while the prompt waits.

    Two threads that import the same package can each get it half made, so the prompt waits for what it needs.

    Colours, completion and Enter need `parser_ready`; running an entry needs `finish`. A failure here is left for the
    entry that needs the thing to meet again and report.
    """

    def __init__(self, on_parser_ready: Callable[[], object]) -> None:
        self.parser_ready = threading.Event()
        self._on_parser_ready = on_parser_ready
        self._cancelled = False
        self._thread = threading.Thread(target=self._run, name="warm-up")

    def start(self) -> None:
        if self._thread.ident is None:
            self._thread.start()

    def wait_for_parser(self) -> None:
        self.start()
        self.parser_ready.wait()

    def finish(self, cancel: bool = False) -> None:
        self._cancelled = cancel
        if self._thread.is_alive():
            self._thread.join()

    def _run(self) -> None:
        with suppress(Exception):
            list(styled(_REHEARSAL))
            grammar()
            import_module("tbnlang.repl.completion")
        self.parser_ready.set()
        with suppress(Exception):
            self._on_parser_ready()
        with suppress(Exception):
            if not self._cancelled:
                import_module("tbnlang.repl.dispatch")
                interpreter = Interpreter(lambda *_: None)
                for answer in interpreter.run(interpreter.parse(Source.of(_REHEARSAL))):
                    to_text(answer)
