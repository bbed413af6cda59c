"""Equilibrium without the basis: solve over a pool, search for what is above a floor and not in it, and repeat.

A polymer's price is `per_merge` less the logarithm of its mole fraction, so a floor is a ceiling for `Growth`. What
lies under the floor is not ignored. Each monomer has two stand-ins for it, one that holds a copy and one that gives one
back. They cancel at the prices of the search, and keep the prices near those. All of each counts as error.
"""

import math
from collections.abc import Sequence

import numpy as np

from tbnlang.runtime.route import GaveUp
from tbnlang.solve.colgen.growth import LARGEST, TOO_LARGE, Charges, Growth, splits
from tbnlang.solve.colgen.scaling import IterativeScaling
from tbnlang.solve.context import Context
from tbnlang.solve.equilibrium.components import spans
from tbnlang.solve.equilibrium.dual_newton import doubts, dual_newton, lowered
from tbnlang.solve.equilibrium.linear import ROUNDING, Array
from tbnlang.solve.equilibrium.mixture import Mixture
from tbnlang.solve.equilibrium.refinement import Refined, refine
from tbnlang.solve.equilibrium.solved import SETTLED, Filter, Solved
from tbnlang.solve.matrices import sparse
from tbnlang.solve.plan import RUNAWAY_CHARGE
from tbnlang.solve.portfolio import running
from tbnlang.solve.system import Vector, size

# Depths are in natural logarithms, under each monomer's total.
_ROUGH_DEPTH = 8.0  # what is rarer than this seldom moves the prices enough to need the deep search twice
_FIRST_DEPTH = 29.0  # seven digits, of polymers a hundredth of the totals, with a thousand left out of each
_LEAST_FELT = 1e-14  # of a total: the least stand-in that a sum in floats does not lose
_SPARE = 1.0  # searched past what is needed, so that a slight move of the prices calls for no new search
_FIRST_SIZE = 3.5  # monomers in a polymer while there are no prices: most designs can hold everything in three
_LOOSE = 8  # in the rough stage, stand-ins grow this much more slowly, which lets a price move by a hundred
_PINNED = 1e-3  # with no larger error in a component, a polymer of hundreds of them moves by less than `_SPARE`
_UNDER_THE_FLOOR = 10  # how many times less all that is left out must be, as one monomer can free several polymers
_ROUNDS = 60  # of one call; designs take fewer than ten


class Pool:
    """Column generation for the dual Newton method. Polymers and prices last from call to call, even if it gives up."""

    def __init__(self, mixture: Mixture) -> None:
        self._mixture, self._polymers = mixture, set[Vector]()
        self._scaling = IterativeScaling(mixture.rows[:, mixture.present], mixture.costs, mixture.closed)
        self._own_prices = mixture.per_merge - np.log(mixture.totals)  # of a polymer that held all of a monomer
        every = sparse.eye_array(len(mixture.amounts), format="csr")[mixture.present]
        self._stand_ins = sparse.vstack([every, -every], format="csr")
        self._potentials: Array = None
        self._size: float | None = _FIRST_SIZE  # None once the prices are good enough to need no cap
        self._depth = _FIRST_DEPTH
        self._solved: Solved | None = None
        self._ceilings: Array = None  # of the search that led to `_solved`
        self._confirmed = False  # whether that search is exhaustive at the prices of `_solved` too
        self.runs_away = True  # whether the prices so far leave room for very large polymers

    def solve(self, filters: Sequence[Filter], floor: float, most_steps: int, context: Context) -> Solved:
        """Every polymer that matches and is at or above the floor, the logarithm of mol/L, is there and is settled."""
        mixture = self._mixture
        context.progress.phase = "searching for polymers"
        self._rough(most_steps, context)
        roots = np.full(len(mixture.amounts), not filters)
        for polymer, exactly in filters:
            vector = mixture.part.vector(polymer)
            if exactly:
                self._admit(vector)
            else:  # every match holds the first monomer
                roots[vector[0][0] if vector else slice(None)] = True
        ceiling = np.where(roots[mixture.present], mixture.per_merge + math.log(mixture.water) - floor, -math.inf)
        for _ in range(_ROUNDS):
            solved = self._deep(np.maximum(self._own_prices + self._depth, ceiling), most_steps, context)
            error = (
                solved.errors[solved.reaching(solved.matching(filters, context.budget), floor)].max(initial=0) / SETTLED
            )
            # A polymer that was not found could rise over the floor only by taking up what the stand-ins hold, and
            # only while some price is loose.
            left_out = _UNDER_THE_FLOOR * np.exp(solved.logs[solved.count :] - floor).sum()
            if error <= 1 < left_out and np.isfinite(ceiling).any() and not self._pins_all(solved, context):
                error = left_out
            if error > 1:
                self._depth += min(math.log(error) + _SPARE, self._depth / 3)
            elif self._confirmed:
                return solved
        raise GaveUp("its digits did not settle")

    def _admit(self, polymer: Vector) -> None:
        system = self._mixture.part.system
        if size(polymer) > LARGEST:
            raise GaveUp(TOO_LARGE)
        if polymer and polymer not in self._polymers and system.allows(polymer) and not splits(system.columns, polymer):
            self._polymers.add(polymer)
            self._solved = None

    def _pins_all(self, solved: Solved, context: Context) -> bool:
        """Whether every polymer that is possible is a combination of ones that are well known."""
        known = (solved.errors < _PINNED) & np.isfinite(solved.logs)
        mixture, polymers = self._mixture, solved.copies[np.flatnonzero(known[: solved.count])]
        rows = sparse.vstack([polymers, mixture.rows[np.flatnonzero(mixture.closed)]], format="csr")
        return spans(rows[:, mixture.present], context.budget)

    def _rough(self, most_steps: int, context: Context) -> None:
        """While prices are poor, charges are raised so that only small polymers come under the ceiling."""
        mixture, ceilings = self._mixture, self._own_prices + _ROUGH_DEPTH
        if self._own_prices.min() <= 0:
            raise GaveUp("the tube is too dense")
        slack = False
        while self._size is not None:
            if self._size > LARGEST:
                raise GaveUp(TOO_LARGE)
            least = ceilings.min() / self._size
            if self._potentials is None:
                free = np.where(mixture.closed, math.inf, 0).tolist()
                charges = Charges(ceilings - ceilings.min() + least, free, mixture.costs.tolist())
            else:
                charges = self._scaling.charges(-self._potentials, context.budget)
            raised = charges.raised(least)
            self.runs_away = min(raised.monomers) < RUNAWAY_CHARGE
            grew, _ = self._search(raised, ceilings, most_steps, context)
            if grew or not slack:
                slack = self._newton(context)
            elif min(charges.monomers) >= least:
                self._size = None
                break
            self._size += 1 + self._size // 8

    def _newton(self, context: Context) -> bool:
        """Move the prices, and say whether the pool holds nearly all of every monomer."""
        mixture, log_totals = self._mixture, np.log(self._mixture.totals)
        copies = mixture.matrix(tuple(self._polymers))
        copies = copies[mixture.possible(copies)]
        energies, copies = mixture.energies(copies), copies[:, mixture.present]
        centre = log_totals - mixture.per_merge if self._potentials is None else self._potentials
        centre = lowered(copies, mixture.totals, energies, centre)
        loose = self._stand_ins[:, mixture.present] / _LOOSE
        centred = loose @ centre - np.tile(log_totals - _ROUGH_DEPTH, 2)
        every = sparse.vstack([copies, loose], format="csr")
        self._potentials = dual_newton(every, mixture.totals, np.concatenate([energies, centred]), centre, context)
        return bool(np.abs(self._potentials - centre).max() < _LOOSE * _ROUGH_DEPTH / 2)

    def _deep(self, ceilings: Array, most_steps: int, context: Context) -> Solved:
        """One search, and then the solution, unless the last one has been confirmed."""
        if self._solved is not None and (ceilings <= self._ceilings).all():
            ceilings = self._ceilings
            if self._confirmed:
                return self._solved
        while min((charges := self._scaling.charges(-self._potentials, context.budget)).monomers) <= 0:
            self._size, self._solved = _FIRST_SIZE, None
            self._rough(most_steps, context)
        before, self.runs_away = self._potentials, min(charges.monomers) < RUNAWAY_CHARGE
        grew, tried = self._search(charges, ceilings + _SPARE, most_steps, context)
        if grew or self._solved is None or ceilings is not self._ceilings:
            self._solved = self._solution(np.log(tried) + self._mixture.per_merge - ceilings, context)
        # No polymer's price has fallen by a larger part of itself than the charge of some monomer has.
        fallen = ((self._potentials - before) / charges.monomers).max()
        self._ceilings, self._confirmed = ceilings, fallen * (ceilings.max() + _SPARE) <= _SPARE
        return self._solved

    def _search(self, charges: Charges, ceilings: Array, most_steps: int, context: Context) -> tuple[bool, Array]:
        """Whether the pool grew, and how many polymers were tried with each monomer."""
        mixture = self._mixture
        each, tops = np.full(len(mixture.amounts), math.inf), np.full(len(mixture.amounts), -math.inf)
        each[mixture.present], tops[mixture.present] = charges.monomers, ceilings
        search = Growth(mixture.part.system, charges._replace(monomers=each.tolist()), context.budget, self._polymers)
        self._polymers.update(found := search.run(tops.tolist(), most_steps))
        context.progress.found = len(self._polymers)
        return bool(found), np.array(search.tried)[mixture.present]

    def _solution(self, left_out: Array, context: Context) -> Solved:
        """`left_out` has the logarithm of the mole fraction of each monomer's stand-ins."""
        mixture, present = self._mixture, self._mixture.present
        ordered = sorted(self._polymers, key=lambda polymer: (size(polymer), [(m, -n) for m, n in polymer]))
        polymers = mixture.matrix(tuple(ordered))
        possible = mixture.possible(polymers)
        copies = sparse.vstack([polymers, self._stand_ins], format="csr")
        totals, before, in_floats = (
            mixture.totals,
            self._potentials,
            not context.plan.refinement.suits(depth=self._depth),
        )
        left_out = np.maximum(left_out, np.log(totals * _LEAST_FELT)) if in_floats else left_out
        centred = self._stand_ins[:, present] @ before - np.tile(left_out, 2)
        energies = np.concatenate([mixture.energies(polymers[possible]), centred])
        possible = np.concatenate([possible, np.arange(len(ordered), copies.shape[0])])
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
        return Solved.of(mixture, copies, len(ordered), possible, settled)
