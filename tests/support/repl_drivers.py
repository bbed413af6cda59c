"""Two ways to sit at the prompt in a test: in this process, and through a real pseudo-terminal."""

import io
import os
import sys
import time
from contextlib import redirect_stderr, redirect_stdout
from unittest import mock

from tbnlang.interpreter.answering import Policy
from tbnlang.interpreter.core import Interpreter
from tbnlang.repl.keyboard import LineKeyboard
from tbnlang.repl.loop import serve
from tbnlang.repl.sitting import Sitting
from tbnlang.terminal.console import Console

FIGURE_1 = "monomer m1 = {a*, b*}; monomer m2 = {a, b}; monomer m3 = {a}; monomer m4 = {b}"


class _Typist:
    """Standard input that echoes each line, as a terminal does."""

    def __init__(self, lines):
        self._lines = iter(lines)

    def isatty(self):
        return True

    def readline(self):
        line = next(self._lines, None)
        if line is None:
            return ""
        print(line)
        return line + "\n"


class Student:
    def __init__(self, safe=False):
        console = Console()
        self.sitting = Sitting(Interpreter(console.warn, Policy(safe=safe)), console, LineKeyboard())
        self.state = self.sitting.state

    def transcript(self, *lines):
        """The screen after these lines are typed: prompts, input, answers and errors."""
        screen = io.StringIO()
        with redirect_stdout(screen), redirect_stderr(screen), mock.patch("sys.stdin", _Typist(lines)):
            serve(self.sitting)
        return screen.getvalue().removesuffix("tbn> \n")

    def __call__(self, *lines):
        """Only what the lines were answered with."""
        shown = self.transcript(*lines).splitlines()
        return "\n".join(line for line in shown if not line.startswith(("tbn> ", "...> ")))


class Terminal:
    """`tbn` on an emulated screen. Every wait is for something to show, never for time to pass."""

    def __init__(self, folder, *arguments, rows=24, **settings):
        import pexpect
        import pyte

        unset = ("NO_COLOR", "PAGER", "VISUAL", "EDITOR", "PYTHONUTF8", "PYTHONIOENCODING", "PROMPT_TOOLKIT_NO_CPR")
        environment = {name: value for name, value in os.environ.items() if name not in (*unset, "LINES", "COLUMNS")}
        environment |= {"TERM": "xterm-256color", "LC_ALL": "C.UTF-8", "TBN_HISTORY": str(folder / "history")}
        self.child = pexpect.spawn(
            sys.executable, ["-m", "tbnlang", *arguments], cwd=folder, env=environment | settings, dimensions=(rows, 80)
        )
        self.child.delaybeforesend = None
        self.raw = b""
        self.screen = pyte.Screen(80, rows)
        self.screen.write_process_input = self.child.send  # the reply to "where is the cursor?"
        self._stream = pyte.ByteStream(self.screen)

    @property
    def text(self):
        return "\n".join(line.rstrip() for line in self.screen.display)

    def until(self, condition):
        import pexpect

        give_up = time.monotonic() + 60
        while not condition():
            assert time.monotonic() < give_up, self.text
            try:
                data = self.child.read_nonblocking(65536, 0.05)
            except pexpect.TIMEOUT:
                continue
            except pexpect.EOF:
                raise AssertionError(f"tbn has ended:\n{self.text}") from None
            self.raw += data
            self._stream.feed(data)

    def see(self, text):
        self.until(lambda: text in self.text)

    def at(self, line):
        """Waits until the cursor stands at the end of this line."""
        cursor = self.screen.cursor
        self.until(lambda: cursor.x == len(line) and self.screen.display[cursor.y].startswith(line))

    def send(self, keys):
        self.child.send(keys)

    def type(self, text):
        """Starts an entry on a cleared screen."""
        self.at("tbn> ")
        self.send("\x0c" + text)
        self.until(lambda: self.screen.cursor.y == 0 and self.text.startswith(f"tbn> {text}"[:79].rstrip()))

    def enter(self, text):
        self.type(text)
        self.send("\r")
        self.until(lambda: self.screen.cursor.y > 0)
        self.at("tbn> ")
        return self.text

    def style_of(self, word):
        row = next(i for i, line in enumerate(self.screen.display) if word in line)
        return self.screen.buffer[row][self.screen.display[row].index(word)]

    def status(self):
        import pexpect

        self.child.expect(pexpect.EOF, timeout=120)
        self.child.close()
        return self.child.exitstatus
