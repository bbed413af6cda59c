"""Gives one submission its mark. This runs in a worker."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path
from typing import Any, Literal

from tbnlang.command import INTERNAL_ERROR, OUT_OF_TIME, guarded
from tbnlang.course.exercise import CHECKS, Attempt, Exercise, Slot, above_the_checks, recalls, words
from tbnlang.evaluation.state import State
from tbnlang.formats.decoding import read_source
from tbnlang.interpreter.answering import Policy
from tbnlang.interpreter.core import Input, Interpreter
from tbnlang.interpreter.importing import Importer, fence_around
from tbnlang.layout.lines import STOPS
from tbnlang.layout.notation import list_text, polymers_text
from tbnlang.model import Configuration, TbnError
from tbnlang.model.answers import Answer, Assertion
from tbnlang.model.errors import with_hint
from tbnlang.model.studies import Sweep
from tbnlang.queries.table import BARE
from tbnlang.solve.backends import NATIVE, Backend
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.source import Source
from tbnlang.syntax.words import MEASURES

Result = Literal["solved", "failed", "error", "out of time", "missing", "not marked"]
_BUILT_IN = (*MEASURES, *BARE, "true", "false")


@dataclass(frozen=True)
class Mark:
    """The verdict on one submission.

    `not marked` is a fault of the machine or of tbnlang, and says nothing about the submission.
    """

    result: Result
    reason: str = ""
    passed: int | None = None
    checks: int | None = None

    def noting(self, notes: Sequence[str]) -> Mark:
        return replace(self, reason="; ".join(filter(None, [self.reason, *notes])))


@dataclass(frozen=True)
class Judge:
    """The marker of submissions.

    `memory` is in megabytes. Many students give one answer, so marks are remembered by the words that ran.
    """

    exercises: Sequence[Exercise]
    seconds: float
    memory: int | None
    encoding: str | None
    backend: Backend = NATIVE
    _known: dict[Hashable, Mark] = field(default_factory=dict)

    def __call__(self, task: tuple[int, Path]) -> Mark:
        marks, errors, notes = list[Mark](), list[TbnError](), list[str]()

        def work() -> None:
            exercise, source = self.exercises[task[0]], read_source(task[1], self.encoding, _quiet)
            attempt = exercise.attempt(above_the_checks(source))
            notes.extend(_notes(attempt))
            if _checks_differ(exercise, source):
                notes.append("what it has below the line of the checks is not used")
            if attempt.absent and not attempt.given:
                marks.append(Mark("error"))
                return
            ran = task[0], *(tuple(map(words, slot.given)) for slot in attempt.slots)
            mark = self._known.get(ran) or _verdict(self._answers(exercise, attempt, source))
            if exercise.marked and mark.result in ("solved", "failed") and not _imports(attempt):
                self._known[ran] = mark
            marks.append(mark)

        results: dict[int, Result] = {OUT_OF_TIME: "out of time", INTERNAL_ERROR: "not marked"}
        status = guarded(work, errors.append)
        mark = marks[0] if marks else Mark(results.get(status, "error"), "".join(_told(e, task[1]) for e in errors))
        return mark.noting(notes)

    def _answers(self, exercise: Exercise, attempt: Attempt, source: Source) -> Iterator[Answer]:
        """Those of the checks. Each side imports only from its own folder."""
        enclosed = {
            **Importer(_quiet, self.encoding, fence_around(source)).enclose([attempt.given]),
            **Importer(_quiet, self.encoding, fence_around(exercise.source)).enclose([exercise.setup, exercise.checks]),
        }
        interpreter = Interpreter(
            _quiet, Policy(self.seconds, safe=True, workers=1, backend=self.backend), enclosed=enclosed
        )
        state, asks = interpreter.state, recalls(exercise.setup + exercise.checks)
        state.put(state.options, "memory", self.memory)
        for step in attempt.steps:
            if isinstance(step, Slot):
                yield from _fill(step, interpreter, source)
            else:
                yield from _declare(interpreter, exercise.source, step, asks)
        yield from interpreter.run(Input(exercise.source, exercise.checks))


def _quiet(*_: object) -> None:
    pass


def _checks_differ(exercise: Exercise, source: Source) -> bool:
    own, theirs = (each.text.partition(CHECKS)[2].split() for each in (exercise.source, source))
    return bool(theirs) and own != theirs


def _imports(attempt: Attempt) -> bool:
    """Then the same words can mean something else in another folder."""
    return any(word.lower() == "import" for node in attempt.given for word in words(node))


def _declare(interpreter: Interpreter, source: Source, node: ast.Statement, asks: bool) -> Iterator[Answer]:
    """With `asks`, it runs a query too. Only an answer that was cut off comes out."""
    answers = interpreter.run(Input(source, (node,)), only_declarations=not (asks and isinstance(node, ast.Query)))
    yield from (answer for answer in answers if answer.cut_off)


def _fill(slot: Slot, interpreter: Interpreter, source: Source) -> Iterator[Answer]:
    """Runs the student's statements. Then it takes back whatever could change the meaning of the instructor's."""
    state, asks = interpreter.state, bool(slot.asked) or recalls(slot.given)
    variables, configs, options = state.variables.copy(), state.configs.copy(), state.options.copy()
    for node in slot.given:
        monomers = state.monomers.copy() if slot.asked and "use" in map(str.lower, words(node)) else {}
        yield from _declare(interpreter, source, node, asks)
        if changed := [name for name, monomer in monomers.items() if state.monomers.get(name) != monomer]:
            raise node.span.error(f"this redefines the monomer `{changed[0]}`")
    for kind, table, before in (("let", state.variables, variables), ("config", state.configs, configs)):
        private = [name for name in table if (kind, name) in slot.helpers or name.lower() in _BUILT_IN]
        _restore(state, table, before, private)
    if not slot.asked:
        _restore(state, state.options, options, list(state.options))


def _restore(state: State, table: dict[str, Any], before: dict[str, Any], names: list[str]) -> None:
    for name in names:
        if name in before:
            state.put(table, name, before[name])
        else:
            state.drop(table, name)


def _verdict(answers: Iterator[Answer]) -> Mark:
    checks, late = list[Assertion](), ""
    for answer in chain.from_iterable(map(_inside, answers)):
        if answer.stopped and answer.cut_off:
            late = f"`{answer.text if isinstance(answer, Assertion) else answer.query}` ran {STOPS[answer.stopped]}"
            break
        checks += [answer] if isinstance(answer, Assertion) else []
    if not (failed := [check for check in checks if not check.holds]):
        return Mark("out of time", late) if late else Mark("solved", "", len(checks), len(checks))
    reason = _falsehood(failed[0])
    if late:
        return Mark("failed", f"{reason}; then {late}")
    return Mark("failed", reason, len(checks) - len(failed), len(checks))


def _inside(answer: Answer) -> Iterator[Answer]:
    if isinstance(answer, Sweep):
        for point in answer.points:
            yield from point.answers
            if point.error:
                raise point.error
    yield answer


def _falsehood(check: Assertion) -> str:
    reason = f"`{check.text}` is false"
    if check.variables:
        reason += " for " + ", ".join(f"{name} = {value}" for name, value in check.variables)
    if check.counterexample is not None:
        reason += f" with {list_text(check.counterexample) or 'none of its inputs'}"
    if check.message:
        return f"{reason} ({check.message})"
    if values := [f"{each.question} is {each.value}" for each in check.evidence if each.value not in ("true", "false")]:
        return f"{reason}: {list_text(values, 3)}"
    examples = [each.example for each in check.evidence if isinstance(each.example, Configuration)]
    return reason + (f", as in {polymers_text(examples[-1].bound, examples[-1].network)}" if examples else "")


def _told(error: TbnError, submission: Path) -> str:
    """At the student's own line, where the error has one."""
    places = [place for place in (error.place, *(place for _, place in error.trail)) if place]
    own = next((place for place in places if place.file == str(submission)), None)
    where = f"line {own.line}: " if own else f"line {places[-1].line} of the exercise: " if places else ""
    return where + with_hint(error)


def _notes(attempt: Attempt) -> Iterator[str]:
    if attempt.absent:
        yield "it has no " + list_text([f"`{' '.join(key).strip()}`" for key in attempt.absent], 3)
    if lines := list(dict.fromkeys(str(node.span.place.line) for node in attempt.unused)):
        first = attempt.unused[0].span.text.partition("\n")[0]
        shown = f"`{first[:40]}{'…' * (len(first) > 40)}`" + " and more" * (len(attempt.unused) > 1)
        where = f"line{'s' * (len(lines) > 1)} {list_text(lines)}"
        yield f"not used, as the exercise does not ask for it: {shown}, at {where}"
