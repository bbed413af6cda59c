"""The one interpreter behind scripts, the REPL, notebooks and the Python API."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from tbnlang.formats.constraints import read_constraints
from tbnlang.formats.decoding import read_source
from tbnlang.interpreter import loading
from tbnlang.interpreter.declarations import Declarations
from tbnlang.interpreter.evaluator import Evaluator, Steps
from tbnlang.interpreter.requests import Policy, Requests
from tbnlang.interpreter.runner import Runner
from tbnlang.interpreter.state import Frame, State
from tbnlang.interpreter.values import Concentration, Value, as_number, describe
from tbnlang.model.answers import Answer
from tbnlang.model.errors import TbnError
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.parser import Warn, parse_expression
from tbnlang.syntax.source import Source, Span

_FRAMES = 12_000  # enough for blocks and parts nested to their limits


@dataclass(frozen=True)
class Input:
    """One file, cell or entry at the prompt, parsed."""

    source: Source
    statements: ast.Block

    @property
    def asks(self) -> bool:
        return loading.asks(self.statements)


class Interpreter:
    def __init__(
        self,
        warn: Warn,
        policy: Policy | None = None,
        defines: Mapping[str, str] | None = None,
        encoding: str | None = None,
    ) -> None:
        """`defines` are the `-D` values, as text."""
        self.warn, self.policy, self.encoding = warn, policy or Policy(), encoding
        self.state = State()
        self.requests = Requests(self.state, self.policy, warn)
        self._defines = {name: self._define(name, text) for name, text in (defines or {}).items()}
        self._fence: Path | None = None
        self._restore_defines()

    def _define(self, name: str, text: str) -> Value:
        source = Source.of(f"{name}={text}", "<-D>")
        if "," in text and "(" not in text:
            hint = f"a sweep's list goes in brackets, `-D {name}=[1,2,5]`, and a decimal has a point"
            raise Span(source, len(name) + 1, len(source.text)).error("`-D` takes a single value", hint)
        node = parse_expression(Span(source, source.text.index("=") + 1, len(source.text)))
        value = self.evaluator().value(node)
        if not isinstance(value, bool | Concentration) and as_number(value) is None:
            raise node.span.error(f"`-D` takes a number or a concentration, but this is {describe(value)}")
        return value

    def _restore_defines(self) -> None:
        for name, value in self._defines.items():
            self.state.put(self.state.variables, name, value)
            self.state.put(self.state.unused_defines, name, value)

    def reset(self) -> None:
        """Forget every declaration. Like any change, `state.rewind` can take it back."""
        self.state.clear()
        self.requests.forget()
        self._restore_defines()

    def evaluator(self) -> Evaluator:
        return Evaluator(self.state, Frame(), Steps(), self.requests.earlier)

    def parse(self, source: Source, format: str | None = "tbn") -> Input:
        """With None for the format, the content decides."""
        return Input(source, loading.statements(source, format, self.warn))

    def read(self, path: Path, format: str | None = None) -> Input:
        return self.parse(read_source(path, self.encoding, self.warn), format)

    def constraints(self, source: Source) -> Input:
        query = read_constraints(source)
        if not query.options and [clause.keyword for clause in query.clauses] == ["all"]:
            self.warn("this file constrains nothing", query.span.place)
        return Input(source, (query,))

    def default_query(self, source: Source) -> Input:
        """What a file without a query is answered with."""
        keyword = "equilibrium" if self.state.network.has_concentrations else "stable"
        return Input(source, (ast.Query(Span(source, 0, 0), keyword),))

    def run(self, program: Input, only_declarations: bool = False) -> Iterator[Answer]:
        """Answers as they come. A statement that fails or is interrupted changes nothing, and ends the input."""
        sys.setrecursionlimit(max(sys.getrecursionlimit(), _FRAMES))
        if self.policy.safe and self._fence is None:
            self._fence = (program.source.path.parent if program.source.path else Path()).resolve()
        importer = loading.Importer(self.warn, self.encoding, self._fence)
        answering = None if only_declarations else self.requests.answer
        runner = Runner(program.source, Declarations(self._defines, self.warn), importer, answering)
        for node in program.statements:
            mark = self.state.mark()
            try:
                for answer in runner.run(node, self.evaluator(), top_level=True):
                    if answer.stopped == "interrupt":
                        self.state.rewind(mark)
                        yield answer
                        return
                    yield answer
                    if self.requests.interrupted:
                        raise KeyboardInterrupt
            except RecursionError:
                self.state.rewind(mark)
                raise TbnError("this is nested past the limit of what can be run", None, node.span.place) from None
            except (Exception, KeyboardInterrupt):
                self.state.rewind(mark)
                raise
