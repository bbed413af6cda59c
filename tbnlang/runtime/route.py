"""The record of which methods ran, and the one way in which a method gives up."""

from tbnlang.model.answers import Outcome, Stage


class GaveUp(Exception):
    """The signal that a method has used up its allowance, or cannot hold the problem. It proves nothing.

    The message says why, and `--explain` shows it.
    """


class Route:
    """The methods of one query, in the order in which they last ended. Runs that ended alike are one stage."""

    def __init__(self) -> None:
        self._totals: dict[tuple[str, Outcome, str], tuple[float, int]] = {}

    def add(self, method: str, outcome: Outcome, seconds: float, reason: str = "") -> None:
        before, runs = self._totals.pop((method, outcome, reason), (0, 0))
        self._totals[method, outcome, reason] = before + seconds, runs + 1

    @property
    def stages(self) -> tuple[Stage, ...]:
        return tuple(Stage(*key, *totals) for key, totals in list(self._totals.items()))
