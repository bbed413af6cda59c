"""The relaxation of a large, sparse network: prices from the midst of all optimal ones, and polymers by growth.

Such prices hold for most polymers that the program has not seen, so few rounds are needed. The program may also put
monomers into one *lump*, in which each costs a merge. That is never better than real polymers. But it keeps the program
feasible, and its duals are fees on the sites that leave no charge below 0.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

from tbnlang.solve import backends
from tbnlang.solve.backends.interior import Centre, Column
from tbnlang.solve.budget import Budget
from tbnlang.solve.echelon import Echelon
from tbnlang.solve.ordering import by_least_degree
from tbnlang.solve.pricing.cheap import LARGEST, TooLong
from tbnlang.solve.pricing.grown import Grown
from tbnlang.solve.pricing.prices import Prices
from tbnlang.solve.pricing.problem import Problem
from tbnlang.solve.pricing.supply import Searched
from tbnlang.solve.system import Vector

_SCALE = 2**30  # of prices: finer than the solver's duals
_FIRST_SIZE = 4  # of the polymers that are sought first, which is all that most gates need
_NEARLY = 8  # a polymer within a merge over this of improving joins too, which saves rounds
_PENALTIES = tuple(4 * 16**k for k in range(6))  # merges for falling short of a side. A low one keeps prices sane.
_CLEAR = 1_000  # the solver can tell one copy from none beside this many
_KEPT = 1e-4  # of the largest count stays in the program at each zoom: well above the solver's error
_HARMLESS = 64  # rounding may lower the bound by a merge over this, which adds next to nothing to a pool


class Central:
    """It raises TooLong where the network is too dense for it. `pool` is polymers to start from, and it grows.

    Many copies would drown a single one in rounding. So copies that are sure to be in use are set aside,
    and the rest is solved again. That is only a way to find prices, which are then proven for the whole problem.
    """

    def __init__(self, problem: Problem, pool: dict[Vector, None], budget: Budget) -> None:
        self._problem, self._pool, self._budget, self._grown = problem, pool, budget, Grown(problem, budget)
        system = problem.system
        self._row = {m: r for r, m in enumerate(system.finite)}
        self._totals = [*system.finite.values(), *(side.least for side in problem.sides)]
        self._sides = range(len(self._row), len(self._totals))
        # A row that balances exactly needs no fee: prices can take it up.
        priced = (r for r in range(len(system.rows)) if system.room.get(r) != 0)
        self._site_row = {r: i for i, r in enumerate(priced, len(self._totals))}
        self._columns: dict[Vector, Column] = {}
        self._fees = [0] * len(system.rows)
        self._size = _FIRST_SIZE
        self._fixed: dict[Vector, int] = {}
        self._proven: tuple[int, list[Vector]] = (-1, [])  # a ceiling, and every polymer up to it
        self.copies: dict[Vector, float] = {}  # in an optimal solution

    def prices(self) -> Prices | None:
        """Prices under which no polymer has a negative reduced cost, or None if there is provably no configuration."""
        problem = self._problem
        self._pool |= dict.fromkeys(() if self._pool else Searched(problem, self._budget).seeds())
        self._add([*problem.singles, *self._grown.possible(self._pool)])
        for penalty in _PENALTIES:
            prices, centre = self._converge(penalty * problem.system.per_merge)
            if prices.bound > problem.most_cost:
                return None
            stand_ins = range(len(self._columns), len(self._columns) + len(self._sides))
            if all(centre.values[c] < centre.reduced[c] for c in stand_ins):
                for polymer, value in zip(self._columns, centre.values, strict=False):
                    self.copies[polymer] = self._fixed.get(polymer, 0) + round(value, 3)
                return prices
        raise TooLong

    def under(self, prices: Prices, ceiling: int) -> list[Vector]:
        """Every polymer up to a reduced cost, at the prices that were last given."""
        known, polymers = self._proven
        if ceiling > known:
            self._proven = _, polymers = ceiling, self._grown.under(prices, self._fees, ceiling)
        return [polymer for polymer in polymers if prices.reduced(polymer) <= ceiling]

    def _add(self, polymers: Iterable[Vector]) -> bool:
        """Whether any of them was new."""
        problem, before = self._problem, len(self._columns)
        for polymer in polymers:
            if polymer not in self._columns:
                entries = [(self._row[m], n) for m, n in polymer if m in self._row]
                worths = zip(self._sides, (problem.worth(side, polymer) for side in problem.sides), strict=True)
                self._columns[polymer] = [*entries, *((r, n) for r, n in worths if n)], problem.system.cost(polymer)
        return len(self._columns) > before

    def _converge(self, penalty: int) -> tuple[Prices, Centre]:
        merge = self._problem.system.per_merge
        while True:
            centre = self._solve(penalty)
            prices = self._absorbing(self._rounded(centre))
            near = prices.scale * merge // _NEARLY
            while min(self._grown.charges(prices, self._fees).monomers) * self._size < prices.scale * merge:
                # While prices are poor, some charges are next to 0, and only small polymers are sought.
                found = self._grown.under(prices, self._fees, near, self._size)
                if any(prices.reduced(polymer) < 0 for polymer in found) or not self._is_lumped(centre):
                    break
                if self._size == LARGEST:
                    raise TooLong
                self._size += 1
            else:
                found = []
            if not any(prices.reduced(polymer) < 0 for polymer in found):
                if self._zoom(centre):
                    continue
                prices = self._sharpened(prices, centre)
                near = prices.scale * merge // _NEARLY
                self._proven = near, (found := self._grown.under(prices, self._fees, near))
                if all(prices.reduced(polymer) >= 0 for polymer in found):
                    return prices, centre
            self._pool |= dict.fromkeys(found)
            self._add(found)

    def _solve(self, penalty: int) -> Centre:
        system, sites = self._problem.system, self._site_row
        others: list[Column] = [([(r, sign)], cost) for sign, cost in ((1, penalty), (-1, 0)) for r in self._sides]
        for m, column in enumerate(system.columns):
            own = [(self._row[m], 1)] if m in self._row else []
            others.append(([*own, *((sites[r], n) for r, n in column if r in sites)], system.per_merge))
        others += [([(i, -1)], 0) for i in sites.values()]
        others += [([(sites[r], 1)], cost) for r, cost in system.penalties]
        most = max(self._totals)
        totals = [max(total, -most) for total in self._totals] + [0] * len(sites)
        centre = backends.chosen().centre(totals, [*self._columns.values(), *others], self._budget)
        if centre is None:
            raise TooLong
        return centre

    def _is_lumped(self, centre: Centre) -> bool:
        first = len(self._columns) + 2 * len(self._sides)
        return any(centre.values[c] > centre.reduced[c] for c in range(first, first + len(self._problem.box)))

    def _zoom(self, centre: Centre) -> bool:
        """Set aside most of the copies of a solution, if they are many."""
        most = max(self._totals)
        for (polymer, (entries, _)), value in zip(self._columns.items(), centre.values, strict=False):
            if most > _CLEAR and (copies := math.floor(value - max(most * _KEPT, 10))) > 0:
                self._fixed[polymer] = self._fixed.get(polymer, 0) + copies
                for r, n in entries:
                    self._totals[r] -= n * copies
        return max(self._totals) < most / 2

    def _rounded(self, centre: Centre) -> Prices:
        whole, system = [round(dual * _SCALE) for dual in centre.duals], self._problem.system
        for r, i in self._site_row.items():
            self._fees[r] = max(min(whole[i], _SCALE * system.breakable.get(r, abs(whole[i]))), 0)
        return self._priced(whole, _SCALE)

    def _priced(self, whole: Sequence[int], scale: int) -> Prices:
        monomers = tuple(whole[self._row[m]] if m in self._row else 0 for m in range(len(self._problem.box)))
        return Prices(self._problem, scale, monomers, tuple(max(whole[r], 0) for r in self._sides))

    def _absorbing(self, prices: Prices) -> Prices:
        """Rounding makes some known polymers and charges a little negative. A larger scale absorbs that."""
        monomers = list(prices.monomers)
        for single in self._problem.singles:  # which may cost nothing, so that no scale helps
            monomers[single[0][0]] += min(prices.reduced(single), 0)
        prices = replace(prices, monomers=tuple(monomers))
        least = min(*map(prices.reduced, self._columns), *self._grown.charges(prices, self._fees).monomers, 0)
        return replace(prices, scale=prices.scale - int(least))

    def _sharpened(self, prices: Prices, centre: Centre) -> Prices:
        """What rounding loses grows with the counts. Then the polymers in use are put at exactly 0, in fractions."""
        system = self._problem.system
        if (prices.scale - _SCALE + 1) * self._problem.most_cost * _HARMLESS < _SCALE * system.per_merge:
            return prices
        columns = [*self._columns.values(), *[([], 0)] * len(self._sides), *(([(r, 1)], 0) for r in self._sides)]
        used = [
            column for column, *ends in zip(columns, centre.values, centre.reduced, strict=False) if ends[0] > ends[1]
        ]
        order = by_least_degree(([r for r, _ in entries] for entries, _ in used), len(self._totals), self._budget)
        rank, equations = {r: k for k, r in enumerate(order)}, Echelon()
        for form, cost in sorted((sorted((rank[r], n) for r, n in entries), cost) for entries, cost in used):
            self._budget.check()
            equations.equate(form, int(cost) * _SCALE)
        exact = equations.solution({rank[r]: round(centre.duals[r] * _SCALE) for r in order})
        finer = math.lcm(*(Fraction(price).denominator for price in exact.values()))
        rough, self._fees = self._fees, [fee * finer for fee in self._fees]
        sharp = self._absorbing(self._priced([int(exact[rank[r]] * finer) for r in range(len(order))], _SCALE * finer))
        if sharp.total * prices.scale > prices.total * sharp.scale:
            return sharp
        self._fees = rough
        return prices
