"""What a command line asks to be run, and the exit status that its answers come to."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from tbnlang.formats.decoding import read_source, read_stream
from tbnlang.interpreter.allowance import Exhausted
from tbnlang.interpreter.answering import Policy
from tbnlang.interpreter.core import Input, Interpreter
from tbnlang.interpreter.importing import Enclosed
from tbnlang.interpreter.loading import walk
from tbnlang.layout.lines import Line
from tbnlang.layout.notation import counted
from tbnlang.model import TbnError
from tbnlang.model.answers import Answer, Assertion
from tbnlang.model.studies import Point, Sweep
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.parser import Warn
from tbnlang.syntax.source import Source
from tbnlang.syntax.words import plain_letters, unescape
from tbnlang.terminal import outlets

DONE, FAILED, BAD_INPUT, OUT_OF_TIME, INTERNAL_ERROR, INTERRUPTED = 0, 1, 2, 3, 70, 130
_WORST_FIRST = (INTERRUPTED, INTERNAL_ERROR, BAD_INPUT, FAILED, OUT_OF_TIME, DONE)


def worst(*statuses: int) -> int:
    return min(statuses, key=_WORST_FIRST.index, default=DONE)


@dataclass(frozen=True)
class Flags:
    file: str | None = None
    statements: list[str] = field(default_factory=list)
    defines: list[tuple[str, str]] = field(default_factory=list)
    interactive: bool = False
    json: bool = False
    explain: bool = False
    timeout: float | None = None
    format: str | None = None
    encoding: str | None = None
    constraints: str | None = None
    safe: bool = False
    workers: int | None = None
    scheduler: str | None = None
    plot: str | None = None
    course: str | None = None
    mark: list[str] | None = None
    csv: str | None = None


@dataclass(frozen=True)
class Job:
    """A command with its files read, so that it can run again, or in another process."""

    flags: Flags
    main: Source | None
    constraints: Source | None
    enclosed: Enclosed | None = None

    @staticmethod
    def read(flags: Flags, warn: Warn) -> Job:
        main = None
        piped = flags.file is None and not (flags.statements or flags.interactive or _at_a_terminal())
        if flags.file == "-" or piped:
            if sys.stdin is None:
                raise TbnError("there is no standard input to read")
            main = read_stream(sys.stdin.buffer, "<stdin>", flags.encoding, warn)
        elif flags.file is not None:
            main = read_source(Path(flags.file), flags.encoding, warn)
        constraints = read_source(Path(flags.constraints), flags.encoding, warn) if flags.constraints else None
        job = Job(flags, main, constraints)
        job._check_defines()
        return job

    @property
    def opens_repl(self) -> bool:
        return self.flags.interactive or not (self.main or self.flags.statements)

    def _check_defines(self) -> None:
        if not self.flags.defines:
            return
        text = plain_letters(unescape("\n".join([self.main.text if self.main else "", *self.flags.statements])))
        if not self.opens_repl and not re.search(r'(?i)\bimport\s*["“‘]', text):
            for name, _ in self.flags.defines:
                if not re.search(rf"(?<!\w){re.escape(plain_letters(name))}(?!\w)", text):
                    raise TbnError(f"`-D {name}` changes nothing: the input never mentions `{name}`")

    def interpreter(self, warn: Warn, defines: dict[str, str], workers: int | None = None) -> Interpreter:
        flags = self.flags
        return Interpreter(
            warn,
            Policy(flags.timeout, flags.safe, workers, flags.json, flags.explain),
            defines,
            flags.encoding,
            self.enclosed,
        )

    def parse(self, interpreter: Interpreter) -> list[Input]:
        """Everything is parsed before anything runs, so that a typo in the last line costs no time."""
        inputs: list[Input] = [interpreter.parse(self.main, self.flags.format)] if self.main else []
        inputs += [interpreter.parse(Source.of(text, "<-e>")) for text in self.flags.statements]
        if self.constraints:
            inputs.append(interpreter.constraints(self.constraints))
        return inputs

    def answers(self, interpreter: Interpreter, parsed: list[Input] | None = None) -> Iterator[Answer]:
        inputs = self.parse(interpreter) if parsed is None else parsed
        # With no reader left, assertions still decide the exit status, and files are still wanted.
        matters = any(type(node) in (ast.Assert, ast.Write) for each in inputs for node in walk(each.statements))
        for program in inputs:
            for answer in interpreter.run(program):
                yield answer
                if answer.stopped == "interrupt" or outlets.ends_run(matters):
                    return
        if inputs and not self.opens_repl and not any(program.asks for program in inputs):
            yield from interpreter.run(interpreter.default_query(inputs[0].source))
        if not self.opens_repl:
            for name in interpreter.state.unused_defines:
                interpreter.warn(
                    f"`-D {name}` changed nothing: it overrides only a `let {name}` outside any block", None
                )


class Tally:
    """What the answers of one run come to."""

    def __init__(self) -> None:
        self.status = DONE
        self.assertions = {True: 0, False: 0, None: 0}

    def add_point(self, point: Point) -> None:
        for answer in point.answers:
            self.add(answer)
        self.status = worst(self.status, _status_of(point.error) if point.error else DONE)

    def add(self, answer: Answer) -> None:
        if isinstance(answer, Sweep):
            for point in answer.points:
                self.add_point(point)
        if isinstance(answer, Assertion):
            self.assertions[answer.holds] += 1
            self.status = worst(self.status, FAILED if answer.holds is False else DONE)
        if answer.cut_off:
            self.status = worst(self.status, INTERRUPTED if answer.stopped == "interrupt" else OUT_OF_TIME)

    def lines(self) -> list[Line]:
        if not (total := sum(self.assertions.values())):
            return []
        words = {True: "passed", False: "failed", None: "undecided"}
        counts = ", ".join(f"{n} {words[holds]}" for holds, n in self.assertions.items() if n or holds is not None)
        return [
            Line("heading" if self.assertions[True] == total else "error", f"{counted(total, 'assertion')}: {counts}")
        ]


def internal_error(error: Exception) -> TbnError:
    """What to say about a fault of tbnlang's own."""
    if isinstance(error, MemoryError):
        return TbnError("this went past the limit of the machine's memory")
    return TbnError(f"internal error: {type(error).__name__}: {error}", "this is a fault in tbnlang; please report it")


def _status_of(error: TbnError) -> int:
    return OUT_OF_TIME if isinstance(error, Exhausted) else BAD_INPUT


def guarded(work: Callable[[], None], report: Callable[[TbnError], None]) -> int:
    """Runs the work, and turns whatever ends it early into a message and an exit status."""
    try:
        work()
    except TbnError as error:
        report(error)
        return _status_of(error)
    except KeyboardInterrupt:
        return INTERRUPTED
    except Exception as error:
        report(internal_error(error))
        return OUT_OF_TIME if isinstance(error, MemoryError) else INTERNAL_ERROR
    return DONE


def _at_a_terminal() -> bool:
    return sys.stdin is not None and sys.stdin.isatty()
