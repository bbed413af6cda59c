"""The entropy gap: the least distance of a locally stable configuration that is not stable."""

from contextlib import suppress

from tbnlang.model.answers import Gap
from tbnlang.solve.budget import Stopped
from tbnlang.solve.pricing.cheap import TooLong
from tbnlang.solve.pricing.problem import Problem
from tbnlang.solve.stable.factors import Factor, Level, assemble, solve_parts
from tbnlang.solve.stable.methods import Solver
from tbnlang.solve.system import Part, Partial

_SMALL_POLYMERS = 6  # monomers: the basis up to here is quick, and usually holds the nearest trap


def gap(solver: Solver) -> Gap:
    """If it is stopped, `gap` is only an upper bound. The gap of a network is the least gap of any part."""
    factors: list[Factor] = []
    best: tuple[int, Factor, Partial] | None = None
    stopped = None
    try:
        solve_parts(solver, factors)
        unsettled: dict[Level, Factor] = {factor.level: factor for factor in factors}
        # A gap of 1 in one part, or among small polymers, settles it without the whole basis of any.
        for quick in (True, False):
            for level, factor in list(unsettled.items()):
                if best is None or best[0] > 1:  # no gap is below 1
                    solver.budget.phase = "finding the gap"
                    top = level.problem.most_cost if best is None else level.cost + best[0] - 1
                    beside = level.search.witness if quick else None
                    partial, proven = cheapest_local(solver, factor.part, level.cost + 1, top, beside)
                    if proven:
                        del unsettled[level]
                    if partial is not None:
                        best = level.problem.verified_cost(partial) - level.cost, factor, partial
                        solver.budget.bound = f"gap ≤ {best[0]}"
    except Stopped as stop:
        stopped = stop.reason
    if best is None:
        return Gap(query="gap", network=solver.network, stopped=stopped)
    pieces = [f.named(best[2] if f is best[1] else f.level.search.witness or ()) for f in factors]
    return Gap(query="gap", network=solver.network, stopped=stopped, gap=best[0], witness=assemble(solver, pieces))


def cheapest_local(
    solver: Solver, part: Part, low: int, top: int, beside: Partial | None = None
) -> tuple[Partial | None, bool]:
    """The cheapest locally stable configuration that costs from `low` to `top`, and whether that is proven.

    With `beside`, the whole basis is never computed. Small polymers and those of that configuration stand in for it.
    """
    classes, budget = solver.classes(Problem.within(part.system)), solver.budget
    traps = solver.traps(part, problem := classes.merged)
    if beside is None:
        return classes.first(traps.trying(lambda search: search.cheapest(low, top)), budget), True
    if solver.method != "basis":
        with suppress(TooLong):
            return classes.first(traps.current.cheapest(low, top), budget), True
    polymers = solver.basis(part, problem.system, _SMALL_POLYMERS) + [classes.merging(p) for p, _ in beside]
    return classes.first(solver.over(polymers, problem).cheapest(low, top), budget), False
