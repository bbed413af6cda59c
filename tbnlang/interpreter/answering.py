"""Answers the statements that ask for something, and remembers the last answers for `_1`, `more` and `draw`."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, replace
from fractions import Fraction

from tbnlang.evaluation.evaluator import Evaluator
from tbnlang.evaluation.options import Options, resolve
from tbnlang.evaluation.state import State
from tbnlang.evaluation.values import Polymers
from tbnlang.interpreter import files, showing
from tbnlang.interpreter.claims import Questions
from tbnlang.interpreter.queries import Prepared, doubt, unanswered, unranked
from tbnlang.model.answers import Answer, Assertion, Basis, Configurations, Equilibrium, Shown, numbered
from tbnlang.model.configuration import Configuration
from tbnlang.model.errors import TbnError
from tbnlang.model.network import Network
from tbnlang.solve.basis import Bases
from tbnlang.solve.budget import Budget, Stopped
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.parser import Warn

Watch = Callable[[Budget], AbstractContextManager[object]]
_NUMBERED = re.compile(r"_[1-9][0-9]{0,11}")


@dataclass(frozen=True)
class Policy:
    """What the caller allows. Under `safe`, a script cannot raise the time-out or the memory cap, or write a file."""

    timeout: float | None = None
    safe: bool = False

    def seconds(self, asked: Fraction | None) -> float | None:
        if asked is None or self.timeout is None:
            return self.timeout if asked is None else float(asked)
        return min(float(asked), self.timeout) if self.safe else float(asked)


class Requests:
    def __init__(self, state: State, policy: Policy, warn: Warn) -> None:
        self._state, self._policy, self._warn = state, policy, warn
        self.watch: Watch = nullcontext
        self.interrupted = False  # also by a Ctrl-C that came too late for the query, but not for the script
        self._bases = Bases()
        self.forget()

    def forget(self) -> None:
        self._numbered: tuple[Network, tuple[Configuration, ...]] | None = None
        self._drawable: tuple[Network, Answer] | None = None
        self._listing: tuple[Network, Prepared, Answer] | None = None

    def earlier(self, name: str) -> Polymers | None:
        """The configuration that the last answer showed as `_1`, `_2`, …"""
        if not _NUMBERED.fullmatch(name):
            return None
        if self._numbered is None:
            raise TbnError(f"there is no `{name}` yet", "`stable` numbers its configurations `_1`, `_2`, …")
        network, configurations = self._numbered
        if network != self._state.network:
            raise TbnError(f"`{name}` is stale: the network has changed since that answer", "ask the query again")
        if int(name[1:]) > len(configurations):
            raise TbnError(f"there is no `{name}`: the last answer showed {len(configurations):,}")
        return Polymers(dict(configurations[int(name[1:]) - 1].bound))

    def options(self, node: ast.Request, evaluator: Evaluator) -> Options:
        if isinstance(node, ast.Help | ast.More):
            return Options()
        keyword = "assert" if isinstance(node, ast.Assert) else "show" if isinstance(node, ast.Show) else node.keyword
        keyword = "best" if isinstance(node, ast.Query) and unranked(node) else keyword
        return resolve(self._state.options, node.options, keyword, evaluator)

    def answer(self, node: ast.Request, evaluator: Evaluator, options: Options) -> Answer:
        self.interrupted = False
        if isinstance(node, ast.Help):
            from tbnlang.interpreter.helping import help_on

            return Shown(query="help", network=Network(()), text=help_on(node.topic, self._state))
        if isinstance(node, ast.More):
            return self._more()
        if isinstance(node, ast.Query):
            return self._query(node, evaluator, options)
        if isinstance(node, ast.Write):
            return self._write(node, options)
        with self._budget(options) as budget, evaluator.steps.under(budget):
            questions = Questions(options, budget, self._bases)
            answer = self._consider(node, evaluator.asking(questions), questions, options)
        for note in dict.fromkeys(questions.notes):
            self._warn(note, node.span.place)
        if isinstance(answer, Shown) and answer.subject is not None:
            self._drawable = self._state.network, answer
        return answer

    @contextmanager
    def _budget(self, options: Options) -> Iterator[Budget]:
        policy = self._policy
        budget = Budget(policy.seconds(options.timeout), options.memory, options.workers, not policy.safe)
        with budget.catching_interrupts(), self.watch(budget):
            yield budget
        self.interrupted = budget.reason == "interrupt"

    def _query(self, node: ast.Query, evaluator: Evaluator, options: Options) -> Answer:
        place = node.span.place
        with self._budget(options) as budget:
            try:
                with evaluator.steps.under(budget):
                    prepared = Prepared(node, evaluator, options, self._bases)
            except Stopped as stop:
                return unanswered(node, self._state.network, options, stop.reason)
            if prepared.ignores_weight:
                self._warn(f"`{node.keyword}` is about saturated configurations, so it ignores the weight", place)
            answer = prepared.run(budget)
        self._remember(prepared, answer)
        if isinstance(answer, Equilibrium) and (warning := doubt(answer)):
            self._warn(warning, place)
        return answer

    def _remember(self, prepared: Prepared, answer: Answer) -> None:
        network = self._state.network
        self._drawable, self._listing = (network, answer), (network, prepared, answer)
        if (configurations := numbered(answer)) is not None:
            self._numbered = network, configurations

    def _more(self) -> Answer:
        """Runs the last query again with a higher limit, and answers with what is new."""
        if self._listing is None or self._listing[2].stopped != "limit":
            raise TbnError("there is no listing to continue", "`more` follows an answer that stopped at its limit")
        network, prepared, before = self._listing
        if network != self._state.network:
            raise TbnError("the last listing is stale: the network has changed since", "ask the query again")
        assert isinstance(before, Configurations | Basis | Equilibrium)
        prepared.limit = before.count + prepared.page
        with self._budget(prepared.options) as budget:
            answer = prepared.run(budget)
        if isinstance(answer, Configurations) and isinstance(before, Configurations):
            listed = tuple(dict.fromkeys(before.configurations + answer.configurations))  # `_1` stays what it was
            answer = replace(answer, configurations=listed, count=len(listed))
        self._remember(prepared, answer)
        return replace(answer, already_shown=before.count)

    def _consider(
        self, node: ast.Assert | ast.Show, evaluator: Evaluator, questions: Questions, options: Options
    ) -> Answer:
        network, stopped, holds = Network(()), None, None
        try:
            if isinstance(node, ast.Show):
                return showing.show(node.subject, evaluator, options)
            holds = questions.decide(evaluator, node.claim)
            if not holds:
                questions.add_examples()
        except Stopped as stop:
            stopped = stop.reason
        if isinstance(node, ast.Show):
            return Shown(query="show", network=network, stopped=stopped, text="")
        frame = evaluator.frame
        bound = {**(frame.variables or {}), **frame.loop_variables}
        return Assertion(
            query="assert",
            network=network,
            stopped=stopped,
            holds=holds,
            place=node.claim.span.place,
            text=" ".join(node.claim.span.to(node.span).text.split()),
            evidence=tuple(questions.evidence),
            variables=tuple((name, str(value)) for name, value in bound.items() if isinstance(value, int | Fraction)),
        )

    def _write(self, node: ast.Write, options: Options) -> Answer:
        if self._policy.safe:
            raise TbnError(f"`--safe` writes no file, so `{node.keyword}` is not allowed")
        network, last = self._state.network, None
        if self._drawable is not None and self._drawable[0] == network:
            last = self._drawable[1]
        elif self._drawable is not None and node.keyword == "draw":
            self._warn("the network has changed since the last answer, so this draws the network", node.span.place)
        if node.keyword == "draw":
            return files.draw(node.file, network, last)
        with self._budget(options) as budget:
            return files.export(node.file, self._state, last, options, budget, self._bases, self._warn)
