"""The master LP of a large, sparse network, solved by an interior-point method.

That gives duals in the relative interior of all optimal ones, which stabilises column generation (Rousseau, Gendreau
and Feillet, 2007). They hold for most polymers that the program has not seen, so few rounds are needed.

The program may also put monomers into one *lump*, in which each costs a merge. That is never better than real polymers.
But it keeps the program feasible, and its rows give each site a dual that leaves no charge below 0.
"""

import math
import operator
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from tbnlang.runtime.route import GaveUp
from tbnlang.solve.backends.clarabel import Centre, PricedColumn
from tbnlang.solve.colgen.duals import Duals
from tbnlang.solve.colgen.generation import MasterLP, Pool, Pricer, generate_columns
from tbnlang.solve.context import Context
from tbnlang.solve.exact.echelon import Echelon
from tbnlang.solve.exact.ordering import minimum_degree
from tbnlang.solve.problem import Problem, SideConstraint
from tbnlang.solve.system import Vector, size

_SCALE = 2**30  # of duals: finer than the solver's
_SLOW_PENALTIES = (1.25, 2.25, 3.25)  # merges: just over what it takes to join two, three or four polymers
_MOST_TRIES = 9  # at meeting one side constraint, by when its penalty is past what a solver can weigh against a merge
_CLEAR = 1_000  # the solver can tell one copy from none beside this many
_KEPT = 1e-4  # of the largest count stays in the program at each zoom: well above the solver's error
_FEWEST_KEPT = 10  # copies, since meeting a side constraint may take a few more or fewer
_DIGITS = 3  # of a solution, which are all that is clear of the error
_NOISE = 1e-7  # a free monomer's reduced cost below this is made just 0, so that it may need no equation
_HARMLESS = 64  # rounding may lower the bound by a merge over this, which adds next to nothing to a pool


class InteriorMaster(MasterLP):
    """A master LP with central duals. It starts from the `shared` polymers, and adds its own to them.

    Many copies would drown a single one in rounding. So copies that are sure to be in use are set aside, and the rest
    is solved again. That is only a way to find duals, which are then proven for the whole problem.
    """

    def __init__(self, problem: Problem, pricer: Pricer, shared: dict[Vector, None], context: Context) -> None:
        self._problem, self.pricer, self._shared, self._context = problem, pricer, shared, context
        system, self._row = problem.system, problem.row_of
        self._totals = [*system.finite.values(), *(side.least for side in problem.sides)]
        self._sides = range(len(self._row), len(self._totals))
        # A row that balances exactly needs no dual: those of the monomers can take it up.
        priced = (r for r in range(len(system.rows)) if system.room.get(r) != 0)
        self._site_row = {r: i for i, r in enumerate(priced, len(self._totals))}
        self._columns: dict[Vector, PricedColumn] = {}
        self._aside: dict[Vector, int] = {}
        self._penalties: list[float] = []
        self._centre: Centre  # of the last solve
        self._optima = self._ever_better()
        self._best: Pool | None = None

    def bound(self, top: int) -> int:
        while (self._best is None or self._best.duals.bound <= top) and (better := next(self._optima, None)):
            self._best, self.duals = better, better.duals
        if self._best is None:
            raise GaveUp("it gave up on this problem before")
        return self._best.duals.bound

    def pools(self, cost: int) -> Iterator[Pool]:
        assert self._best is not None
        yield self._best._replace(polymers=list(self.pricer.under(self._best.duals, self._best.duals.slack(cost))))

    def _ever_better(self) -> Iterator[Pool]:
        """The program may fall short of a side constraint, at a penalty. That rises until it does not."""
        problem, known = self._problem, list(self._shared) or self.pricer.seeds()
        self.add([*problem.singles, *(polymer for polymer in known if size(polymer) > 1 and problem.can_hold(polymer))])
        tries, totals = [0] * len(problem.sides), self._totals
        while max(tries, default=0) < _MOST_TRIES:
            self._aside, self._totals = {}, totals.copy()
            self._penalties = list(map(self._penalty, problem.sides, tries))
            duals, centre, unit = generate_columns(self, self.pricer), self._centre, self._unit
            values = zip(self._columns, centre.values, strict=False)
            yield Pool((), duals, {p: self._aside.get(p, 0) + round(n * unit, _DIGITS) for p, n in values})
            if not any(unmet := [centre.is_used(len(self._columns) + k) for k in range(len(tries))]):
                return
            tries = list(map(operator.add, tries, unmet))
        raise GaveUp("no penalty made it meet the condition")

    def _penalty(self, side: SideConstraint, tries: int) -> float:
        """It caps the constraint's dual. A dual for holding monomers together raises ceilings, so it starts low."""
        slow = _SLOW_PENALTIES if any(worth > 0 for _, worth in side.if_holding) else ()
        return self._problem.system.per_merge * float(
            slow[tries] if tries < len(slow) else 4 * 16 ** (tries - len(slow))
        )

    def add(self, polymers: Iterable[Vector]) -> bool:
        problem, before = self._problem, len(self._columns)
        for polymer in polymers:
            self._context.check()
            if polymer not in self._columns:
                self._columns[polymer], self._shared[polymer] = (
                    (problem.column(polymer), problem.system.cost(polymer)),
                    None,
                )
        return len(self._columns) > before

    def solve(self) -> Duals:
        self._centre = centre = self._solve(self._penalties)
        first = len(self._columns) + 2 * len(self._sides)
        lumped = any(map(centre.is_used, range(first, first + len(self._problem.box))))
        return replace(self._exact([round(dual * _SCALE) for dual in centre.duals], _SCALE), artificial=lumped)

    def refined(self, duals: Duals) -> Duals | None:
        return None if self._zoom(self._centre) else self._sharpened(duals, self._centre)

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
        centre = self._context.backend.centre(totals, [*self._columns.values(), *others], self._context.budget)
        if centre is None:
            raise GaveUp("the interior-point method found no optimum")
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

    def _exact(self, whole: Sequence[int], scale: int) -> Duals:
        """Rounding makes some known polymers and charges a little negative. A slightly larger scale absorbs that."""
        problem, system = self._problem, self._problem.system
        monomers = [whole[self._row[m]] if m in self._row else 0 for m in range(len(problem.box))]
        sites = [max(whole[self._site_row[r]], 0) if r in self._site_row else 0 for r in range(len(system.rows))]
        for r, cost in system.penalties:
            sites[r] = min(sites[r], scale * cost)
        duals = Duals(problem, scale, tuple(monomers), tuple(max(whole[r], 0) for r in self._sides), tuple(sites))
        for single in problem.singles:  # which may cost nothing, so that no scale helps
            reduced = duals.reduced(single)
            monomers[single[0][0]] += reduced if reduced < scale * _NOISE else 0
        duals = replace(duals, monomers=tuple(monomers))
        return replace(duals, scale=scale - int(min(*map(duals.reduced, self._columns), *duals.charges.monomers, 0)))

    def _sharpened(self, duals: Duals, centre: Centre) -> Duals:
        """What rounding loses grows with the counts. Then the polymers in use are put at exactly 0, in fractions."""
        if (duals.scale - _SCALE + 1) * self._problem.most_cost * _HARMLESS < _SCALE * self._problem.system.per_merge:
            return duals
        # A side constraint with a surplus has the dual 0.
        surpluses = [(c, ([(r, 1)], 0.0)) for c, r in enumerate(self._sides, len(self._columns) + len(self._sides))]
        used = [column for c, column in (*enumerate(self._columns.values()), *surpluses) if centre.is_used(c)]
        order = minimum_degree(
            ([r for r, _ in entries] for entries, _ in used), len(centre.duals), self._context.budget
        )
        rank, equations = {r: k for k, r in enumerate(order)}, Echelon()
        for form, cost in sorted((sorted((rank[r], n) for r, n in entries), cost) for entries, cost in used):
            self._context.check()
            equations.equate(form, int(cost) * _SCALE)
        exact = equations.solution({rank[r]: round(dual * _SCALE) for r, dual in enumerate(centre.duals)})
        finer = math.lcm(*(dual.denominator for dual in exact.values()))
        sharp = self._exact([int(exact[rank[r]] * finer) for r in range(len(order))], _SCALE * finer)
        return sharp if sharp.total * duals.scale > duals.total * sharp.scale else duals
