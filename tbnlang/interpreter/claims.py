"""Hands the questions inside one `assert`, `show` or `let` to the queries that offer them, and keeps the evidence."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

from tbnlang.evaluation.evaluator import Evaluator
from tbnlang.evaluation.options import Options, choices, resolve
from tbnlang.evaluation.values import Linear, Value
from tbnlang.model import TbnError
from tbnlang.model.answers import Evidence, StopReason
from tbnlang.model.condition import AllOf, AtLeast, Condition, Not, atoms
from tbnlang.queries.concentration import Estimates
from tbnlang.queries.kind import Asked, Question
from tbnlang.queries.stable import always, common_value
from tbnlang.queries.table import QUERIES, QUESTIONS, TAKERS
from tbnlang.queries.timing import Courses
from tbnlang.runtime.budget import GRACE_SECONDS, Budget, Stopped
from tbnlang.runtime.progress import Progress
from tbnlang.solve.basis import Bases
from tbnlang.solve.context import Context
from tbnlang.syntax import nodes as ast

if TYPE_CHECKING:
    from tbnlang.solve.stable.loan import Loan

T = TypeVar("T")


class Claim:
    """One such statement under way. A question that is cut off raises Stopped."""

    def __init__(self, options: Options, context: Context, bases: Bases, notes: list[str]) -> None:
        self.evidence: list[Evidence] = []
        self.notes = notes
        self.options_used: list[Options] = []  # by its questions
        self.options, self._context, self._bases, self._memo = options, context, bases, dict[object, Any]()
        self._loan: Loan | None = None
        self._stopped: StopReason | None = None
        self._counted: dict[int, Asked[Any]] = {}

    def renew(self, loan: Loan | None = None) -> None:
        """For the next row of `over`, which tells of its own progress."""
        self._context, self._memo, self._loan = replace(self._context, progress=Progress()), {}, loan
        self.evidence.clear()
        self._counted.clear()
        self.notes[:], self.options_used[:] = dict.fromkeys(self.notes), dict.fromkeys(self.options_used)

    def question(self, node: ast.Expression, evaluator: Evaluator) -> Question:
        shared = self.options, self._context, self._bases, self.evidence, self.notes, self._memo, self._stopped
        question = Question(node, evaluator, *shared, self._loan)
        self.options_used.append(question.options)
        return question

    def again(self, stop: Stopped, evaluator: Evaluator, work: Callable[[], T]) -> T | None:
        """After a stop, the statement once more with the concentrations so far, if those will do for it."""
        if Estimates in self._memo or Courses in self._memo:
            self._stopped, self._context = stop.reason, replace(self._context, budget=Budget(GRACE_SECONDS))
            with suppress(Stopped, TbnError), evaluator.steps.under(self._context.budget):
                try:
                    return work()
                finally:
                    self.evidence[:] = {each.question: each for each in self.evidence}.values()
        return None

    def release(self) -> None:
        """Its values may be used later, when its time is over."""
        if Estimates in self._memo:
            self._memo[Estimates].context = Context()

    def ask(self, evaluator: Evaluator, node: ast.Call | ast.CountOf) -> Value:
        question = self.question(node, evaluator)
        if isinstance(node, ast.CountOf):
            return self._count(question, node.query)
        return QUESTIONS[node.function.lower()].answer(question)

    def check(self, evaluator: Evaluator, node: ast.Assert) -> bool:
        holds = self._always(evaluator, node.claim, evaluator.condition(node.claim))
        if not holds and node.message is None:
            self._add_examples()
        return holds

    def settle(self, evaluator: Evaluator, node: ast.Expression, value: Value) -> Value:
        """What `show` prints for a value that depends on the configuration."""
        if isinstance(value, AtLeast | Not | AllOf):
            return self._always(evaluator, node, value)
        if not isinstance(value, Linear):
            return value
        if any(measure.polymer.monomers for measure in value.terms):
            hint = f"compare it in `always(…)` or `possibly(…)`, as in `possibly({node.span.text[:40]} == 1)`"
            raise node.span.error("this has no value on its own: it can differ between stable configurations", hint)
        return common_value(self.question(node, evaluator), value)

    def _always(self, evaluator: Evaluator, node: ast.Expression, condition: Condition) -> bool:
        """`merges`, `energy` and `polymers` on their own speak of the stable configurations."""
        if isinstance(condition, bool):
            return condition
        if any(measure.polymer.monomers for atom in atoms(condition) for measure, _ in atom.terms):
            raise node.span.error(
                "this can differ between stable configurations", "put it in `always(…)` or `possibly(…)`"
            )
        return always(self.question(node, evaluator), condition) is True

    def _add_examples(self) -> None:
        """Give each count one of the things that it counted, as far as there is time."""
        for position, asked in self._counted.items():
            asked.request = replace(asked.request, count_only=False, limit=1)
            for example in asked.kind.examples(asked.run(self._context)):
                self.evidence[position] = replace(self.evidence[position], example=example)

    def _count(self, question: Question, query: ast.Query) -> Value:
        given = choices(query.options, question.evaluator)
        options = resolve(vars(question.options), given, query.keyword, question.evaluator.state, TAKERS)
        self.options_used.append(options)
        counting = replace(query, clauses=(ast.Clause(query.span, "count"), *query.clauses))
        kind = QUERIES[query.keyword]
        asked = Asked(kind, kind.reading(counting), replace(question.occasion, options=options))
        if count := question.answer(asked).count:
            self._counted[len(self.evidence)] = asked
        return question.keep(count)
