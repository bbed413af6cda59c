"""`assert … over`: all rows at once where that works, and otherwise one by one."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any

from tbnlang.evaluation.evaluator import Evaluator, Unasked
from tbnlang.evaluation.values import Polymers
from tbnlang.interpreter.claims import Claim
from tbnlang.layout.notation import list_text, magnitude_text, names_text
from tbnlang.model import Polymer, SolverError, TbnError, limits
from tbnlang.model.condition import Condition
from tbnlang.model.inputs import Inputs, Row
from tbnlang.queries.stable import STABLE
from tbnlang.runtime.route import GaveUp
from tbnlang.solve.context import Context
from tbnlang.solve.plan import ROW_GROWTH
from tbnlang.solve.portfolio import in_turn, running, turns
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.words import spell

if TYPE_CHECKING:
    from tbnlang.solve.symbolic.diagrams import Diagrams, Rows
    from tbnlang.solve.symbolic.possible import Possibilities

_FREE_MONOMERS = 100  # so that a small network still has room for a long claim
_AT_ONCE = ("possibly", "always")


def inputs_of(node: ast.Assert, evaluator: Evaluator) -> Inputs:
    """Ranges on both sides of `or` go in step."""
    choices, seen = list[tuple[str | None, ...]](), set[str]()
    for item in node.over:
        for _ in evaluator.bindings(item.clauses) if item.clauses else (None,):
            groups = [_listed(name, evaluator) for name in item.names]
            if len(set(map(len, groups))) > 1:
                raise item.span.error("the two sides of this `or` have different numbers of monomers")
            for name, group in zip(item.names, groups, strict=True):
                for monomer in group:
                    if monomer in seen:
                        raise name.span.error(f"`{spell(monomer)}` is listed twice after `over`")
                    seen.add(monomer)
            choices += [(None, *each) if len(each) == 1 else each for each in zip(*groups, strict=True)]
            if len(seen) > limits.INPUTS:
                raise item.span.error(f"this is past the limit of {limits.INPUTS:,} monomers after `over`")
    if not choices:
        raise node.over[0].span.error("`over` lists no monomer here")
    return Inputs(tuple(choices))


def _listed(name: ast.Name, evaluator: Evaluator) -> list[str]:
    if (polymer := evaluator.names.polymer(name, wins=False)) is None:
        return evaluator.names.monomers(name)
    if polymer.size > 1:
        hint = "to turn a whole polymer on and off, `mix` it inside a `sweep`"
        raise name.span.error("`over` lists monomers, and this is a polymer of several", hint)
    return [polymer.monomers[0][0]]


def prove(node: ast.Assert, evaluator: Evaluator, claim: Claim, context: Context, facts: dict[str, Any]) -> bool:
    """It puts the answer's fields on rows into `facts`, also if it is stopped."""
    proof, row = _Proof(node, evaluator, claim, context), None
    try:
        row = proof.counterexample()
    finally:
        facts |= {"rows": proof.inputs.count, "proven": proof.proven}
        if row is None:
            claim.renew()  # only a row that fails is evidence
    if row is not None and node.message is None:
        facts["counterexample"] = tuple(name for name in proof.inputs.monomers if name in row)
        facts["absent"] = tuple(name for name in proof.inputs.monomers if name not in row)
    return row is None


class _Proof:
    """One such statement under way. `proven` counts the rows in which the claim is known to hold."""

    def __init__(self, node: ast.Assert, evaluator: Evaluator, claim: Claim, context: Context) -> None:
        from tbnlang.solve.stable.loan import Loan

        self._loan = Loan()
        self._node, self._evaluator, self._claim, self._context = node, evaluator, claim, context
        self.inputs, self.proven = inputs_of(node, evaluator), 0
        self._possibilities: Possibilities | None = None
        if lacking := [name for name in self.inputs.monomers if not evaluator.state.monomers[name].is_there]:
            claim.notes.append(
                f"there is none of {names_text(lacking)} even where it counts as present; give it an amount"
            )

    def counterexample(self) -> Row | None:
        """It is solved again on its own, and the claim keeps the evidence of that. Raises Stopped."""
        if (row := self._failing()) is not None and self._holds(row, alone=True):
            raise SolverError("a row that was found to fail holds when it is solved on its own")
        return row

    def _failing(self) -> Row | None:
        fault = TbnError(
            f"this has {magnitude_text(self.inputs.count)} rows, which is past the limit of {limits.SWEEP_POINTS:,}",
            "only a claim that is built from `possibly`, `always` and `present` can have more",
        )
        if self._suits_diagrams():
            from tbnlang.interpreter.symbolic import NotSymbolic

            try:
                return self._by_turns()
            except NotSymbolic:
                self.proven = 0
            except _Refused as refused:
                fault, self.proven = refused.error, 0
        if self.inputs.count > limits.SWEEP_POINTS:
            raise self._node.over[0].span.to(self._node.over[-1].span).locate(fault)
        with running(self._context, self._context.plan.row_by_row):
            return next((row for row in self.inputs.rows() if not self._holds(row)), None)

    def _suits_diagrams(self) -> bool:
        asked = self._evaluator.outside.questions
        for node in ast.below([self._node.claim]):
            function = node.function.lower() if isinstance(node, ast.Call) else ""
            if isinstance(node, ast.CountOf) or (function in asked and function not in _AT_ONCE):
                return False
        return self._context.plan.all_rows.on and self._claim.options.method in ("auto", "patterns")

    def _by_turns(self) -> Row | None:
        """Diagrams and single rows take ever longer turns. The first turn of the diagrams mostly decides all."""
        from tbnlang.solve.symbolic.diagrams import NONE, Diagrams

        context, plan = self._context, self._context.plan
        diagrams = Diagrams(self.inputs, self._evaluator.state.network, context.budget)
        left, steps = diagrams.every, plan.diagram_steps * (len(self._evaluator.state.monomers) + _FREE_MONOMERS)
        for _, times in turns(ROW_GROWTH):
            context.progress.phase = f"all rows at once{self._so_far()}"
            known = failing = NONE
            self._claim.renew()
            with suppress(GaveUp), diagrams.allowing(times * steps):
                known, failing = in_turn(context, [(plan.all_rows, partial(self._at_once, diagrams, left, times))])
            if failing != NONE:
                return diagrams.first(failing)
            left, self.proven = diagrams.both(left, -known), self.proven + diagrams.count(known)
            for _ in range(times * plan.row_by_row.allowance):
                if left == NONE:
                    if self.proven != self.inputs.count:
                        raise SolverError("the rows that were proven do not add up to all rows")
                    return None
                with running(context, plan.row_by_row):
                    if not self._holds(row := diagrams.first(left)):
                        return row
                left = diagrams.both(left, -diagrams.only(row))
        raise AssertionError("the turns never end")

    def _at_once(self, diagrams: Diagrams, left: Rows, times: int) -> tuple[Rows, Rows]:
        """Those of the rows in which every question has been answered, and those of them in which the claim fails."""
        from tbnlang.interpreter.symbolic import NotSymbolic, SymbolicEvaluator
        from tbnlang.solve.symbolic.possible import Possibilities

        known, steps, taken = left, self._evaluator.steps, self._evaluator.steps.taken

        def possible(condition: Condition) -> Rows:
            nonlocal known
            if self._possibilities is None:
                asked = (question := self._claim.question(self._node.claim, self._evaluator)).ask(STABLE)
                self._possibilities = Possibilities(asked.network, question.weigh(asked), diagrams, question.context)
            yes, no = self._possibilities.verdicts(condition, left, times)
            known = diagrams.both(known, diagrams.either(yes, no))
            return yes

        try:
            holding = SymbolicEvaluator(self._evaluator, diagrams, possible).holding(self._node.claim)
        except Unasked:
            raise NotSymbolic from None
        except TbnError as error:
            raise _Refused(error) from None
        finally:
            steps.taken = taken
        return known, diagrams.both(known, -holding)

    def _so_far(self) -> str:
        return f", {magnitude_text(self.proven)} of {magnitude_text(self.inputs.count)} proven"

    def _holds(self, row: Row, alone: bool = False) -> bool:
        self._context.progress.phase = f"row by row{self._so_far()}"
        self._context.check()
        self._loan.next_row()
        self._claim.renew(None if alone or not self._context.plan.loan.on else self._loan)
        with self._entered(row):
            holds = self._claim.check(self._evaluator, self._node)
        self.proven += holds
        return holds

    @contextmanager
    def _entered(self, row: Row) -> Iterator[None]:
        """`start` loses the free copies of what is absent, so that it still fits."""
        state, steps, listed = self._evaluator.state, self._evaluator.steps, self.inputs.monomers
        mark, taken = state.mark(), steps.taken
        try:
            for name in listed:
                state.put(state.row, name, name in row)
                if name not in row:
                    molar = None if state.monomers[name].concentration is None else Fraction(0)
                    state.put_monomer(replace(state.monomers[name], count=int(molar is not None), concentration=molar))
            if start := state.configs.get("start"):
                absent = {Polymer.of([name]) for name in listed if name not in row}
                kept = {polymer: n for polymer, n in start.polymers.copies.items() if polymer not in absent}
                state.put(state.configs, "start", replace(start, polymers=Polymers(kept, start.polymers.plain_list)))
            yield
        except TbnError as error:
            there = list_text([spell(name) for name in listed if name in row]) or "none of the listed monomers"
            error.message += f", in the row with {there}" * bool(self.proven or row)
            raise
        finally:
            state.rewind(mark)
            steps.taken = taken


class _Refused(Exception):
    """An error in the evaluation for all rows at once. It may be one that no single row has."""

    def __init__(self, error: TbnError) -> None:
        self.error = error
