"""Duals and pools that hold for many rows at once.

The counts are only the right-hand side of the master LP. So duals that are feasible for one row are feasible for all in
which the same sides are limiting. If a pool holds a configuration of a row, it holds all stable ones.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, partial
from itertools import islice

from tbnlang.model import INF, Monomer, Network, SolverError, Weights, limits
from tbnlang.runtime.route import GaveUp
from tbnlang.solve.colgen.duals import Duals
from tbnlang.solve.colgen.generation import MasterLP
from tbnlang.solve.colgen.growth_pricer import GrowthPricer
from tbnlang.solve.colgen.interior_master import InteriorMaster
from tbnlang.solve.colgen.pricers import MipPricer
from tbnlang.solve.colgen.simplex_master import SimplexMaster
from tbnlang.solve.context import Context
from tbnlang.solve.portfolio import in_turn
from tbnlang.solve.problem import Problem
from tbnlang.solve.symbolic.diagrams import Diagrams
from tbnlang.solve.system import Part, System, Vector

_NOISE = 32  # a merge over this is more than rounding adds to any configuration, and growth has searched so far anyway


@dataclass(frozen=True)
class _Envelope(System):
    """A system whose polymers may expose as much as they could in any row."""

    most_exposed: tuple[tuple[int, int], ...] = field(default=(), kw_only=True)

    @cached_property
    def room(self) -> dict[int, int]:
        return dict(self.most_exposed)


class Relaxation:
    """The master LP of some monomers, each listed one at a share of its amount. One whose share is 0 is left out.

    `problem` has them at their whole amounts. `listed` has the rows in which each listed one is there, by its column.
    The duals hold in the rows of `scope`.
    """

    def __init__(
        self,
        monomers: Sequence[Monomer],
        shares: Mapping[str, Fraction],
        weights: Weights,
        diagrams: Diagrams,
        context: Context,
    ) -> None:
        kept, self._context = [m for m in monomers if shares.get(m.name, 1)], context
        self.network, most = Network(tuple(kept)), max((int(m.count) for m in kept if m.count != INF), default=1)
        times = min(max((share.denominator for share in shares.values()), default=1), limits.COUNT // most)
        mixed = [
            m if m.count == INF else replace(m, count=-(-m.count * times * shares.get(m.name, 1) // 1)) for m in kept
        ]
        self.part = part = Part.of(Network(tuple(mixed)), mixed, weights)
        self.listed = {part.index[name]: diagrams.present[name] for name in shares if name in part.index}
        whole = replace(part.system, counts=tuple(None if m.count == INF else int(m.count) for m in kept))
        self.scope = diagrams.all_of(-diagrams.present[name] for name, share in shares.items() if not share)
        room = []
        for r in whole.room:
            terms = [(m, n * whole.finite[m]) for m, n in whole.rows[r]]
            addends = [{n: self.listed[m], 0: -self.listed[m]} if m in self.listed else {n: 1} for m, n in terms]
            self.scope = diagrams.both(self.scope, diagrams.where(addends, lambda sign: sign >= 0))  # type: ignore[arg-type]
            room.append((r, max(sum(map(max, addends)), 0)))
        envelope = partial(
            _Envelope, rows=whole.rows, penalties=whole.penalties, per_merge=whole.per_merge, most_exposed=tuple(room)
        )
        self.problem = Problem.within(envelope(whole.counts))
        self._mixed = replace(self.problem, system=envelope(part.system.counts))

    @cached_property
    def _master(self) -> MasterLP:
        problem, context, plan = self._mixed, self._context, self._context.plan

        def solved(master: MasterLP) -> MasterLP:
            master.bound(problem.most_cost)
            return master

        def grown() -> MasterLP:
            pricer = GrowthPricer(problem, plan.interior.allowance, context.budget)
            return solved(InteriorMaster(problem, pricer, {}, context))

        priced = plan.simplex, lambda: solved(SimplexMaster(problem, MipPricer(problem, context), context))
        return in_turn(context, [(plan.interior, grown), priced])

    def pool(self, merges: int, most: int) -> "Pool":
        """For the configurations up to so many merges above the bound. It gives up past `most` polymers."""
        problem, system = self.problem, self.problem.system
        duals = self._master.duals if system.limiting else Duals(problem, 1, (0,) * len(problem.box), ())
        slack = duals.scale * system.per_merge * (merges * _NOISE + 1) // _NOISE
        found = list(islice(self._master.pricer.under(duals, slack), most + 1)) if system.limiting else []
        if len(found) > most:
            raise GaveUp(f"its pool has over {most:,} polymers")
        reduced = {polymer: duals.reduced(polymer) for polymer in sorted({*found, *problem.singles})}
        if not duals.scale or min(reduced.values(), default=0) < 0:
            raise SolverError("a solver returned duals that do not hold")
        return Pool(self, replace(duals, problem=problem), slack, {p: n for p, n in reduced.items() if n <= slack})


@dataclass(eq=False)
class Pool:
    """Every polymer whose reduced cost is at most `slack`, with that cost. Free finite monomers are among them."""

    relaxation: Relaxation
    duals: Duals
    slack: int
    reduced: dict[Vector, int]
