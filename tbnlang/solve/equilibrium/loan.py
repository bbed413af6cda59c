"""What a solved pool lends to the pools of mixtures near it: its polymers, its potentials and its searches.

A search found every polymer whose price was under a ceiling. In a mixture nearby, each polymer keeps at least some part
of its price. So the search still holds there, under that part of the ceiling. It is made deeper once, to leave room.
"""

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from tbnlang.runtime.route import GaveUp
from tbnlang.solve.context import Context
from tbnlang.solve.equilibrium.master import Master
from tbnlang.solve.equilibrium.pricer import SPARE, Search, TubePricer
from tbnlang.solve.equilibrium.signal import Signal
from tbnlang.solve.equilibrium.solved import Solved
from tbnlang.solve.matrices import Array
from tbnlang.solve.mixture import Mixture

_ROOM = 6.0  # in logarithms: four times the work, and enough for prices that fall by a tenth
_MOST_STALE = 0.5  # of the monomers: a search from more takes as long as one from all
_ABUNDANT = 8.0  # in logarithms under the least total: what is rarer does not move the potentials far


class Loan:
    """A warm start. `depth` is what the lender's `digits` took, and `sought` has its searches for signals."""

    def __init__(
        self, mixture: Mixture, pricer: TubePricer, search: Search, potentials: Array, depth: float, digits: int
    ) -> None:
        self._mixture = mixture.nearby({}, {})
        self.pricer, self.search, self.potentials = TubePricer(self._mixture, pricer), search, potentials
        self._depth, self._digits = depth, digits
        self.sought: dict[Signal, Search] = {}
        self._master: Master | None = None

    def make_room(self, sought: dict[Signal, Search], context: Context) -> None:
        def deeper(search: Search) -> Search:
            barred, steps = np.flatnonzero(np.isinf(search.charges)).tolist(), context.plan.growth.allowance
            with suppress(GaveUp):
                if search.is_cheap and min(self.pricer.charges(self.potentials, context).monomers) > 0:
                    return self.pricer.exhaustive(self.potentials, search.ceilings + _ROOM, steps, context, barred)
            return search

        self.search, self.sought = deeper(self.search), {signal: deeper(each) for signal, each in sought.items()}

    def depth(self, digits: int) -> float:
        return self._depth - math.log(10) * (self._digits - digits)

    def master(self, mixture: Mixture, polymers: Array) -> Master:
        """Pools that have added nothing share one."""
        if polymers is not self.pricer.copies or not mixture.is_like_its_origin:
            return Master(mixture, polymers)
        if self._master is None or self._master.polymers is not polymers:
            self._master = Master(self._mixture, polymers)
        return self._master

    def learn(self, solved: Solved) -> None:
        """The next pool starts with the abundant polymers that this one had to find."""
        first, floor = self.pricer.copies.shape[0], math.log(min(solved.mixture.amounts_present)) - _ABUNDANT
        found = map(solved.vector, (first + np.flatnonzero(solved.logs[first : solved.count] > floor)).tolist())
        self.pricer.admit([polymer for polymer in found if polymer not in self.pricer.polymers])

    def covering(
        self, mixture: Mixture, potentials: Array, ceilings: Array, exhaustive: Callable[[Array], Search]
    ) -> Search:
        """A search under these ceilings. Only the monomers that have become too cheap for the lent one start anew."""
        lent = self.search
        kept = lent.kept(mixture, potentials)
        stale = kept < ((ceilings + SPARE) / (lent.ceilings + SPARE)).max()
        if stale.mean() > _MOST_STALE:
            return exhaustive(ceilings)
        tried = lent.tried * np.exp(ceilings + SPARE - kept[~stale].min() * (lent.ceilings + SPARE))
        if not stale.any():
            return Search(potentials, lent.charges - (potentials - lent.potentials), ceilings, tried)
        aimed = exhaustive(np.where(stale, ceilings.max(), -math.inf))
        if aimed.potentials is not potentials:
            return exhaustive(ceilings)
        return aimed._replace(ceilings=ceilings, tried=tried + aimed.tried * np.exp(ceilings - ceilings.max()))
