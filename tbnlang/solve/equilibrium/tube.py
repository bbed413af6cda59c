"""Solves one mixture, over the whole basis or by column generation. The two take turns that grow."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from tbnlang.model import TbnError
from tbnlang.model.traces import DIGITS, tolerance
from tbnlang.runtime.route import GaveUp
from tbnlang.solve.basis import Bases
from tbnlang.solve.colgen.growth import TOO_LARGE
from tbnlang.solve.context import Context
from tbnlang.solve.equilibrium.components import EXACT_IN_A_FLOAT
from tbnlang.solve.equilibrium.dual_newton import lowered
from tbnlang.solve.equilibrium.loan import Loan
from tbnlang.solve.equilibrium.master import Master
from tbnlang.solve.equilibrium.pool import DESCENT, Pool
from tbnlang.solve.equilibrium.signal import Signal
from tbnlang.solve.equilibrium.solved import Filter, Solved
from tbnlang.solve.matrices import Array
from tbnlang.solve.mixture import Mixture
from tbnlang.solve.plan import DENSE_PRICE, LAST_TURN, RUNAWAY_CHARGE, SHORT_PAGE, TURN_GROWTH, at_least
from tbnlang.solve.portfolio import Attempt, in_turn, running, turns
from tbnlang.solve.system import UNCAPPED, connected

Reached = tuple[Solved, float]  # a solution, and the floor down to which it has all that is wanted

_DEEPEST = -700.0  # of a page's floor, where floats end. Any polymers that it still lacks may have none at all.
_PAST_THE_LAST = 0.1  # in logarithms, so that the polymer stays above its own floor when the prices move
_UNSEEN = 1e-12  # of a monomer: a signal under this is dark to any instrument, so a bound will do if digits are slow


class Wanted(NamedTuple):
    """A question: the polymers that match any filter, down to `floor`, the logarithm of mol/L.

    Without a floor, `limit` will do. If the caller is `hurried`, so will as much of that page as the first turn finds.

    For a `signal`, it asks for the polymers of that. The floor that is reached is then all that their sum may lack.
    """

    filters: Sequence[Filter] = ()
    floor: float = -math.inf
    limit: int | None = None
    hurried: bool = False
    signal: Signal | None = None

    @property
    def paged(self) -> bool:
        """Whether there is no end to them but the limit."""
        named = self.filters and all(exactly for _, exactly in self.filters)
        return self.floor == -math.inf and not (named or self.signal)


class Tube:
    """One mixture, with what one answer about it can lend the next."""

    def __init__(self, mixture: Mixture, bases: Bases, digits: int = DIGITS) -> None:
        self.mixture, self._bases, self.digits = mixture, bases, digits
        self._whole: Solved | None = None
        self._outgrown = False  # whether growth last gave up on the size of a polymer
        self._too_small = -1  # the most bytes that the basis is known not to fit in
        self._short: Reached | None = None  # the page so far of the question under way
        self._loan: Loan | None = None
        self._basis: tuple[Master, Array] | None = None  # with its potentials
        self._lent_basis: tuple[Master, Array] | None = None

    @np.errstate(all="ignore")
    def nearby(
        self, amounts: Mapping[str, Fraction], bonds: Mapping[str, Fraction], digits: int, context: Context
    ) -> "Tube":
        """With some amounts or bonds changed a little. It starts from what this one has found."""
        if self._whole is None and self._loan is None:
            self._loan = self._pool.lend(context)
        tube = Tube(self.mixture.nearby(amounts, bonds), self._bases, digits)
        tube._loan, tube._lent_basis = self._loan, self._basis
        tube._too_small = -1 if self._basis else self._too_small
        return tube

    @cached_property
    def _pool(self) -> Pool:
        return Pool(self.mixture, self.digits, self._loan)

    @property
    def so_far(self) -> Reached | None:
        """What a search that was stopped has to show. Its errors can be of any size."""
        if self._whole is not None:
            return self._whole, -math.inf
        if self._pool.so_far is None:
            return None
        solved, floor = self._pool.so_far
        return solved, min(floor, self._short[1]) if self._short else floor

    def signal_so_far(self, signal: Signal) -> Reached | None:
        if self._whole is not None:
            return self._whole, -math.inf
        pool = self._pool
        return (pool.so_far[0], pool.left_out[signal]) if pool.so_far and signal in pool.left_out else None

    def around(self, filters: Sequence[Filter]) -> "Tube":
        """The parts of the network that the matches lie in. No others change their concentrations."""
        network, named = self.mixture.network, {name for polymer, _ in filters for name, _ in polymer.monomers}
        parts = [part for part in connected(network, network.ordered) if any(m.name in named for m in part)]
        some = replace(network, monomers=tuple(monomer for part in parts for monomer in part))
        if not 0 < len(some.monomers) < len(network.monomers) or some.flipped != network.flipped & set(some.site_names):
            return self
        return Tube(replace(self.mixture, network=some), self._bases, self.digits)

    @np.errstate(all="ignore")  # a step that overflows is not taken
    def solve(self, wanted: Wanted, context: Context) -> Reached:
        """The floor of a page may be too high to fill it."""
        mixture, plan, self._short = self.mixture, context.plan, None
        searchable = plan.growth.on and mixture.engine == "auto" and mixture.caps == UNCAPPED and len(mixture.present)
        if not searchable or mixture.pairings or (wanted.paged and wanted.limit is None):
            return self.whole(None, context), wanted.floor
        return in_turn(context, self._turns(wanted, context))

    def _turns(self, wanted: Wanted, context: Context) -> Iterator[Attempt[Reached]]:
        plan = context.plan
        for turn, times in turns():
            context.check()
            if self._short and (wanted.hurried or (turn > LAST_TURN and (wanted.limit or 0) <= SHORT_PAGE)):
                yield plan.short_page, self._page_so_far
            hopeless = self._hopeless() if turn >= LAST_TURN else None
            # The basis lags by a turn while growth has good prices. At first only a page gains from it, by its count.
            lags = (self._pool.is_priced and not hopeless) if turn else not wanted.paged
            room = plan.whole_basis.allowance * times // (TURN_GROWTH if lags else 1)
            if room > self._too_small or self._whole:
                yield plan.whole_basis, partial(self._within, room, wanted, context)
            if hopeless and self._short and (wanted.limit or 0) <= SHORT_PAGE:
                yield plan.short_page, self._page_so_far
            if hopeless:
                raise hopeless
            yield plan.growth, partial(self._grown, plan.growth.allowance * times, wanted, context)

    def _hopeless(self) -> TbnError | None:
        """Why more turns of growth would be of no use."""
        if self._pool.least_charge >= RUNAWAY_CHARGE:
            return None
        if self.mixture.per_polymer - math.log(self.mixture.totals.max()) < DENSE_PRICE:
            return TbnError(
                "polymers grow without end here, or past what can be searched: large ones are not rare enough",
                "the tube may be too dense; lower the concentrations or raise `penalty_g`, or else give a `max_size`",
            )
        if self._outgrown:
            return TbnError(f"{TOO_LARGE}, which is past the limit of the search", "give a `max_size`")
        return None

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
        try:
            if wanted.signal:
                return self._pool.add_up(wanted.signal, steps, context), self._pool.left_out[wanted.signal]
            if not wanted.paged:
                return self._pool.solve(wanted.filters, wanted.floor, steps, context), wanted.floor
            return self._page(steps, wanted, context)
        except GaveUp as gave_up:
            self._outgrown = str(gave_up) == TOO_LARGE
            if wanted.signal and (known := self.signal_so_far(wanted.signal)):
                found, own = (
                    wanted.signal.over(known[0], context.budget),
                    self.mixture.part.index[wanted.signal.monomer],
                )
                dark = np.logaddexp(found.log, known[1]) < math.log(self.mixture.amounts[own] * _UNSEEN)
                self._short = known if dark and found.error <= tolerance(1) else None
            raise

    def _page(self, steps: int, wanted: Wanted, context: Context) -> Reached:
        """The floor falls until there is a page above it."""
        floor = self._short[1] if self._short else math.log(max(self.mixture.amounts))
        if self._short:
            floor = _next_floor(*self._short, wanted, context)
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
        mixture, start = self.mixture, np.log(self.mixture.totals) - self.mixture.per_polymer
        if self._lent_basis and mixture.is_like_its_origin:
            master, start = self._lent_basis
        else:
            master = self._of_the_basis(most_bytes, context)
        context.progress.phase = "solving for concentrations"
        if len(start):
            start = lowered(master.live, mixture.totals, master.energies(mixture), start)
        self._whole, potentials = master.over_basis(mixture, start, context)
        self._basis = master, potentials
        return self._whole

    def _of_the_basis(self, most_bytes: int | None, context: Context) -> Master:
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
        copies = found.matrix(context.budget)
        if copies.sum(axis=1).max(initial=0) >= EXACT_IN_A_FLOAT:
            raise TbnError("a basis polymer is past the limit of 2^53 monomers for `equilibrium`", "give a `max_size`")
        master = Master(mixture, copies, whole=True)
        for m in np.flatnonzero(master.live.sum(axis=0) == 0)[:1]:
            caps = " and ".join(f"`max_{name}`" for name, cap in mixture.caps._asdict().items() if cap is not None)
            raise TbnError(f"no polymer within {caps} can hold `{found.names[present[m]]}`", f"raise {caps}")
        return master


def _next_floor(solved: Solved, floor: float, wanted: Wanted, context: Context) -> float:
    """One that has a page of polymers above it and one more, or is a step on the way there."""
    logs = np.sort(solved.logs[solved.matching(wanted.filters, context.budget)])[::-1]
    page = wanted.limit or 0
    last = float(logs[page]) if page < len(logs) else -math.inf
    if last >= floor:
        return floor
    if floor < _DEEPEST:
        raise GaveUp("the floor is past the range of a float")
    return max(last - _PAST_THE_LAST, floor - DESCENT)
