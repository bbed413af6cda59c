"""Equilibrium without the basis: solve over a pool, search for what is above a floor and not in it, and repeat.

A polymer's price is `per_polymer` less the logarithm of its mole fraction, so a floor is a ceiling for `Growth`. What
lies under the floor is not ignored: the `Master` has stand-ins for it.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache, partial

import numpy as np

from tbnlang.model.traces import DIGITS, SHARE_DIGITS, tolerance
from tbnlang.runtime.route import GaveUp
from tbnlang.solve.colgen.growth import LARGEST, TOO_LARGE, Charges, splits
from tbnlang.solve.context import Context
from tbnlang.solve.equilibrium.components import spans
from tbnlang.solve.equilibrium.dual_newton import dual_newton, lowered
from tbnlang.solve.equilibrium.linear import Hessian
from tbnlang.solve.equilibrium.loan import Loan
from tbnlang.solve.equilibrium.master import Master
from tbnlang.solve.equilibrium.pricer import SPARE, Search, TubePricer
from tbnlang.solve.equilibrium.signal import Signal
from tbnlang.solve.equilibrium.solved import Filter, Solved
from tbnlang.solve.matrices import Array, sparse
from tbnlang.solve.mixture import Mixture
from tbnlang.solve.system import Vector, size

# Depths are in natural logarithms, under each monomer's total.
_ROUGH_DEPTH = 8.0  # what is rarer than this seldom moves the prices enough to need the deep search twice
_NO_DIGITS, _EACH_DIGIT = 11.0, 3.0  # what digits usually take, of polymers a hundredth of the totals
_FIRST_DIGITS = 3  # more are sought in a second search, so that a stop leaves some
_CROWDING = 8.0  # the polymers above a depth grow in number about as this power of it, which slows an error's fall
_MARGIN = 0.7  # in logarithms, by which a deeper search aims under the error that is asked for
_FIRST_COLUMNS = 8  # for each monomer, in a rough round; a gate has three or four
_FIRST_SIZE = 3.5  # monomers in a polymer while there are no prices: most designs can hold everything in three
_LOOSE = 8  # in the rough stage, stand-ins grow this much more slowly, which lets a price move by a hundred
_PINNED = 1e-3  # with no larger error in a component, a polymer of hundreds of them moves by less than `SPARE`
_UNDER_THE_FLOOR = 10  # how many times less all that is left out must be, as one monomer can free several polymers
_ROUNDS = 60  # of one call; designs take fewer than ten
DESCENT = 10.0  # in logarithms, of a floor that falls until there is enough above it: half a merge, or triple the work
_NO_CEILING = 1e12  # above the price of any polymer that a search can hold


class Pool:
    """Column generation for the dual Newton method. Polymers and prices last from call to call, even if it gives up."""

    def __init__(self, mixture: Mixture, digits: int = DIGITS, loan: Loan | None = None) -> None:
        self._mixture, self._digits, self._loan = mixture, digits, loan
        self._pricer = TubePricer(mixture, loan.pricer if loan else None)
        self._polymers = self._pricer.polymers
        self._own_prices = mixture.per_polymer - np.log(mixture.totals)  # of a polymer that held all of a monomer
        self._molar = mixture.per_polymer + math.log(mixture.water)  # the price of a polymer at 1 M
        self._potentials: Array = None
        self._size: float | None = _FIRST_SIZE  # None once the prices are good enough to need no cap
        self._slack = False  # whether the pool holds nearly all of every monomer
        self._depth = loan.depth(digits) if loan else _NO_DIGITS + _EACH_DIGIT * min(digits, _FIRST_DIGITS)
        self._search: Search | None = None  # the last from every monomer
        self._aimed: Search | None = None  # the last from a few: those of rare matches, and those gone stale
        self._sought: dict[Signal, Search] = {}  # the last from the monomer of each
        self._master: Master | None = None
        self._solved: Solved | None = None
        self.so_far: tuple[Solved, float] | None = None  # the last that a search confirmed, and down to what floor
        self.left_out: dict[Signal, float] = {}  # the logarithm of the mol/L that each may lack in `so_far`
        self.least_charge = 0.0

    def lend(self, context: Context) -> Loan | None:
        """None before it has settled anything."""
        if self._search is None or self.so_far is None:
            return None
        loan = Loan(self._mixture, self._pricer, self._search, self._potentials, self._depth, self._digits)
        loan.make_room(self._sought, context)
        return loan

    @property
    def is_priced(self) -> bool:
        """Whether its prices are at least roughly right."""
        return self._size is None or self._slack

    def solve(self, filters: Sequence[Filter], floor: float, most_steps: int, context: Context) -> Solved:
        """Every polymer that matches and is at or above the floor, the logarithm of mol/L, is there and is settled."""
        self._begin(most_steps, context)
        wanted = np.where(self._roots(filters), self._molar - floor, -math.inf)
        listing = bool(wanted.max() > -math.inf)

        def error(solved: Solved) -> float:
            return self._error(solved, filters, floor, listing, context)

        return self._settle(wanted, not filters, error, most_steps, context)

    def add_up(self, signal: Signal, most_steps: int, context: Context) -> Solved:
        """The polymers of the signal are there, all but a `left_out` that its digits do not show, and are settled."""
        self._begin(most_steps, context)
        self._roots([(polymer, True) for polymer in signal.named])
        mixture, allowed = self._mixture, tolerance(self._digits) / 2
        places = {mixture.part.names[m]: place for place, m in enumerate(mixture.present.tolist())}
        barred = [places[name] for name in signal.barred(mixture) if name in places]
        root, wanted = places.get(signal.monomer), np.full(len(places), -math.inf)
        over = lru_cache(1)(partial(signal.over, budget=context.budget))

        def error(solved: Solved) -> float:
            if self.so_far and self.so_far[0] is solved:
                self.left_out[signal] = -math.inf if root is None or root in barred else self._lacking(signal, root)
            return over(solved).error / allowed

        for _ in range(_ROUNDS):
            solved = self._settle(wanted, False, error, most_steps, context)
            left_out, aim = self.left_out[signal], over(solved).log + math.log(allowed)
            if root is None or left_out <= aim:
                return solved
            before, ceilings = self._sought.get(signal), wanted.copy()
            crowd = math.log(before.tried[root]) + 2 * _MARGIN if before else _CROWDING / 2
            ceilings[root] = self._molar + crowd - max(aim, left_out - DESCENT)
            self._sought[signal] = after = self._exhaustive(ceilings, most_steps, context, barred)
            if before and after.tried[root] < before.tried[root] + 1:  # so it may have run out of polymers
                ceilings = np.where(np.isinf(ceilings), ceilings, _NO_CEILING)
                with suppress(GaveUp):
                    self._sought[signal] = self._exhaustive(ceilings, int(2 * after.tried.sum()), context, barred)
        raise GaveUp("its digits did not settle")

    def _lacking(self, signal: Signal, root: int) -> float:
        """By the deepest search that still holds."""
        assert self._search is not None
        searches = [(self._search, 1.0)]
        if sought := self._sought.get(signal):
            searches.append((sought, float((1 - (self._potentials - sought.potentials) / sought.charges).min())))
        if self._loan and (lent := self._loan.sought.get(signal)):
            searches.append((lent, float(lent.kept(self._mixture, self._potentials).min())))
        return min(
            -math.inf
            if kept > 0 and search.ceilings[root] >= _NO_CEILING
            else self._molar + math.log(search.tried[root]) + SPARE - min(kept, 1) * (search.ceilings[root] + SPARE)
            for search, kept in searches
        )

    def _begin(self, most_steps: int, context: Context) -> None:
        context.progress.phase = "searching for polymers"
        # a free monomer's price is not linear like the others
        if self._mixture.given_back and self._potentials is None:
            free = (((m, 1),) for m in self._mixture.present.tolist())
            self._pricer.admit([p for p in free if p not in self._polymers and self._mixture.part.system.allows(p)])
        if self._loan and self._potentials is None:
            self._follow(self._loan, context)
        self._rough(most_steps, context)

    def _follow(self, loan: Loan, context: Context) -> None:
        """The lender's potentials, moved to this mixture. They are still rough if the stand-ins had to take up much."""
        mixture, master, centre = self._mixture, self._current_master(), loan.potentials
        self._potentials, left_out = centre, self._stand_ins(loan.search)
        if not mixture.is_like_its_origin:
            energies = master.energies(mixture)
            self._potentials = lowered(master.live[: len(energies)], mixture.totals, energies, centre)
        moved = master.potentials(mixture, centre, left_out, self._potentials, context)
        if (left_out + np.abs(moved - centre) < np.log(mixture.totals) - _ROUGH_DEPTH).all():
            self._potentials, self._size = moved, None

    def _settle(
        self, wanted: Array, from_all: bool, error: Callable[[Solved], float], most_steps: int, context: Context
    ) -> Solved:
        """`wanted` has ceilings that have to be searched. `error` says how many times too large the error is."""
        for _ in range(_ROUNDS):
            ceilings = np.maximum(self._own_prices + self._depth, wanted if from_all else -math.inf)
            solved, search = self._deep(ceilings, most_steps, context)
            # A few monomers may need a search of their own: those gone stale, and those of matches that lie deeper.
            again = np.where(search.stale(self._potentials), search.ceilings.max(), -math.inf)
            if self._is_searched(again):
                if self.so_far is None or self.so_far[0] is not solved:
                    self.left_out.clear()
                self.so_far = solved, self._molar - search.ceilings.min()
            elif not search.is_cheap and not search.is_outdated(self._potentials):
                self._aimed = self._exhaustive(again, most_steps, context)  # so that a stop in the next leaves digits
                continue
            aims = np.maximum(again, np.where(wanted > search.ceilings, wanted, -math.inf))
            if (times := error(solved)) > 1:
                self._deepen(times, search)
            elif self._is_searched(aims):
                if self._loan:
                    self._loan.learn(solved)
                return solved
            else:
                self._aimed = self._exhaustive(aims, most_steps, context)
        raise GaveUp("its digits did not settle")

    def _is_searched(self, ceilings: Array) -> bool:
        return bool(np.isinf(ceilings).all() or (self._aimed and self._aimed.covers(ceilings, self._potentials)))

    def _deepen(self, error: float, search: Search) -> None:
        needed = (math.log(error) + _MARGIN) * (1 + _CROWDING / (self._depth + _CROWDING))
        ample = _NO_DIGITS + _EACH_DIGIT * (self._digits + 1) if search.is_cheap else 0
        self._depth += min(needed, max(self._depth / 3, ample - self._depth))

    def _roots(self, filters: Sequence[Filter]) -> Array:
        """The monomers that a search for the matches has to start from. A polymer that is named needs none."""
        roots = np.full(len(self._mixture.amounts), not filters)
        for polymer, exactly in filters:
            vector = self._mixture.part.vector(polymer)
            if exactly:
                self._admit(vector)
            else:  # every match holds the first monomer
                roots[vector[0][0] if vector else slice(None)] = True
        return roots[self._mixture.present]

    def _error(self, solved: Solved, filters: Sequence[Filter], floor: float, listing: bool, context: Context) -> float:
        """How many times too large the worst is."""
        rows = solved.reaching(solved.matching(filters, context.budget), floor)
        error = float(solved.errors[rows].max(initial=0)) / tolerance(self._digits)
        if not listing:
            return error
        error = max(error, solved.total[1] / tolerance(min(self._digits, SHARE_DIGITS)))
        # A polymer that was not found could rise over the floor only by taking up what the stand-ins hold, and only
        # while some price is loose.
        left_out = _UNDER_THE_FLOOR * float(np.exp(solved.logs[solved.count :] - floor).sum())
        return left_out if error <= 1 < left_out and not self._pins_all(solved, context) else error

    def _admit(self, polymer: Vector) -> None:
        system = self._mixture.part.system
        if size(polymer) > LARGEST:
            raise GaveUp(TOO_LARGE)
        if polymer and polymer not in self._polymers and system.allows(polymer) and not splits(system.columns, polymer):
            self._pricer.admit([polymer])

    def _pins_all(self, solved: Solved, context: Context) -> bool:
        """Whether every polymer that is possible is a combination of ones that are well known."""
        known = (solved.errors < _PINNED) & np.isfinite(solved.logs)
        mixture, polymers = self._mixture, solved.copies[np.flatnonzero(known[: solved.count])]
        rows = sparse.vstack([polymers, mixture.rows[np.flatnonzero(mixture.closed)]], format="csr")
        return spans(rows[:, mixture.present], context.budget)

    def _rough(self, most_steps: int, context: Context) -> None:
        """While prices are poor, charges are raised so that only small polymers come under the ceiling.

        Many of those will not matter. So the pool can do little more than double before the prices move again.
        """
        mixture, ceilings = self._mixture, self._own_prices + _ROUGH_DEPTH
        if self._own_prices.min() <= 0:
            raise GaveUp("the tube is too dense")
        while self._size is not None:
            if self._size > LARGEST:
                raise GaveUp(TOO_LARGE)
            least, before = ceilings.min() / self._size, len(self._polymers)
            enough, free = before + _FIRST_COLUMNS * len(ceilings), np.where(mixture.closed, math.inf, 0).tolist()
            if self._potentials is None:
                charges = Charges(ceilings - ceilings.min() + least, free, mixture.costs.tolist())
            else:
                charges = self._pricer.charges(self._potentials, context)
            self.least_charge = max(min(charges.monomers), least)
            self._pricer.add(charges.raised(least), ceilings, most_steps, context, enough)
            if len(self._polymers) == before and min(charges.monomers) < 0:
                # A huge polymer has pulled every charge down, so that raising them hides the small ones.
                plain = Charges((-self._potentials).tolist(), free, mixture.costs.tolist())
                self._pricer.add(plain.raised(least), ceilings, most_steps, context, enough)
            if len(self._polymers) > before or not self._slack:
                self._slack = self._newton(context)
            elif min(charges.monomers) >= least:
                self._size = None
                break
            self._size += 1 + self._size // 8

    def _newton(self, context: Context) -> bool:
        """Move the prices, and say whether the pool holds nearly all of every monomer."""
        mixture, log_totals = self._mixture, np.log(self._mixture.totals)
        copies = self._pricer.copies
        copies = copies[mixture.possible(copies)]
        energies, copies = mixture.energies(copies), copies[:, mixture.present]
        centre = log_totals - mixture.per_polymer if self._potentials is None else self._potentials
        centre = lowered(copies, mixture.totals, energies, centre)
        loose = sparse.eye_array(len(centre), format="csr") / _LOOSE
        centred = np.concatenate([centre, -centre]) / _LOOSE - np.tile(log_totals - _ROUGH_DEPTH, 2)
        every = Hessian(sparse.vstack([copies, loose, -loose], format="csr"))
        self._potentials = dual_newton(every, mixture.totals, np.concatenate([energies, centred]), centre, context)
        return bool(np.abs(self._potentials - centre).max() < _LOOSE * _ROUGH_DEPTH / 2)

    def _deep(self, ceilings: Array, most_steps: int, context: Context) -> tuple[Solved, Search]:
        """A search and then a solution, each unless the last one still holds."""
        search = self._search
        if search is None or (ceilings > search.ceilings).any():
            self._solved, search = None, self._covering(ceilings, most_steps, context)
        elif search.is_outdated(self._potentials):
            search = self._covering(search.ceilings, most_steps, context)
        self._search = search
        if self._solved is None or self._solved.count < len(self._polymers):
            in_floats = not context.plan.refinement.suits(depth=self._depth)
            self._solved, self._potentials = self._current_master().over_pool(
                self._mixture, self._potentials, self._stand_ins(search), in_floats, context
            )
        return self._solved, search

    def _stand_ins(self, search: Search) -> Array:
        """The logarithm of the mole fraction that a search has left out of each monomer."""
        return np.log(search.tried) + self._mixture.per_polymer - search.ceilings

    def _current_master(self) -> Master:
        if self._master is None or self._master.polymers.shape[0] < len(self._polymers):
            mixture, polymers = self._mixture, self._pricer.copies
            loan = self._loan
            self._master = loan.master(mixture, polymers) if loan else Master(mixture, _in_canonical_order(polymers))
        return self._master

    def _covering(self, ceilings: Array, most_steps: int, context: Context) -> Search:
        exhaustive = partial(self._exhaustive, most_steps=most_steps, context=context)
        loan = self._loan
        return loan.covering(self._mixture, self._potentials, ceilings, exhaustive) if loan else exhaustive(ceilings)

    def _exhaustive(self, ceilings: Array, most_steps: int, context: Context, barred: Sequence[int] = ()) -> Search:
        while (least := min(self._pricer.charges(self._potentials, context).monomers)) <= 0:
            self._size, self._slack, self._search, self._solved = _FIRST_SIZE, False, None, None
            self._rough(most_steps, context)
        self.least_charge = least
        return self._pricer.exhaustive(self._potentials, ceilings, most_steps, context, barred)


def _in_canonical_order(copies: Array) -> Array:
    """By size, and then by their monomers in turn, more copies first."""
    lengths = np.diff(copies.indptr)
    keys = np.zeros((lengths.max(initial=0), len(lengths)), np.int64)
    places = np.arange(copies.nnz) - np.repeat(copies.indptr[:-1], lengths)
    keys[places, np.repeat(np.arange(len(lengths)), lengths)] = copies.indices * (LARGEST + 1.0) - copies.data
    return copies[np.lexsort([*keys[::-1], copies.sum(axis=1)])]
