"""A sitting at the page's prompt. It tells the page what is declared, so that a reload or a restart loses nothing."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from tbnlang.formats.locating import locate_from_here
from tbnlang.interpreter import showing
from tbnlang.interpreter.answering import Policy
from tbnlang.interpreter.core import Interpreter
from tbnlang.model import TbnError
from tbnlang.playground.folder import WorkFolder
from tbnlang.playground.output import PageConsole, Send
from tbnlang.repl.sitting import Sitting
from tbnlang.repl.summary import size
from tbnlang.repl.tutorial import Tutorial
from tbnlang.solve.budget import Budget
from tbnlang.syntax.source import Source

LINKED_SECONDS = 20  # for each statement of a stranger's script. The page limits the whole run.


class _InTheFolder(Policy):
    """A file is only offered for download, so even a stranger may write one. But only in the working folder."""

    def permit(self, writer: str, file: str) -> None:
        if not Path(os.path.abspath(locate_from_here(file))).is_relative_to(Path.cwd()):
            raise TbnError(f"`{file}` is outside the working folder", "give just a name, and download the file")


class _NoQuestions:
    """Entries come from the page, which also asks before a script of its own is replaced."""

    stops_on_signal = False

    def read(self, sitting: Sitting) -> str:
        raise EOFError

    def confirm(self, question: str) -> bool:
        return True

    def close(self) -> None:
        pass


class PageSitting(Sitting):
    keys = """\
Ctrl-Space completes, and so does Tab after a word. Up and Down go through the history.
Enter continues an open bracket or block, and Shift-Enter always adds a line.
Stop ends a query, and so does Esc."""

    def __init__(self, console: PageConsole, send: Send, folder: Path, linked: bool) -> None:
        policy = _InTheFolder(LINKED_SECONDS if linked else None, safe=linked, workers=1)
        super().__init__(Interpreter(console.warn, policy), console, _NoQuestions())
        self.folder = WorkFolder(folder)
        self.budget: Budget | None = None
        self.interpreter.answerer.watch = self._watching
        self._page, self._send, self._told = console, send, self.state.version()

    @contextmanager
    def _watching(self, budget: Budget) -> Iterator[None]:
        self.tell_declarations()
        self.budget = budget
        try:
            yield
        finally:
            self.budget = None

    def tell_declarations(self) -> None:
        """Not those of the tutorial, which gives the user's own back when it ends."""
        if self.tutorial is None and (version := self.state.version()) is not self._told:
            self._send({"kind": "saving"})
            self._send({"kind": "declared", "script": showing.script(self.state)})
            self._told = version

    def save(self, path: Path, script: str) -> None:
        super().save(path, script)
        self._page.offer_written(path)
        self._send({"kind": "saved", "name": path.name, "text": script})

    def restore(self, script: str) -> None:
        self._quietly(script, only_declarations=True)
        self._told = self.state.version()
        self.say(f"kept from before: {size(self.state)}; `show` lists them, and `:reset` forgets them", "note")

    def _quietly(self, text: str, only_declarations: bool = False) -> None:
        for answer in self.interpreter.run(self.interpreter.parse(Source.of(text)), only_declarations):
            if answer.stopped == "interrupt":
                raise KeyboardInterrupt

    def run_file(self, name: str) -> None:
        """As `tbn -i` does, but a file without a query is answered. One that does not parse changes nothing."""
        self.begin_entry()
        program = self.interpreter.read(Path(name))
        try:
            with self._afresh(f"run {name}"):
                self.run(program)
                if not program.asks:
                    self.run(self.interpreter.default_query(program.source))
        finally:
            self.console.tell(self.tally.lines())

    def catch_up(self, blocks: Sequence[str]) -> None:
        """To a place in a lesson, from its start."""
        had_network = bool(self.state.monomers)
        with self._afresh("the start of the lesson"):
            for block in blocks:
                self._quietly(block)
        if blocks or had_network:
            done = "the lesson's earlier blocks have been run" if blocks else "the lesson starts afresh"
            self.say(f"note: {done}" + "; `:undo` goes back to the network that you had" * had_network, "note")

    @contextmanager
    def _afresh(self, entry: str) -> Iterator[None]:
        if self.tutorial is not None:
            Tutorial(self).leave("You left the tutorial.")
        with self.undoable(entry):
            self.interpreter.reset()
            yield
