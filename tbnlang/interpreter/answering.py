"""Answers the statements that ask for something."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any, Generic

from tbnlang.evaluation.evaluator import Evaluator
from tbnlang.evaluation.options import Choice, Options, choices, resolve
from tbnlang.evaluation.state import State
from tbnlang.evaluation.values import Value
from tbnlang.interpreter import files, loading, showing
from tbnlang.interpreter.allowance import Exhausted
from tbnlang.interpreter.cautions import Cautions
from tbnlang.interpreter.claims import Claim
from tbnlang.interpreter.importing import fence_around
from tbnlang.interpreter.proving import prove
from tbnlang.interpreter.recall import Recall
from tbnlang.interpreter.slips import Slips
from tbnlang.interpreter.warnings import Warnings
from tbnlang.layout.notation import stage_text
from tbnlang.model import Network, TbnError
from tbnlang.model.answers import Answer, Assertion, Paged, Shown
from tbnlang.queries.kind import A, Asked, Occasion, QueryKind, Read
from tbnlang.queries.table import QUERIES, TAKERS
from tbnlang.runtime.budget import Budget, Stopped
from tbnlang.runtime.memory import MemoryCap
from tbnlang.runtime.signals import catching_interrupts
from tbnlang.solve.backends import NATIVE, Backend
from tbnlang.solve.basis import Bases
from tbnlang.solve.context import Context
from tbnlang.solve.plan import PLAN, Plan
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.parser import Warn
from tbnlang.syntax.source import Source, Span

NoQuery = ast.Assert | ast.Show | ast.Write | ast.Help | ast.More
Watch = Callable[[Context], AbstractContextManager[object]]


@dataclass(frozen=True)
class Policy:
    """What the caller allows. Under `safe`, a script cannot raise the time-out or the memory cap, or write a file."""

    timeout: float | None = None
    safe: bool = False
    workers: int | None = None  # for a query that does not say
    json: bool = False
    explain: bool = False  # for a query that does not say
    backend: Backend = NATIVE
    plan: Plan = PLAN

    def permit(self, writer: str, file: str) -> None:
        """Raises an error if this statement or command may not write that file."""
        if self.safe:
            raise TbnError(f"`--safe` writes no file, so `{writer}` is not allowed")

    def fence(self, script: Source) -> Path:
        """Under `safe`, files are imported only from this folder and below."""
        return fence_around(script)

    def explains(self, options: Options) -> bool:
        return self.explain if options.explain is None else options.explain

    def seconds(self, asked: Fraction | None) -> float | None:
        if asked is None or self.timeout is None:
            return self.timeout if asked is None else float(asked)
        return min(float(asked), self.timeout) if self.safe else float(asked)


@dataclass(frozen=True)
class Asking(Generic[A]):
    """A query on its way to an answer.

    That of a statement has a `span`. One from Python has the `text` of its arguments.
    """

    kind: QueryKind[A]
    read: Read
    evaluator: Evaluator
    options: Options
    given: Sequence[Choice]
    span: Span | None = None
    text: str = ""


class Answerer:
    """What answers one session's requests, and keeps what later ones can refer to."""

    def __init__(self, state: State, policy: Policy, warn: Warn) -> None:
        self._state, self._policy, self.warn = state, policy, Warnings(warn)
        self.notes: list[str] = []  # one list, since a value that `let` has kept adds to it in later statements
        self.watch: Watch = nullcontext
        self.interrupted = False  # also by a Ctrl-C that came too late for the query, but not for the script
        self.sweeping = False
        self._bases = Bases()
        self.forget()

    def forget(self) -> None:
        self.warn.told_of_geometry = False
        warn = self.warn.at_once
        self.recall = Recall(self._state, lambda text: warn(text, None))
        self.slips = Slips(self._state, warn)
        self._cautions = Cautions(self._state, warn, self._policy.backend)

    def options(self, keyword: str, given: Sequence[Choice], from_a_file: bool = False) -> Options:
        return resolve(self._state.options, given, keyword, self._state, {} if from_a_file else TAKERS)

    def asking(self, node: ast.Query, evaluator: Evaluator) -> Asking[Answer]:
        kind, given = QUERIES[node.keyword], choices(node.options, evaluator)
        options = self.options(node.keyword, given, node.from_a_file)
        return Asking(kind, kind.reading(node), evaluator, options, given, node.span)

    def options_of(self, node: NoQuery, evaluator: Evaluator) -> Options:
        if isinstance(node, ast.Help | ast.More):
            return Options()
        keyword = "assert" if isinstance(node, ast.Assert) else "show" if isinstance(node, ast.Show) else node.keyword
        return self.options(keyword, choices(node.options, evaluator))

    def answer(self, node: NoQuery, evaluator: Evaluator, options: Options) -> Answer:
        self.interrupted = False
        if isinstance(node, ast.Help):
            from tbnlang.interpreter.helping import help_on

            return Shown(query="help", network=Network(()), text=help_on(node.topic, self._state))
        if isinstance(node, ast.More):
            return self._more()
        if isinstance(node, ast.Write):
            return self._write(node, evaluator, options)
        has_rows = isinstance(node, ast.Assert) and bool(node.over)
        with self._claim(node.span, evaluator, options, has_rows) as (claim, context):
            answer = self._consider(node, evaluator.asking(claim.ask), claim, context)
            if claim.options_used or answer.cut_off:
                _complete(context, answer)
        if isinstance(answer, Shown):
            self.recall.keep_shown(answer := replace(answer, options=_options_text(node)))
        return self._routed(answer, options, context)

    def value(self, node: ast.Expression, evaluator: Evaluator, options: Options) -> Value:
        """For `let`, which has no use for a part of an answer."""
        try:
            with self._claim(node.span, evaluator, options) as (claim, _), loading.collected():
                evaluator = evaluator.asking(claim.ask, measuring=False)
                value = claim.settle(evaluator, node, evaluator.value(node))
        except Stopped as stop:
            raise _unanswered(stop) from None
        if self.interrupted:
            raise KeyboardInterrupt
        claim.release()
        return value

    @contextmanager
    def _claim(
        self, span: Span, evaluator: Evaluator, options: Options, in_rows: bool = False
    ) -> Iterator[tuple[Claim, Context]]:
        with self._context(options) as context, evaluator.steps.under(context.budget):
            claim = Claim(options, context, self._bases, self.notes)
            try:
                yield claim, context
            except BaseException:
                self.notes.clear()
                raise
            finally:  # a caution may be what explains an error
                self._cautions.look(span, claim.options_used)
        if claim.evidence or in_rows:
            self.slips.look(span)
        self.tell_notes(span)

    def tell_notes(self, span: Span) -> None:
        for note in dict.fromkeys(self.notes):
            self.warn(note, span.place)
        self.notes.clear()

    def declare(self, asking: Asking[Answer]) -> None:
        """Runs a query for what it declares, where nobody sees its answer."""
        try:
            with self._context(asking.options) as context:
                self._asked(asking, context, seen=False).run(context)
        except Stopped as stop:
            raise _unanswered(stop) from None
        if self.interrupted:
            raise KeyboardInterrupt

    def query(self, asking: Asking[A]) -> A:
        kind, options, self.interrupted = asking.kind, asking.options, False
        if not kind.declares:
            self.slips.look(asking.span)
            self._cautions.look(asking.span, [options], "bond" in kind.options, asking.text)
        with self._context(options) as context:
            try:
                asked = self._asked(asking, context, seen=True)
            except Stopped as stop:
                if kind.blank is None:
                    raise _unanswered(stop) from None
                known: dict[str, Any] = {"query": kind.keyword, "network": self._state.network, "stopped": stop.reason}
                answer = kind.answer(**(known | kind.blank(options)))
            else:
                answer = asked.run(context)
                self.recall.keep(asked, answer)
                self._cautions.look_at_listing(answer, options)
            _complete(context, answer)
        return self._routed(answer, options, context)

    def _asked(self, asking: Asking[A], context: Context, seen: bool) -> Asked[A]:
        span, evaluator = asking.span, asking.evaluator
        warn, note = lambda text: self.warn(text, span and span.place), lambda text: self.warn(text, None)
        occasion = Occasion(evaluator, asking.options, self._bases, warn, note, seen, self._policy.json, asking.given)
        with evaluator.steps.under(context.budget):
            return Asked(asking.kind, asking.read, occasion)

    @contextmanager
    def _context(self, options: Options) -> Iterator[Context]:
        policy = self._policy
        budget = Budget(policy.seconds(options.timeout), MemoryCap(options.memory, not policy.safe))
        context = Context(budget, policy.plan, policy.backend, options.workers or policy.workers)
        try:
            with catching_interrupts(budget), self.watch(context):
                yield context
        finally:  # the route may be what explains an error
            if policy.explains(options):
                for stage in context.route.stages:
                    self.warn(stage_text(stage), None)
        self.interrupted = budget.reason == "interrupt"

    def _routed(self, answer: A, options: Options, context: Context) -> A:
        return replace(answer, route=context.route.stages) if self._policy.explains(options) else answer

    def _more(self) -> Answer:
        """Runs the last query again with a higher limit, and answers with what is new."""
        if self.recall.listing is None or self.recall.listing[2].stopped != "limit":
            raise TbnError("there is no listing to continue", "`more` follows an answer that stopped at its limit")
        network, asked, before = self.recall.listing
        if network != self._state.network:
            raise TbnError("the last listing is stale: the network has changed since", "ask the query again")
        assert isinstance(before, Paged)
        asked.request = replace(asked.request, limit=before.count + asked.page)
        asked.warn = asked.note = lambda _: None  # it has given its warnings
        with self._context(asked.options) as context:
            answer: Answer = asked.kind.continued(before, asked.run(context))
            _complete(context, answer)
        self.recall.keep(asked, answer)
        return self._routed(replace(answer, already_shown=before.count), asked.options, context)

    def _consider(self, node: ast.Assert | ast.Show, evaluator: Evaluator, claim: Claim, context: Context) -> Answer:
        network, stopped, holds, rows = Network(()), None, None, dict[str, Any]()
        if isinstance(node, ast.Show):
            show = partial(showing.show, node.subject, evaluator, claim.options, claim.settle)
            try:
                return show()
            except Stopped as stop:
                blank = Shown(query="show", network=network, text="", label=showing.heading(node.subject, evaluator))
                return replace(claim.again(stop, evaluator, show) or blank, stopped=stop.reason)
        try:
            holds = prove(node, evaluator, claim, context, rows) if node.over else claim.check(evaluator, node)
        except Stopped as stop:
            stopped = stop.reason
            if not node.over:
                claim.again(stop, evaluator, partial(evaluator.condition, node.claim))  # for its evidence alone
        frame = evaluator.frame
        bound = {**(frame.variables or {}), **frame.loop_variables}
        return Assertion(
            query="assert",
            network=network,
            stopped=stopped,
            holds=holds,
            place=node.claim.span.place,
            text=" ".join(_claimed(node).split()),
            evidence=tuple(claim.evidence) if node.message is None else (),
            message=node.message,
            variables=tuple((name, str(value)) for name, value in bound.items() if isinstance(value, int | Fraction)),
            **rows,
        )

    def _write(self, node: ast.Write, evaluator: Evaluator, options: Options) -> Answer:
        self._policy.permit(node.keyword, node.file.head)
        network, last = self._state.network, None
        if self.recall.drawable is not None and self.recall.drawable[0] == network:
            last = self.recall.drawable[1]
        elif self.recall.drawable is not None and node.keyword == "draw" and node.subject is None:
            self.warn("the network has changed since the last answer, so this draws the network", node.span.place)
        if node.keyword == "draw":
            from tbnlang.interpreter.pictures import draw

            return draw(node, evaluator, last, options, self.recall)
        if files.takes_energies(node.file, last):
            self._cautions.look(node.span, [options])
        listed = self.recall.polymers
        listing = listed[1] if listed is not None and listed[0] == network else None
        with self._context(options) as context:
            written = files.export(node, evaluator, last, listing, options, context, self._bases, self.warn)
        return self._routed(written, options, context)


def _complete(context: Context, answer: Answer) -> None:
    """Gives a route its last stage, if no method made the answer, or none was running at a stop."""
    stages, seconds = context.route.stages, time.monotonic() - context.progress.began
    if answer.cut_off and all(stage.outcome != "stopped" for stage in stages):
        context.route.add("the query as a whole", "stopped", seconds)
    elif not stages:
        context.route.add("inspection", "answered", seconds)


def _claimed(node: ast.Assert) -> str:
    if node.message is None:
        return node.claim.span.to(node.span).text
    over = f"over {node.over[0].span.to(node.over[-1].span).text}" if node.over else ""
    return f"{node.claim.span.text} {over} {_options_text(node)}"


def _options_text(node: ast.Assert | ast.Show) -> str:
    return f"with {node.options[0].span.to(node.span).text}" if node.options else ""


def _unanswered(stop: Stopped) -> BaseException:
    return KeyboardInterrupt() if stop.reason == "interrupt" else Exhausted(stop.reason)
