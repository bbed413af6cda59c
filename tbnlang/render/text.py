"""Answers as text for people."""

from collections.abc import Iterator

from tbnlang.layout.lines import Line, configuration_lines
from tbnlang.layout.notation import monomer_text, strength_lines
from tbnlang.model import Configuration, Network
from tbnlang.model.answers import Answer
from tbnlang.model.studies import Sweep
from tbnlang.render.sweeps import sweep_lines
from tbnlang.render.wording import answer_lines


def lines_of(subject: Answer | Configuration, width: int = 100) -> Iterator[Line]:
    if isinstance(subject, Configuration):
        return configuration_lines(subject, "", width)
    return sweep_lines(subject, width) if isinstance(subject, Sweep) else answer_lines(subject, width)


def to_text(subject: Answer | Network | Configuration, width: int = 100) -> str:
    """The text that the command prints."""
    if isinstance(subject, Network):
        return "\n".join([*map(monomer_text, subject.monomers), *strength_lines(subject)])
    return "\n".join(line.text for line in lines_of(subject, width))
