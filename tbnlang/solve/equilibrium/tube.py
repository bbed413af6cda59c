"""Solves one mixture, over the whole basis or by column generation. The two take turns that grow."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from tbnlang.model import TbnError
from tbnlang.runtime.route import GaveUp
from tbnlang.solve.basis import Bases
from tbnlang.solve.context import Context
from tbnlang.solve.equilibrium.components import EXACT_IN_A_FLOAT
from tbnlang.solve.equilibrium.dual_newton import dual_newton, lowered
from tbnlang.solve.equilibrium.mixture import Mixture
from tbnlang.solve.equilibrium.pool import Pool
from tbnlang.solve.equilibrium.refinement import Refined, refine
from tbnlang.solve.equilibrium.solved import Filter, Solved
from tbnlang.solve.plan import LAST_TURN, SHORT_PAGE, TURN_GROWTH, at_least
from tbnlang.solve.portfolio import Attempt, in_turn, running, turns
from tbnlang.solve.system import UNCAPPED

Reached = tuple[Solved, float]  # a solution, and the floor down to which it has all that is wanted

_DEEPEST = -700.0  # of a page's floor, where floats end. Any polymers that it still lacks may have none at all.
_PAST_THE_LAST = 0.1  # in logarithms, so that the polymer stays above its own floor when the prices move
_DESCENT = 20.0  # in logarithms, of a page's floor: about what one more merge costs


class Wanted(NamedTuple):
    """A question: the polymers that match any filter, down to `floor`, the logarithm of mol/L.

    Without a floor, `limit` will do. If the caller is `hurried`, so will as much of that page as the first turn finds.
    """

    filters: Sequence[Filter] = ()
    floor: float = -math.inf
    limit: int | None = None
    hurried: bool = False

    @property
    def paged(self) -> bool:
        """Whether there is no end to them but the limit."""
        return self.floor == -math.inf and not (self.filters and all(exactly for _, exactly in self.filters))


class Tube:
    """One mixture, with what one answer about it can lend the next."""

    def __init__(self, mixture: Mixture, bases: Bases) -> None:
        self.mixture, self._bases = mixture, bases
        self._whole: Solved | None = None
        self._too_small = -1  # the most bytes that the basis is known not to fit in
        self._short: Reached | None = None  # the page so far of the question under way

    @cached_property
    def _pool(self) -> Pool:
        return Pool(self.mixture)

    @np.errstate(all="ignore")  # a step that overflows is not taken
    def solve(self, wanted: Wanted, context: Context) -> Reached:
        """The floor of a page may be too high to fill it."""
        mixture, plan, self._short = self.mixture, context.plan, None
        searchable = plan.growth.on and mixture.engine == "auto" and mixture.caps == UNCAPPED and len(mixture.present)
        if not searchable or (wanted.paged and wanted.limit is None):
            return self.whole(None, context), wanted.floor
        return in_turn(context, self._turns(wanted, context))

    def _turns(self, wanted: Wanted, context: Context) -> Iterator[Attempt[Reached]]:
        plan = context.plan
        for turn, times in turns():
            if self._short and wanted.hurried:
                yield plan.short_page, self._page_so_far
            # Only a page gains from the basis, which can count the rest. So other first turns are shorter.
            room = plan.whole_basis.allowance * times // (1 if turn or wanted.paged else TURN_GROWTH)
            if room > self._too_small or self._whole:
                yield plan.whole_basis, partial(self._within, room, wanted, context)
            if turn >= LAST_TURN and self._short and (wanted.limit or 0) <= SHORT_PAGE:
                yield plan.short_page, self._page_so_far
            if turn >= LAST_TURN and self._pool.runs_away:
                break
            yield plan.growth, partial(self._grown, plan.growth.allowance * times, wanted, context)
        raise TbnError(
            "polymers grow without end here, or past what can be searched: large ones are not rare enough",
            "the tube may be too dense; lower the concentrations or raise `penalty_g`, or else give a `max_size`",
        )

    def _page_so_far(self) -> Reached:
        assert self._short is not None
        return self._short

    def _within(self, room: int, wanted: Wanted, context: Context) -> Reached:
        try:
            return self._over_basis(room, context), wanted.floor
        except GaveUp:
            self._too_small = room
            raise

    def _grown(self, steps: int, wanted: Wanted, context: Context) -> Reached:
        """For a page, the floor falls until there is one above it."""
        if not wanted.paged:
            return self._pool.solve(wanted.filters, wanted.floor, steps, context), wanted.floor
        floor = self._short[1] if self._short else math.log(max(self.mixture.amounts))
        while True:
            self._short = self._pool.solve(wanted.filters, floor, steps, context), floor
            if (lower := _next_floor(*self._short, wanted, context)) >= floor:
                return self._short
            floor = lower

    @np.errstate(all="ignore")
    def whole(self, most_bytes: int | None, context: Context) -> Solved:
        """Over the whole basis. It gives up if that takes more bytes."""
        with running(context, context.plan.whole_basis):
            return self._over_basis(most_bytes, context)

    def _over_basis(self, most_bytes: int | None, context: Context) -> Solved:
        if self._whole is not None:
            return self._whole
        # NumPy is imported already, so the sieve need not earn it first.
        context = replace(context, plan=context.plan.changing("arrays", pairs_in_all=at_least(0)))
        mixture, present = self.mixture, self.mixture.present
        found = self._bases.of(
            mixture.network,
            context,
            engine=mixture.engine,
            caps=mixture.caps,
            breakable=mixture.bonds,
            most_bytes=most_bytes,
        )
        context.progress.phase = "solving for concentrations"
        copies = found.matrix(context.budget)
        if copies.sum(axis=1).max(initial=0) >= EXACT_IN_A_FLOAT:
            raise TbnError("a basis polymer is past the limit of 2^53 monomers for `equilibrium`", "give a `max_size`")
        possible = mixture.possible(copies)
        live = copies[possible]
        energies, live = mixture.energies(live), live[:, present]
        for m in np.flatnonzero(live.sum(axis=0) == 0)[:1]:
            caps = " and ".join(f"`max_{name}`" for name, cap in mixture.caps._asdict().items() if cap is not None)
            raise TbnError(f"no polymer within {caps} can hold `{found.names[present[m]]}`", f"raise {caps}")
        settled = Refined(np.zeros(0), np.zeros(0), possible, None)
        if len(present):
            potentials = lowered(live, mixture.totals, energies, np.log(mixture.totals) - mixture.per_merge)
            start = live @ dual_newton(live, mixture.totals, energies, potentials, context) - energies
            with running(context, context.plan.refinement):
                settled = refine(live, mixture.amounts_present, mixture.water, energies, start, context)
        self._whole = Solved.of(mixture, copies, found.count, possible, settled)
        return self._whole


def _next_floor(solved: Solved, floor: float, wanted: Wanted, context: Context) -> float:
    """One that has a page of polymers above it and one more, or is a step on the way there."""
    logs = np.sort(solved.logs[solved.matching(wanted.filters, context.budget)])[::-1]
    page = wanted.limit or 0
    last = float(logs[page]) if page < len(logs) else -math.inf
    if last >= floor:
        return floor
    if floor < _DEEPEST:
        raise GaveUp("the floor is past the range of a float")
    return max(last - _PAST_THE_LAST, floor - _DESCENT)
