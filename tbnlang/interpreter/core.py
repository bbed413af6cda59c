"""The one interpreter behind scripts, the REPL, notebooks and the Python API."""

import math
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, closing, nullcontext
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any

from tbnlang.evaluation.evaluator import Evaluator, Outside
from tbnlang.evaluation.options import Choice, choices
from tbnlang.evaluation.state import Frame, State
from tbnlang.evaluation.steps import Steps
from tbnlang.evaluation.values import Concentration, Value, as_number, describe
from tbnlang.formats.constraints import read_constraints
from tbnlang.formats.decoding import read_source
from tbnlang.interpreter import axes, loading
from tbnlang.interpreter.allowance import Allowance
from tbnlang.interpreter.answering import Answerer, Asking, Policy
from tbnlang.interpreter.declarations import Declarations
from tbnlang.interpreter.importing import Enclosed, Importer
from tbnlang.interpreter.runner import Runner
from tbnlang.interpreter.showing import with_value
from tbnlang.interpreter.sweeping import Body, Sweeper, parameters_of
from tbnlang.model import Network
from tbnlang.model.answers import Answer, Shown
from tbnlang.model.studies import Parameter, Sweep
from tbnlang.queries.kind import A, QueryKind, Read
from tbnlang.queries.table import BARE, QUERIES, QUESTIONS
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.parser import Warn, parse_axis, parse_expression
from tbnlang.syntax.source import Source, Span
from tbnlang.syntax.words import is_swept, plain_letters

Before = Callable[[ast.Statement], None]
Choose = Callable[[Evaluator], list[Choice]]
_FRAMES = 12_000  # enough for an expression nested to its limit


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
        enclosed: Enclosed | None = None,
    ) -> None:
        """`defines` are the `-D` values, as text. `enclosed` stands in for the files that are imported."""
        sys.setrecursionlimit(max(sys.getrecursionlimit(), _FRAMES))
        self.warn, self.policy, self.encoding = warn, policy or Policy(), encoding
        self.state = State()
        self.answerer = Answerer(self.state, self.policy, warn)
        self._enclosed, self._allowance = enclosed, Allowance() if self.policy.safe else None
        self._defines = {plain_letters(name): self._define(name, text) for name, text in (defines or {}).items()}
        self._fence: Path | None = None
        self._restore_defines()

    def _define(self, name: str, text: str) -> Value:
        source = Source.of(f"{name}={text}", "<-D>")
        if "," in text and "(" not in text:
            hint = f"a sweep's list goes in brackets, `-D {name}=[1,2,5]`, and a decimal has a point"
            raise Span(source, len(name) + 1, len(source.text)).error("`-D` takes a single value", hint)
        node = parse_expression(Span(source, source.text.index("=") + 1, len(source.text)))
        value = self._evaluator().value(node)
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
        self.answerer.forget()
        self._restore_defines()

    def _evaluator(self) -> Evaluator:
        self._renew()
        recall = self.answerer.recall
        outside = Outside(recall.earlier, recall.step, QUESTIONS, BARE, recall.simulation)
        return Evaluator(self.state, Frame(), Steps(self._allowance), outside)

    def _running(self) -> AbstractContextManager[None]:
        return self._allowance.running() if self._allowance else nullcontext()

    def _renew(self) -> None:
        if self._allowance:
            options: dict[str, Any] = self.state.options
            self._allowance.renew(self.policy.seconds(options.get("timeout")), options.get("memory"))

    def parse(self, source: Source, format: str | None = "tbn") -> Input:
        """With None for the format, the content decides."""
        steps = Steps(self._allowance)

        def pace(between_statements: bool) -> None:
            if between_statements:
                self._renew()
            steps.tick()

        with self._running():
            return Input(source, loading.statements(source, format, self.warn, pace if self._allowance else None))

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
        return Input(source, (ast.Query(Span(Source(source.name, ""), 0, 0), keyword),))

    def run(self, program: Input, only_declarations: bool = False, before: Before | None = None) -> Iterator[Answer]:
        """Answers as they come. A statement that fails or is interrupted changes nothing, and ends the input.

        `before` hears of each statement of the top level, ahead of its run.
        """
        if self.policy.safe and self._fence is None and self._enclosed is None:
            self._fence = self.policy.fence(program.source)
        importer = Importer(self.answerer.warn, self.encoding, self._fence, self._enclosed)
        declarations = Declarations(self._defines, self.warn, self.answerer.slips.places, self._let)
        runner = Runner(program.source, declarations, importer, self._answer, not only_declarations, self.answerer)
        with self._running():
            for declaring, nodes in groupby(program.statements, loading.only_declares):
                if declaring:
                    self._declare(nodes, runner, before)
                    continue
                for node in nodes:
                    if before:
                        before(node)
                    mark = self.state.mark()
                    try:
                        with closing(runner.run(node, self._evaluator())) as answers:
                            for answer in answers:
                                if answer.stopped == "interrupt":
                                    self.state.rewind(mark)
                                    yield answer
                                    return
                                yield answer
                                if self.answerer.interrupted:
                                    raise KeyboardInterrupt
                        self.answerer.tell_notes(node.span)
                    except (Exception, KeyboardInterrupt):
                        self.state.rewind(mark)
                        raise

    def _declare(self, nodes: Iterable[ast.Statement], runner: Runner, before: Before | None) -> None:
        """Statements in a row that only declare. One evaluator serves them all, as none of them keeps it."""
        evaluator = self._evaluator()
        with loading.uncollected():
            for node in nodes:
                if before:
                    before(node)
                mark = self.state.mark()
                try:
                    self._renew()
                    runner.declare(node, evaluator)
                    if self.answerer.notes:
                        self.answerer.tell_notes(node.span)
                except (Exception, KeyboardInterrupt):
                    self.state.rewind(mark)
                    raise

    def _answer(self, node: ast.Request, evaluator: Evaluator, seen: bool) -> Iterator[Answer]:
        """The allowance stays paused while the answer is shown. If it is not `seen`, the query only declares."""
        answerer = self.answerer
        if isinstance(node, ast.Query):
            if seen or QUERIES[node.keyword].declares:
                asking = answerer.asking(node, evaluator)
                with self._paused():
                    if seen:
                        yield answerer.query(asking)
                    else:
                        answerer.declare(asking)
        elif seen:
            options = answerer.options_of(node, evaluator)
            with self._paused():
                yield answerer.answer(node, evaluator, options)

    def _let(self, node: ast.Let, evaluator: Evaluator) -> Value:
        return self._value(node.value, evaluator, choices(node.options, evaluator))

    def _value(self, node: ast.Expression, evaluator: Evaluator, given: Sequence[Choice]) -> Value:
        options = self.answerer.options("let", given)
        with self._paused():
            return self.answerer.value(node, evaluator, options)

    def number(self, node: ast.Expression, choose: Choose) -> float:
        """What `show` would give as its `value`; or else infinity, or NaN."""
        evaluator = self._evaluator()
        with self._running():
            value = self._value(node, evaluator, given := choose(evaluator))
        blank = Shown(query="show", network=Network(()), text="")
        unit = self.answerer.options("let", given).unit
        found = value if isinstance(value, float) else with_value(blank, value, unit).value
        return math.nan if found is None else found if isinstance(found, float) else float(found)

    def axis(self, name: str, text: str, statements: Sequence[ast.Statement]) -> Parameter:
        """The range or list of a `-D`, or its one value."""
        source = Source.of(f"{name}={text.strip()}", "<-D>")
        span = Span(source, len(name) + 1, len(source.text))
        if not is_swept(text):
            return axes.parameter(name, [axes.level_of(self._define(name, text))._replace(text=span.text)], statements)
        if span.text.startswith("[") and not span.text.endswith("]"):
            raise span.error(f"the list of `-D {name}` is never closed", f"for example: `-D {name}=[1,2,5]`")
        return axes.parameter(name, axes.levels(parse_axis(span), self._evaluator()), statements)

    def sweep(self, node: ast.Sweep, body: Body) -> Sweep:
        """With a function in place of its statements."""
        evaluator = self._evaluator()
        with self._running():
            return Sweeper(self.answerer, evaluator, parameters_of(node, evaluator)).run(body)

    def _paused(self) -> AbstractContextManager[None]:
        return self._allowance.paused() if self._allowance else nullcontext()

    def ask(self, kind: QueryKind[A], read: Read, choose: Choose, text: str) -> A:
        """A query that is no statement. As with one, an error or Ctrl-C changes nothing."""
        mark, evaluator = self.state.mark(), self._evaluator()
        try:
            with self._running():
                options = self.answerer.options(kind.keyword, given := choose(evaluator))
                with self._paused():
                    answer = self.answerer.query(Asking(kind, read, evaluator, options, given, text=text))
        except (Exception, KeyboardInterrupt):
            self.state.rewind(mark)
            raise
        if self.answerer.interrupted:
            self.state.rewind(mark)
        return answer
