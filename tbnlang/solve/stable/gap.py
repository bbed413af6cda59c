"""The entropy gap: the least distance of a locally stable configuration that is not stable."""

from contextlib import suppress
from functools import partial
from itertools import islice

from tbnlang.model.answers import Gap
from tbnlang.runtime.budget import Stopped
from tbnlang.runtime.route import GaveUp
from tbnlang.solve.portfolio import in_turn
from tbnlang.solve.problem import Problem
from tbnlang.solve.stable.factors import Factor, Level, assemble, solve_parts
from tbnlang.solve.stable.methods import Solver
from tbnlang.solve.stable.regions import trap_nearby
from tbnlang.solve.system import Part, Partial


def gap(solver: Solver) -> Gap:
    """If it is stopped, `gap` is only an upper bound. The gap of a network is the least gap of any part."""
    factors: list[Factor] = []
    best: tuple[int, Factor, Partial] | None = None
    stopped = None
    try:
        solve_parts(solver, factors)
        unsettled: dict[Level, Factor] = {factor.level: factor for factor in factors}
        # A gap of 1 in one region, or in one easy part, settles it without the whole basis of any.
        for effort in ("regions", "one turn", "all turns"):
            for level, factor in list(unsettled.items()):
                if best is None or best[0] > 1:  # no gap is below 1
                    solver.context.progress.phase = "finding the gap"
                    top = level.problem.most_cost if best is None else level.cost + best[0] - 1
                    trap, proven = _trap(solver, factor, top, effort)
                    if proven:
                        del unsettled[level]
                    if trap is not None:
                        best = level.problem.verified_cost(trap) - level.cost, factor, trap
                        solver.context.progress.bound = f"gap ≤ {best[0]}"
    except Stopped as stop:
        stopped = stop.reason
    if best is None:
        return Gap(query="gap", network=solver.network, stopped=stopped)
    pieces = [f.named(best[2] if f is best[1] else f.level.search.witness or ()) for f in factors]
    return Gap(query="gap", network=solver.network, stopped=stopped, gap=best[0], witness=assemble(solver, pieces))


def _trap(solver: Solver, factor: Factor, top: int, effort: str) -> tuple[Partial | None, bool]:
    """A trap that costs up to `top`, and whether it is proven that none is cheaper."""
    part, level, regions = factor.part, factor.level, solver.context.plan.regions
    if effort == "all turns":
        return cheapest_local(solver, part, level.cost + 1, top), True
    if solver.method != "basis":
        with suppress(GaveUp):
            if effort == "one turn":
                return cheapest_local(solver, part, level.cost + 1, top, methods=2), True  # the basis and growth
            if regions.suits(monomers=len(part.names)):
                nearby = partial(trap_nearby, solver, part, level.search.witness or (), top - level.cost)
                return in_turn(solver.context, [(regions, nearby)]), False
    return None, False


def cheapest_local(solver: Solver, part: Part, low: int, top: int, methods: int | None = None) -> Partial | None:
    """The cheapest locally stable configuration that costs from `low` to `top`. It gives up after so many `methods`."""
    classes = solver.classes(Problem.within(part.system))
    attempts = solver.traps(part, classes.merged).attempts(lambda search: search.cheapest(low, top))
    return classes.first(in_turn(solver.context, islice(attempts, methods)), solver.context.budget)
