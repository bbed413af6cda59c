"""Chooses between the whole basis and the search, by giving each turns that grow."""

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from itertools import count
from typing import NamedTuple

import numpy as np

from tbnlang.model import TbnError
from tbnlang.solve.basis import Bases
from tbnlang.solve.basis.builtin import TooMany
from tbnlang.solve.budget import Budget
from tbnlang.solve.equilibrium.abundant import approach, lowered
from tbnlang.solve.equilibrium.components import EXACT_IN_A_FLOAT
from tbnlang.solve.equilibrium.mixture import Mixture
from tbnlang.solve.equilibrium.pool import Pool
from tbnlang.solve.equilibrium.rare import Settled, settle
from tbnlang.solve.equilibrium.solved import Filter, Solved
from tbnlang.solve.pricing.cheap import TooLong
from tbnlang.solve.system import UNCAPPED
from tbnlang.solve.tuning import LAST_TURN, SHORT_PAGE, TURN_GROWTH

_DEEPEST = -700.0  # of a page's floor, where floats end. Any polymers that it still lacks may have none at all.
_PAST_THE_LAST = 0.1  # in logarithms, so that the polymer stays above its own floor when the prices move
_DESCENT = 20.0  # in logarithms, of a page's floor: about what one more merge costs


class Wanted(NamedTuple):
    """The polymers that match any filter, down to `floor`, the logarithm of mol/L. Without one, `limit` will do.

    If the caller is `hurried`, so will as much of that page as the first turn finds.
    """

    filters: Sequence[Filter] = ()
    floor: float = -math.inf
    limit: int | None = None
    hurried: bool = False


class Tube:
    """Answers questions about one mixture, and keeps what one answer can lend the next."""

    def __init__(self, mixture: Mixture, bases: Bases) -> None:
        self.mixture, self._bases = mixture, bases
        self._whole: Solved | None = None
        self._too_small = -1  # the most bytes that the basis is known not to fit in

    @cached_property
    def _pool(self) -> Pool:
        return Pool(self.mixture)

    def solve(self, wanted: Wanted, budget: Budget) -> tuple[Solved, float]:
        """A solution, and the floor down to which it has all that is wanted. A page's may be too high to fill it."""
        mixture, tuning, short = self.mixture, budget.tuning, None
        named = bool(wanted.filters) and all(exactly for _, exactly in wanted.filters)
        paged = not named and wanted.floor == -math.inf
        searchable = mixture.engine == "auto" and mixture.caps == UNCAPPED and len(mixture.present)
        with np.errstate(all="ignore"):  # a step that overflows is not taken
            if not searchable or (paged and wanted.limit is None):
                return self.over_basis(None, budget), wanted.floor
            for turn in count():
                if short and wanted.hurried:
                    return short
                # Only a page gains from the basis, which can count the rest. So other first turns are shorter.
                room = tuning.small_mixture * TURN_GROWTH**turn // (1 if turn or paged else TURN_GROWTH)
                if room > self._too_small or self._whole:
                    with suppress(TooMany):
                        return self.over_basis(room, budget), wanted.floor
                    self._too_small = room
                if turn >= LAST_TURN and short and (wanted.limit or 0) <= SHORT_PAGE:
                    return short
                if turn >= LAST_TURN and self._pool.runs_away:
                    break
                steps, floor = tuning.search_steps * TURN_GROWTH**turn, wanted.floor
                with suppress(TooLong):
                    if not paged:
                        return self._pool.solve(wanted.filters, floor, steps, budget), floor
                    floor = short[1] if short else math.log(max(mixture.amounts))
                    while True:
                        short = self._pool.solve(wanted.filters, floor, steps, budget), floor
                        if (lower := _next_floor(*short, wanted, budget)) >= floor:
                            return short
                        floor = lower
        raise TbnError(
            "polymers grow without end here, or past what can be searched: large ones are not rare enough",
            "the tube may be too dense; lower the concentrations or raise `penalty_g`, or else give a `max_size`",
        )

    @np.errstate(all="ignore")
    def over_basis(self, most_bytes: int | None, budget: Budget) -> Solved:
        """Raises TooMany."""
        if self._whole is not None:
            return self._whole
        mixture, present = self.mixture, self.mixture.present
        found = self._bases.of(
            mixture.network,
            budget,
            engine=mixture.engine,
            caps=mixture.caps,
            breakable=mixture.bonds,
            most_bytes=most_bytes,
        )
        budget.phase = "solving for concentrations"
        copies = found.matrix(budget)
        if copies.sum(axis=1).max(initial=0) >= EXACT_IN_A_FLOAT:
            raise TbnError("a basis polymer is past the limit of 2^53 monomers for `equilibrium`", "give a `max_size`")
        possible = mixture.possible(copies)
        live = copies[possible]
        energies, live = mixture.energies(live), live[:, present]
        for m in np.flatnonzero(live.sum(axis=0) == 0)[:1]:
            caps = " and ".join(f"`max_{name}`" for name, cap in mixture.caps._asdict().items() if cap is not None)
            raise TbnError(f"no polymer within {caps} can hold `{found.names[present[m]]}`", f"raise {caps}")
        settled = Settled(np.zeros(0), np.zeros(0), possible, None)
        if len(present):
            potentials = lowered(live, mixture.totals, energies, np.log(mixture.totals) - mixture.per_merge)
            start = live @ approach(live, mixture.totals, energies, potentials, budget) - energies
            settled = settle(live, mixture.amounts_present, mixture.water, energies, start, budget)
        self._whole = Solved.of(mixture, copies, found.count, possible, settled)
        return self._whole


def _next_floor(solved: Solved, floor: float, wanted: Wanted, budget: Budget) -> float:
    """One that has a page of polymers above it and one more, or is a step on the way there."""
    logs = np.sort(solved.logs[solved.matching(wanted.filters, budget)])[::-1]
    page = wanted.limit or 0
    last = float(logs[page]) if page < len(logs) else -math.inf
    if last >= floor:
        return floor
    if floor < _DEEPEST:
        raise TooLong
    return max(last - _PAST_THE_LAST, floor - _DESCENT)
