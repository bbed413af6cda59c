"""What a picture says about its subject. It claims no more than the answer proves."""

from typing import NamedTuple

from tbnlang.layout.lines import STOPS
from tbnlang.layout.notation import counted
from tbnlang.model import Configuration, Weights
from tbnlang.model.answers import Answer


class Caption(NamedTuple):
    """The words above a picture. `warning` says what is unfinished or unproven."""

    title: str
    detail: str = ""
    warning: str = ""


def measures(configuration: Configuration, weights: Weights) -> str:
    merges = counted(configuration.merges, "merge")
    return merges if weights.rigid else f"{merges}, energy {configuration.energy(weights)}"


def facts(*parts: str | bool | None) -> str:
    return " · ".join(part for part in parts if isinstance(part, str))


def warning(answer: Answer, *doubts: str | bool) -> str:
    stop = f"Stopped: {STOPS[answer.stopped]}." if answer.stopped and answer.cut_off else False
    return " ".join(part for part in (stop, *doubts) if isinstance(part, str))


def weighing(weights: Weights) -> str | None:
    if weights.rigid:
        return None
    own = "weights from bond energies" if weights.from_bonds else "weights by site"
    return own if weights.own else f"bond weight {weights.others}"
