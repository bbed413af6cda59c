"""What the searches of one row of `over` lend to later questions and rows."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from tbnlang.model import Polymer
from tbnlang.solve.colgen.simplex_master import SimplexMaster
from tbnlang.solve.problem import Problem
from tbnlang.solve.system import Part, size

T = TypeVar("T")


class Loan:
    """Whole searches for a part that is as it was, and a warm start for one whose amounts have changed.

    A warm start changes how soon the duals are found, and nothing that they prove.
    """

    def __init__(self) -> None:
        self._polymers: dict[Polymer, None] = {}
        self._last: tuple[Part, SimplexMaster] | None = None
        self._current: dict[Hashable, Any] = {}
        self._before: dict[Hashable, Any] = {}

    def next_row(self) -> None:
        """What the last row did not use is forgotten."""
        self._before, self._current = self._current, {}

    def kept(self, key: Hashable, make: Callable[[], T]) -> T:
        if key not in self._current:
            self._current[key] = self._before[key] if key in self._before else make()
        found: T = self._current[key]
        return found

    def start(self, master: SimplexMaster, part: Part, problem: Problem) -> None:
        """With the polymers that earlier duals left cheap. An interior-point method takes too few rounds to gain."""
        if self._last:
            self._polymers |= dict.fromkeys(map(self._last[0].polymer, self._last[1].in_use()))
        self._last = part, master
        known = (part.vector(p) for p in self._polymers if all(name in part.index for name, _ in p.monomers))
        master.add(polymer for polymer in known if size(polymer) > 1 and problem.can_hold(polymer))
