"""A sitting at the page's prompt, which also runs scripts, exercises and the blocks of lessons."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from tbnlang.command import DONE
from tbnlang.formats.locating import locate_from_here
from tbnlang.formats.writing import write_files
from tbnlang.interpreter.answering import Policy
from tbnlang.interpreter.core import Input, Interpreter
from tbnlang.model import TbnError
from tbnlang.playground.folder import WorkFolder
from tbnlang.playground.keeping import Keeper
from tbnlang.playground.origin import Origin
from tbnlang.playground.output import PageConsole, Send
from tbnlang.repl.dispatch import enter
from tbnlang.repl.sitting import Sitting
from tbnlang.repl.summary import size
from tbnlang.repl.tutorial import Tutorial
from tbnlang.runtime.progress import Progress
from tbnlang.solve.backends import Backend
from tbnlang.solve.context import Context
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.source import Source

LINKED_SECONDS = 20  # for each statement of a stranger's script. The page limits the whole run.
_GOING_BACK = "; `:undo` goes back to the network that you had"


class _InTheFolder(Policy):
    """The policy of the playground.

    A file is only offered for download, so even a stranger may write one. But only in the working folder.
    """

    def permit(self, writer: str, file: str) -> None:
        if not Path(os.path.abspath(locate_from_here(file))).is_relative_to(Path.cwd()):
            raise TbnError(f"`{file}` is outside the working folder", "give just a name, and download the file")

    def fence(self, script: Source) -> Path:
        return Path.cwd()


class _NoQuestions:
    """The keyboard of the playground.

    Entries come from the page, which also asks before a script of its own is replaced.
    """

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
    lacks = ("edit",)

    def __init__(self, console: PageConsole, send: Send, folder: Path, linked: bool, backend: Backend) -> None:
        policy = _InTheFolder(LINKED_SECONDS if linked else None, safe=linked, workers=1, backend=backend)
        super().__init__(Interpreter(console.warn, policy), console, _NoQuestions())
        self.folder = WorkFolder(folder)
        self.progress: Progress | None = None
        self.interpreter.answerer.watch, self.before = self._watching, self._before
        self._page, self._send, self._keeper = console, send, Keeper(self.state, send)
        self._entry: str | None = None  # the typed one that is under way
        self._last_notice = ""

    @contextmanager
    def _watching(self, context: Context) -> Iterator[None]:
        """In a sweep, its progress says more than that of one query."""
        outer, self.progress = self.progress, self.progress or context.progress
        try:
            yield
        finally:
            self.progress = outer

    def _before(self, node: ast.Statement) -> None:
        if self.tutorial is None:
            self._keeper.before(node, self._entry)

    def finish(self) -> None:
        """The page is not told of the tutorial's declarations, so a reload gives the user's own back."""
        if self.tutorial is None:
            self._keeper.finish()

    def reset(self) -> None:
        super().reset()
        self._keeper.origin = Origin("the tutorial" if self.tutorial else "")

    @contextmanager
    def undoable(self, text: str) -> Iterator[None]:
        """The origin gains the entry, unless that was stopped before it changed anything."""
        self._entry, changes, stopped = text, len(self.changes), False
        try:
            with super().undoable(text):
                yield
        except KeyboardInterrupt:
            stopped = True
            raise
        finally:
            self._entry, origin = None, self._keeper.origin
            changed = len(self.changes) > changes or not (origin.name or self.is_blank)
            if (changed or not stopped) and text != ":reset" and self.tutorial is None:
                self._keeper.origin = origin.after(text, changed)

    def save(self, path: Path, script: str, size: str) -> None:
        """The page says that it is saved, since the user may choose another name there."""
        write_files({path: script})
        self._send({"kind": "saved", "name": path.name, "text": script, "size": size})
        self._page.offer_written(path)

    def restore(self, script: str, origin: Origin) -> None:
        self._quietly(self.interpreter.parse(Source.of(script)), only_declarations=True)
        self._keeper.restored(origin)
        if script:
            self.say(f"kept from before: {size(self.state)}; `show` lists them, and `:reset` forgets them", "note")

    def _quietly(self, program: Input, only_declarations: bool = False) -> None:
        for answer in self.interpreter.run(program, only_declarations):
            if answer.stopped == "interrupt":
                raise KeyboardInterrupt

    def notify(self, notice: str) -> None:
        """That the network is not the one in view. It is said once."""
        if notice and notice != self._last_notice and self.tutorial is None:
            self.say(f"note: {notice}", "note")
        self._last_notice = notice

    def run_file(self, name: str, stamp: str) -> None:
        """As `tbn -i` does, but a file without a query is answered. One that does not parse changes nothing."""
        self.begin_entry()
        self._last_notice = ""
        program = self.interpreter.read(Path(name))
        if self._keeper.origin.altered and not self.is_blank and self.tutorial is None:
            self._page.say_at_once("note: this starts afresh, without your changes at the prompt; `:undo` goes back")
        try:
            with self._afresh(f"run {name}", Origin(name, stamp)):
                self.run(program)
            if not program.asks:
                self.run(self.interpreter.default_query(program.source))
        finally:
            self.console.tell(self.tally.lines())

    def explore(self, name: str, stamp: str) -> None:
        """Gives the prompt the network of an exercise, unless it has that, or the student's changes to it."""
        origin = self._keeper.origin
        if self.tutorial is None and not (origin.name == name and (origin.stamp == stamp or origin.altered)):
            program, going_back = self.interpreter.read(Path(name)), _GOING_BACK * (not self.is_blank)
            with self._afresh(f"load {name}", Origin(name, stamp)):
                self._quietly(program, only_declarations=True)
            self.say(f"note: the prompt now has the network of {name}{going_back}", "note")

    def run_block(self, lesson: str, earlier: Sequence[str], block: str) -> None:
        """Unless the `earlier` blocks alone have made the network, they run first. So the answer is the lesson's."""
        ready = Origin(lesson, str(len(earlier)))
        if self._keeper.origin._replace(entries=()) != ready:
            had_network = bool(self.state.monomers)
            with self._afresh("the start of the lesson", ready):
                for each in earlier:
                    self._quietly(self.interpreter.parse(Source.of(each)))
            if earlier or had_network:
                done = "the lesson's earlier blocks have been run afresh" if earlier else "the lesson starts afresh"
                self.say(f"note: {done}{_GOING_BACK * had_network}", "note")
        whole = enter(self, block) == DONE
        self._keeper.origin = Origin(lesson, str(len(earlier) + 1), whole)

    @contextmanager
    def _afresh(self, entry: str, origin: Origin) -> Iterator[None]:
        if self.tutorial is not None:
            Tutorial(self).leave("You left the tutorial.")
        with super().undoable(entry):
            self.reset()
            self._keeper.origin = origin._replace(whole=False)
            self._keeper.tell()
            yield
            self._keeper.origin = origin
