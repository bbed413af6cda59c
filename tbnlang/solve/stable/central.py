"""The relaxation of a large, sparse network: prices from the midst of all optimal ones, and polymers by growth.

Such prices hold for most polymers that the program has not seen, so few rounds are needed. The program may also put
monomers into one *lump*, in which each costs a merge. That is never better than real polymers. But it keeps the program
feasible, and its duals are fees on the sites that leave no charge below 0.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from tbnlang.solve import backends
from tbnlang.solve.backends.interior import Centre, PricedColumn
from tbnlang.solve.budget import Budget
from tbnlang.solve.echelon import Echelon
from tbnlang.solve.ordering import by_least_degree
from tbnlang.solve.pricing.cheap import TooLong
from tbnlang.solve.pricing.grown import Grown
from tbnlang.solve.pricing.prices import Prices
from tbnlang.solve.pricing.problem import Problem, Side
from tbnlang.solve.pricing.supply import Searched
from tbnlang.solve.system import Vector

_SCALE = 2**30  # of prices: finer than the solver's duals
_FIRST_SIZE = 4  # of the polymers that are sought first, which is all that most gates need
_FAIR_SIZE = 32  # charges that allow no larger polymer are good enough for a whole search
_NEARLY = 8  # a polymer within a merge over this of improving joins too, which saves rounds
_SLOW_PENALTIES = (1.25, 2.25, 3.25)  # merges: just over what it takes to join two, three or four polymers
_MOST_TRIES = 9  # at meeting one side, by when its penalty is past what a solver can weigh against a merge
_CLEAR = 1_000  # the solver can tell one copy from none beside this many
_KEPT = 1e-4  # of the largest count stays in the program at each zoom: well above the solver's error
_FEWEST_KEPT = 10  # copies, since meeting a side may take a few more or fewer
_DIGITS = 3  # of a solution, which are all that is clear of the error
_HARMLESS = 64  # rounding may lower the bound by a merge over this, which adds next to nothing to a pool


class Proof:
    """Prices under which no polymer has a negative reduced cost, and the `copies` of each in an optimal solution."""

    def __init__(self, prices: Prices, copies: dict[Vector, float], search: Callable[[int], list[Vector]]) -> None:
        self.prices, self.copies, self._search = prices, copies, search
        self._ceiling = _near(prices)
        self.polymers = search(self._ceiling)

    def under(self, ceiling: int) -> list[Vector]:
        """At least every polymer up to this reduced cost."""
        if ceiling > self._ceiling:
            self.polymers, self._ceiling = self._search(ceiling), ceiling
        return self.polymers


def _near(prices: Prices) -> int:
    return prices.scale * prices.problem.system.per_merge // _NEARLY


class Central:
    """It raises TooLong where the network is too dense for it. `pool` is polymers to start from, and it grows.

    Many copies would drown a single one in rounding. So copies that are sure to be in use are set aside, and the rest
    is solved again. That is only a way to find prices, which are then proven for the whole problem.
    """

    def __init__(self, problem: Problem, pool: dict[Vector, None], most_steps: int, budget: Budget) -> None:
        self._problem, self._pool, self._budget = problem, pool, budget
        self._grown, system = Grown(problem, most_steps, budget), problem.system
        self._row = problem.row_of
        self._totals = [*system.finite.values(), *(side.least for side in problem.sides)]
        self._sides = range(len(self._row), len(self._totals))
        # A row that balances exactly needs no fee: prices can take it up.
        priced = (r for r in range(len(system.rows)) if system.room.get(r) != 0)
        self._site_row = {r: i for i, r in enumerate(priced, len(self._totals))}
        self._columns: dict[Vector, PricedColumn] = {}
        self._aside: dict[Vector, int] = {}
        self._size = _FIRST_SIZE
        self._proofs = self._ever_better()
        self._best: Proof | None = None

    def proof(self, top: int) -> Proof:
        """The best one, or any that puts the bound above `top`."""
        while (self._best is None or self._best.prices.bound <= top) and (better := next(self._proofs, None)):
            self._best = better
        if self._best is None:  # an earlier call gave up
            raise TooLong
        return self._best

    def _ever_better(self) -> Iterator[Proof]:
        """The program may fall short of a side, at a penalty. That rises until it does not."""
        problem = self._problem
        self._pool |= dict.fromkeys(() if self._pool else Searched(problem, self._budget).seeds())
        self._add([*problem.singles, *self._grown.possible(self._pool)])
        tries, totals = [0] * len(problem.sides), self._totals
        while max(tries, default=0) < _MOST_TRIES:
            self._aside, self._totals = {}, totals.copy()
            proof, centre = self._converge(list(map(self._penalty, problem.sides, tries)))
            yield proof
            if not any(unmet := [centre.is_used(len(self._columns) + k) for k in range(len(tries))]):
                return
            tries = list(map(operator.add, tries, unmet))
        raise TooLong

    def _penalty(self, side: Side, tries: int) -> float:
        """It caps the side's price. A price for holding monomers together raises ceilings, so it starts low."""
        slow = _SLOW_PENALTIES if any(worth > 0 for _, worth in side.if_holding) else ()
        return self._problem.system.per_merge * float(
            slow[tries] if tries < len(slow) else 4 * 16 ** (tries - len(slow))
        )

    def _add(self, polymers: Iterable[Vector]) -> bool:
        """Whether any of them was new."""
        problem, before = self._problem, len(self._columns)
        for polymer in polymers:
            if polymer not in self._columns:
                self._columns[polymer] = problem.column(polymer), problem.system.cost(polymer)
        return len(self._columns) > before

    def _converge(self, penalties: Sequence[float]) -> tuple[Proof, Centre]:
        while True:
            centre = self._solve(penalties)
            prices = self._exact([round(dual * _SCALE) for dual in centre.duals], _SCALE)
            if not (found := self._small_improving(prices, centre)):
                if self._zoom(centre):
                    continue
                prices, unit = self._sharpened(prices, centre), self._unit
                values = zip(self._columns, centre.values, strict=False)
                copies = {polymer: self._aside.get(polymer, 0) + round(n * unit, _DIGITS) for polymer, n in values}
                proof = Proof(prices, copies, partial(self._grown.under, prices))
                if all(prices.reduced(polymer) >= 0 for polymer in proof.polymers):
                    return proof, centre
                found = proof.polymers
            self._pool |= dict.fromkeys(found)
            self._add(found)

    def _small_improving(self, prices: Prices, centre: Centre) -> list[Vector]:
        """While prices are poor, some charges are next to 0. Then only small polymers are sought."""
        least, before = min(prices.charges.monomers), -1
        first = len(self._columns) + 2 * len(self._sides)
        lumped = any(map(centre.is_used, range(first, first + len(self._problem.box))))
        while least * max(self._size, _FAIR_SIZE) < prices.scale * self._problem.system.per_merge:
            found = self._grown.under(prices, _near(prices), self._size)
            if any(prices.reduced(polymer) < 0 for polymer in found):
                return found
            if not lumped or len(found) == before:
                break
            before, self._size = len(found), self._size * 3 // 2
        return []

    def _solve(self, penalties: Sequence[float]) -> Centre:
        system, sites = self._problem.system, self._site_row
        others: list[PricedColumn] = [([(r, 1)], cost) for r, cost in zip(self._sides, penalties, strict=True)]
        others += [([(r, -1)], 0) for r in self._sides]
        for m, column in enumerate(system.columns):
            own = [(self._row[m], 1)] if m in self._row else []
            others.append(([*own, *((sites[r], n) for r, n in column if r in sites)], system.per_merge))
        others += [([(i, -1)], 0) for i in sites.values()]
        others += [([(sites[r], 1)], cost) for r, cost in system.penalties]
        most, unit = max(self._totals), self._unit
        totals = [max(total, -most) / unit for total in self._totals] + [0] * len(sites)
        centre = backends.chosen().centre(totals, [*self._columns.values(), *others], self._budget)
        if centre is None:
            raise TooLong
        return centre

    @property
    def _unit(self) -> float:
        """The copies that are 1 to the solver."""
        return max(max(self._totals) / _CLEAR, 1)

    def _zoom(self, centre: Centre) -> bool:
        """Set aside most of the copies of a solution, if they are many and that leaves far fewer."""
        most, unit, totals, aside = max(self._totals), self._unit, self._totals.copy(), self._aside.copy()
        for (polymer, (entries, _)), value in zip(self._columns.items(), centre.values, strict=False):
            if most > _CLEAR and (copies := math.floor(value * unit - max(most * _KEPT, _FEWEST_KEPT))) > 0:
                aside[polymer] = aside.get(polymer, 0) + copies
                for r, n in entries:
                    totals[r] -= n * copies
        if zoomed := max(totals) < most / 2:
            self._totals, self._aside = totals, aside
        return zoomed

    def _exact(self, duals: Sequence[int], scale: int) -> Prices:
        """Rounding makes some known polymers and charges a little negative. A slightly larger scale absorbs that."""
        problem, system = self._problem, self._problem.system
        monomers = [duals[self._row[m]] if m in self._row else 0 for m in range(len(problem.box))]
        fees = [max(duals[self._site_row[r]], 0) if r in self._site_row else 0 for r in range(len(system.rows))]
        for r, cost in system.penalties:
            fees[r] = min(fees[r], scale * cost)
        prices = Prices(problem, scale, tuple(monomers), tuple(max(duals[r], 0) for r in self._sides), tuple(fees))
        for single in problem.singles:  # which may cost nothing, so that no scale helps
            monomers[single[0][0]] += min(prices.reduced(single), 0)
        prices = replace(prices, monomers=tuple(monomers))
        return replace(prices, scale=scale - int(min(*map(prices.reduced, self._columns), *prices.charges.monomers, 0)))

    def _sharpened(self, prices: Prices, centre: Centre) -> Prices:
        """What rounding loses grows with the counts. Then the polymers in use are put at exactly 0, in fractions."""
        if (prices.scale - _SCALE + 1) * self._problem.most_cost * _HARMLESS < _SCALE * self._problem.system.per_merge:
            return prices
        # A side with a surplus has the price 0.
        surpluses = [(c, ([(r, 1)], 0.0)) for c, r in enumerate(self._sides, len(self._columns) + len(self._sides))]
        used = [column for c, column in (*enumerate(self._columns.values()), *surpluses) if centre.is_used(c)]
        order = by_least_degree(([r for r, _ in entries] for entries, _ in used), len(centre.duals), self._budget)
        rank, equations = {r: k for k, r in enumerate(order)}, Echelon()
        for form, cost in sorted((sorted((rank[r], n) for r, n in entries), cost) for entries, cost in used):
            self._budget.check()
            equations.equate(form, int(cost) * _SCALE)
        exact = equations.solution({rank[r]: round(dual * _SCALE) for r, dual in enumerate(centre.duals)})
        finer = math.lcm(*(price.denominator for price in exact.values()))
        sharp = self._exact([int(exact[rank[r]] * finer) for r in range(len(order))], _SCALE * finer)
        return sharp if sharp.total * prices.scale > prices.total * sharp.scale else prices
