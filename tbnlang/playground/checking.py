"""Check: an exercise's answers, and the mark that `tbn --mark` would give it."""

from functools import partial
from pathlib import Path

from tbnlang.command import DONE, INTERRUPTED, guarded, worst
from tbnlang.course.exercise import Exercise
from tbnlang.course.judging import Judge, Mark
from tbnlang.model import TbnError
from tbnlang.model.errors import with_hint
from tbnlang.playground.folder import shipped
from tbnlang.playground.output import PageConsole
from tbnlang.playground.sitting import PageSitting
from tbnlang.solve.backends import Backend

_SECONDS = 120  # for each statement of an exercise; a right answer takes one or two
_WHAT_COUNTS = "note: the mark is for the exercise as it was handed out, with your lines that are to change"


def mark(name: str, backend: Backend) -> Mark:
    exercise = Exercise.read(shipped()[name], None, lambda *_: None)
    return Judge([exercise], _SECONDS, None, None, backend)((0, Path(name)))


def check(sitting: PageSitting, console: PageConsole, name: str, stamp: str) -> Mark:
    """The file's own answers are shown only if they agree with its mark. Lines that do not count can part the two."""
    errors: list[TbnError] = []
    with console.holding() as discard:
        if (status := guarded(partial(sitting.run_file, name, stamp), errors.append)) == INTERRUPTED:
            raise KeyboardInterrupt
        for error in errors:
            console.error(error)
        verdict, passes = mark(name, sitting.interpreter.policy.backend), worst(status, sitting.tally.status) == DONE
        agrees = {"solved": passes, "failed": sitting.tally.assertions[False] > 0}.get(verdict.result, not passes)
        if not agrees:
            discard()
            sitting.say(f"{verdict.result}{': ' * bool(verdict.reason)}{verdict.reason}", "heading")
            sitting.say(_WHAT_COUNTS, "note")
            for error in errors:
                where = f"line {error.place.line}" if error.place and error.place.file == name else "a line"
                sitting.say(f"note: on its own, your file would stop at {where}: {with_hint(error)}", "note")
    return verdict
