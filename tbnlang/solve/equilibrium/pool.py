"""Equilibrium without the basis: solve over a pool, search for what is above a floor and not in it, and repeat.

A polymer's price is `per_merge` less the logarithm of its mole fraction, so a floor is a ceiling for `Growth`. What
lies under the floor is not ignored. Each monomer has two stand-ins for it, one that holds a copy and one that gives one
back. They cancel at the prices of the search, and keep the prices near those. All of each counts as error.
"""

import math
from collections.abc import Sequence

import numpy as np

from tbnlang.model.traces import DIGITS, SHARE_DIGITS, tolerance
from tbnlang.runtime.route import GaveUp
from tbnlang.solve.colgen.growth import LARGEST, TOO_LARGE, Charges, splits
from tbnlang.solve.context import Context
from tbnlang.solve.equilibrium.components import spans
from tbnlang.solve.equilibrium.dual_newton import doubts, dual_newton, lowered
from tbnlang.solve.equilibrium.linear import ROUNDING, Array
from tbnlang.solve.equilibrium.mixture import Mixture
from tbnlang.solve.equilibrium.pricer import Search, TubePricer
from tbnlang.solve.equilibrium.refinement import Refined, refine
from tbnlang.solve.equilibrium.solved import Filter, Solved
from tbnlang.solve.matrices import sparse
from tbnlang.solve.portfolio import running
from tbnlang.solve.system import Vector, size

# Depths are in natural logarithms, under each monomer's total.
_ROUGH_DEPTH = 8.0  # what is rarer than this seldom moves the prices enough to need the deep search twice
_NO_DIGITS, _EACH_DIGIT = 11.0, 3.0  # what digits usually take, of polymers a hundredth of the totals
_FIRST_DIGITS = 3  # more are sought in a second search, so that a stop leaves some
_CROWDING = 8.0  # the polymers above a depth grow in number about as this power of it, which slows an error's fall
_MARGIN = 0.7  # in logarithms, by which a deeper search aims under the error that is asked for
_LEAST_FELT = 1e-14  # of a total: the least stand-in that a sum in floats does not lose
_FIRST_COLUMNS = 8  # for each monomer, in a rough round; a gate has three or four
_FIRST_SIZE = 3.5  # monomers in a polymer while there are no prices: most designs can hold everything in three
_LOOSE = 8  # in the rough stage, stand-ins grow this much more slowly, which lets a price move by a hundred
_PINNED = 1e-3  # with no larger error in a component, a polymer of hundreds of them moves by less than `SPARE`
_UNDER_THE_FLOOR = 10  # how many times less all that is left out must be, as one monomer can free several polymers
_ROUNDS = 60  # of one call; designs take fewer than ten


class Pool:
    """Column generation for the dual Newton method. Polymers and prices last from call to call, even if it gives up."""

    def __init__(self, mixture: Mixture, digits: int = DIGITS) -> None:
        self._mixture, self._digits, self._pricer = mixture, digits, TubePricer(mixture)
        self._polymers = self._pricer.polymers
        self._own_prices = mixture.per_merge - np.log(mixture.totals)  # of a polymer that held all of a monomer
        self._molar = mixture.per_merge + math.log(mixture.water)  # the price of a polymer at 1 M
        every = sparse.eye_array(len(mixture.amounts), format="csr")[mixture.present]
        self._stand_ins = sparse.vstack([every, -every], format="csr")
        self._potentials: Array = None
        self._size: float | None = _FIRST_SIZE  # None once the prices are good enough to need no cap
        self._slack = False  # whether the pool holds nearly all of every monomer
        self._depth = _NO_DIGITS + _EACH_DIGIT * min(digits, _FIRST_DIGITS)
        self._search: Search | None = None  # the last from every monomer
        self._aimed: Search | None = None  # the last from a few: those of rare matches, and those gone stale
        self._solved: Solved | None = None
        self.so_far: tuple[Solved, float] | None = None  # the last that a search confirmed, and down to what floor
        self.least_charge = 0.0

    @property
    def is_priced(self) -> bool:
        """Whether its prices are at least roughly right."""
        return self._size is None or self._slack

    def solve(self, filters: Sequence[Filter], floor: float, most_steps: int, context: Context) -> Solved:
        """Every polymer that matches and is at or above the floor, the logarithm of mol/L, is there and is settled."""
        context.progress.phase = "searching for polymers"
        self._rough(most_steps, context)
        wanted = np.where(self._roots(filters), self._molar - floor, -math.inf)
        for _ in range(_ROUNDS):
            ceilings = np.maximum(self._own_prices + self._depth, -math.inf if filters else wanted)
            solved, search = self._deep(ceilings, most_steps, context)
            # A few monomers may need a search of their own: those gone stale, and those of matches that lie deeper.
            again = np.where(search.stale(self._potentials), search.ceilings.max(), -math.inf)
            if self._is_searched(again):
                self.so_far = solved, self._molar - search.ceilings.min()
            elif not search.is_cheap and not search.is_outdated(self._potentials):
                self._aimed = self._exhaustive(again, most_steps, context)  # so that a stop in the next leaves digits
                continue
            aims = np.maximum(again, np.where(wanted > search.ceilings, wanted, -math.inf))
            if (error := self._error(solved, filters, floor, bool(wanted.max() > -math.inf), context)) > 1:
                self._deepen(error, search)
            elif self._is_searched(aims):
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
        centre = log_totals - mixture.per_merge if self._potentials is None else self._potentials
        centre = lowered(copies, mixture.totals, energies, centre)
        loose = self._stand_ins[:, mixture.present] / _LOOSE
        centred = loose @ centre - np.tile(log_totals - _ROUGH_DEPTH, 2)
        every = sparse.vstack([copies, loose], format="csr")
        self._potentials = dual_newton(every, mixture.totals, np.concatenate([energies, centred]), centre, context)
        return bool(np.abs(self._potentials - centre).max() < _LOOSE * _ROUGH_DEPTH / 2)

    def _deep(self, ceilings: Array, most_steps: int, context: Context) -> tuple[Solved, Search]:
        """A search and then a solution, each unless the last one still holds."""
        search = self._search
        if search is None or (ceilings > search.ceilings).any():
            self._solved, search = None, self._exhaustive(ceilings, most_steps, context)
        elif search.is_outdated(self._potentials):
            search = self._exhaustive(search.ceilings, most_steps, context)
        self._search = search
        if self._solved is None or self._solved.count < len(self._polymers):
            left_out = np.log(search.tried) + self._mixture.per_merge - search.ceilings
            self._solved = self._solution(left_out, context)
        return self._solved, search

    def _exhaustive(self, ceilings: Array, most_steps: int, context: Context) -> Search:
        while (least := min(self._pricer.charges(self._potentials, context).monomers)) <= 0:
            self._size, self._slack, self._search, self._solved = _FIRST_SIZE, False, None, None
            self._rough(most_steps, context)
        self.least_charge = least
        return self._pricer.exhaustive(self._potentials, ceilings, most_steps, context)

    def _solution(self, left_out: Array, context: Context) -> Solved:
        """`left_out` has the logarithm of the mole fraction of each monomer's stand-ins."""
        mixture, present = self._mixture, self._mixture.present
        polymers = _in_canonical_order(self._pricer.copies)
        possible = mixture.possible(polymers)
        copies = sparse.vstack([polymers, self._stand_ins], format="csr")
        totals, before = mixture.totals, self._potentials
        in_floats = not context.plan.refinement.suits(depth=self._depth)
        left_out = np.maximum(left_out, np.log(totals * _LEAST_FELT)) if in_floats else left_out
        centred = self._stand_ins[:, present] @ before - np.tile(left_out, 2)
        energies = np.concatenate([mixture.energies(polymers[possible]), centred])
        possible = np.concatenate([possible, np.arange(polymers.shape[0], copies.shape[0])])
        live, guessed = copies[possible][:, present], len(centred)
        close = np.exp(left_out) / totals if in_floats else None
        after = dual_newton(live, totals, energies, before, context, close)
        logs = live @ after - energies
        if in_floats:
            rounding = ROUNDING * (abs(live) @ np.abs(after) + np.abs(energies))
            settled = Refined(logs, doubts(live, totals, logs, rounding, guessed), np.arange(len(logs)), None)
        else:
            with running(context, context.plan.refinement):
                settled = refine(live, mixture.amounts_present, mixture.water, energies, logs, context, guessed)
        self._potentials = before + settled.logs[-guessed:][: len(present)] - left_out
        return Solved.of(mixture, copies, polymers.shape[0], possible, settled)


def _in_canonical_order(copies: Array) -> Array:
    """By size, and then by their monomers in turn, more copies first."""
    lengths = np.diff(copies.indptr)
    keys = np.zeros((lengths.max(initial=0), len(lengths)), np.int64)
    places = np.arange(copies.nnz) - np.repeat(copies.indptr[:-1], lengths)
    keys[places, np.repeat(np.arange(len(lengths)), lengths)] = copies.indices * (LARGEST + 1.0) - copies.data
    return copies[np.lexsort([*keys[::-1], copies.sum(axis=1)])]
