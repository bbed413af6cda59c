"""`:tutorial`: says a step, watches what the student enters, and moves on when the result is right."""

import textwrap

from tbnlang.interpreter.core import Interpreter
from tbnlang.interpreter.helping import wrapped
from tbnlang.layout.lines import Line
from tbnlang.layout.notation import monomer_text
from tbnlang.model import Monomer, TbnError
from tbnlang.model.answers import Shown, Written
from tbnlang.model.browser import worded
from tbnlang.repl.entries import PROMPT
from tbnlang.repl.lessons import LESSONS, Step
from tbnlang.repl.sitting import Bookmark, Checkpoint, Sitting
from tbnlang.syntax.source import Source
from tbnlang.syntax.words import spell

_WAYS_OUT = "`hint` helps, `next` does a step for you, and `:tutorial stop` leaves."
_ONWARD = "That was the last step. To go on, try `:examples`, or take the course.\n" + worded(
    "In your shell, `tbn --course FOLDER` copies out its lessons and exercises.", "It is under Lessons."
)


def steer(sitting: Sitting, argument: str) -> None:
    numbers = [str(number) for number in range(1, len(LESSONS) + 1)]
    if argument.lower() == "stop":
        if sitting.tutorial is None:
            raise TbnError("the tutorial is not running")
        Tutorial(sitting).leave("You left the tutorial.")
    elif argument and argument not in numbers:
        raise TbnError(f"there is no lesson `{argument}`", f"write one of {', '.join(numbers)}, or `stop`")
    elif sitting.tutorial is not None and not argument:
        Tutorial(sitting).present()
    else:
        if sitting.tutorial is None:
            sitting.say(_WAYS_OUT + "\nYour own network is set aside meanwhile." * (not sitting.is_blank))
            changes = [*sitting.changes, Checkpoint(":tutorial", sitting.state.mark())]
            sitting.tutorial = Bookmark(not sitting.is_blank, changes)
        Tutorial(sitting).begin(int(argument or 1) - 1)


class Tutorial:
    """The tutorial under way.

    To `:undo`, the whole tutorial is one change once it is over. While it runs, `:undo` stays within a step.
    """

    def __init__(self, sitting: Sitting) -> None:
        assert sitting.tutorial is not None
        self._sitting, self._at = sitting, sitting.tutorial

    @property
    def _step(self) -> Step:
        return LESSONS[self._at.lesson].steps[self._at.step]

    def begin(self, lesson: int) -> None:
        self._at.lesson, self._at.step = lesson, 0
        self._restage()
        self._sitting.say(f"\nLesson {lesson + 1} of {len(LESSONS)}: {LESSONS[lesson].title}", "heading")
        if network := LESSONS[lesson].network:
            self._sitting.say("It starts from this network:")
            self._code(network)
        self.present()

    def present(self) -> None:
        self._sitting.changes.clear()
        self._sitting.say("\n" + wrapped(f"{self._at.lesson + 1}.{self._at.step + 1}  {self._step.text}"))
        if self._step.dictated:
            self._code(self._step.solution)

    def observe(self, changed: bool) -> None:
        """After statements have run. Looking around, as with `show` or `help`, is no attempt at the step."""
        sitting, step = self._sitting, self._step
        if step.test(sitting.state, sitting.last_answer):
            self._advance("Right. ")
        elif changed or not isinstance(sitting.last_answer, Shown | Written | None):
            undo = " `:undo` takes back a change." * bool(sitting.changes)
            advice = self._astray() or step.hint or f"Type `{step.solution}`."
            sitting.say("\n" + wrapped(f"Not yet. {advice}{undo} `next` does this step for you."))

    def hint(self) -> None:
        step, here = self._step, (self._at.lesson, self._at.step)
        if astray := self._astray():
            self._sitting.say(wrapped(astray))
            return
        if step.hint and self._at.hinted != here:
            self._sitting.say(wrapped(f"{step.hint} Another `hint` gives the answer."))
        else:
            self._sitting.say("Type this:")
            self._code(step.solution)
        self._at.hinted = here

    def skip(self) -> None:
        self._restage()
        self._sitting.console.tell([Line("code", PROMPT + self._step.solution)])
        self._sitting.run(self._sitting.interpreter.parse(Source.of(self._step.solution)))
        self._advance("")

    def leave(self, words: str) -> None:
        sitting = self._sitting
        sitting.tutorial, sitting.changes = None, self._at.changes_after
        sitting.say(words + "\n`:undo` brings your own network back." * self._at.had_network)

    def _advance(self, praise: str) -> None:
        if words := praise + self._step.moral:
            self._sitting.say("\n" * (self._sitting.last_answer is not None) + wrapped(words))
        if self._at.step + 1 < len(LESSONS[self._at.lesson].steps):
            self._at.step += 1
            self.present()
        elif self._at.lesson + 1 < len(LESSONS):
            self.begin(self._at.lesson + 1)
        else:
            self.leave("\n" + _ONWARD)

    def _restage(self) -> None:
        """Makes the network what this step expects, whatever the student has done to it."""
        self._sitting.reset()
        self._stage(self._sitting.interpreter, self._at.step)

    def _stage(self, interpreter: Interpreter, steps: int, only_declarations: bool = False) -> dict[str, Monomer]:
        lesson = LESSONS[self._at.lesson]
        script = "\n".join([lesson.network, *(step.solution for step in lesson.steps[:steps])])
        list(interpreter.run(interpreter.parse(Source.of(script)), only_declarations))
        return interpreter.state.monomers

    def _astray(self) -> str | None:
        """How to mend the network, if this step only asks about it and it is not the lesson's."""
        wanted, after = (self._stage(Interpreter(lambda *_: None), self._at.step + k, True) for k in (0, 1))
        there = self._sitting.state.monomers
        if wanted != after:
            return None
        if extra := [spell(name) for name in there if name not in wanted]:
            return f"The lesson has no `{extra[0]}`, so type `remove {', '.join(extra[:5])}` first."
        for name, monomer in wanted.items():
            if name not in there or (there[name].net, there[name].count) != (monomer.net, monomer.count):
                return f"The lesson has `{monomer_text(monomer)}`, so type that first."
        return None

    def _code(self, code: str) -> None:
        self._sitting.console.tell(Line("code", line) for line in textwrap.indent(code, "    ").split("\n"))
