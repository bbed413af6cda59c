"""The entropy gap: the least distance of a locally stable configuration that is not stable."""

from tbnlang.model.answers import Gap
from tbnlang.solve.budget import Stopped
from tbnlang.solve.pricing.supply import Listed
from tbnlang.solve.stable.factors import Factor, Level, assemble, solve_parts
from tbnlang.solve.stable.master import Master
from tbnlang.solve.stable.methods import Solver
from tbnlang.solve.stable.patterns import Patterns
from tbnlang.solve.system import Partial

_SMALL_POLYMERS = 6  # monomers: the basis up to here is quick, and usually holds the nearest trap


def gap(solver: Solver) -> Gap:
    """If it is stopped, `gap` is only an upper bound. The gap of a network is the least gap of any part."""
    factors: list[Factor] = []
    best: tuple[int, Factor, Partial] | None = None
    stopped = None
    try:
        solve_parts(solver, factors)
        distinct: dict[Level, Factor] = {factor.level: factor for factor in factors}
        # A gap of 1 among small polymers settles it without the whole basis.
        for max_size in (_SMALL_POLYMERS, None):
            for level, factor in distinct.items():
                if best is None or best[0] > 1:  # no gap is below 1
                    top = level.problem.most_cost if best is None else level.cost + best[0] - 1
                    if (partial := _next_above(solver, factor, top, max_size)) is not None:
                        best = level.problem.verified_cost(partial) - level.cost, factor, partial
                        solver.budget.bound = f"gap ≤ {best[0]}"
    except Stopped as stop:
        stopped = stop.reason
    if best is None:
        return Gap(query="gap", network=solver.network, stopped=stopped)
    pieces = [f.named(best[2] if f is best[1] else f.level.search.witness or ()) for f in factors]
    return Gap(query="gap", network=solver.network, stopped=stopped, gap=best[0], witness=assemble(solver, pieces))


def _next_above(solver: Solver, factor: Factor, top: int, max_size: int | None) -> Partial | None:
    problem, cost, budget = factor.level.problem, factor.level.cost + 1, solver.budget
    polymers = solver.basis(factor.part, max_size) + [polymer for polymer, _ in factor.level.search.witness or ()]
    budget.phase = "finding the gap"
    nearest = next(Patterns(problem, Listed(polymers, budget), budget).at(cost), None)
    return Master(problem, polymers, budget).cheapest(cost + 1, top) if nearest is None else nearest
