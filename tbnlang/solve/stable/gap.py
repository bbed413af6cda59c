"""The entropy gap: the least distance of a locally stable configuration that is not stable."""

from itertools import chain, islice

from tbnlang.model.answers import Gap
from tbnlang.runtime.budget import Stopped
from tbnlang.solve.portfolio import in_turn
from tbnlang.solve.problem import Problem
from tbnlang.solve.stable.factors import Factor, Level, assemble, solve_parts
from tbnlang.solve.stable.methods import Solver
from tbnlang.solve.system import Part, Partial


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
                    solver.context.progress.phase = "finding the gap"
                    top = level.problem.most_cost if best is None else level.cost + best[0] - 1
                    beside = level.search.witness if quick else None
                    partial, proven = cheapest_local(solver, factor.part, level.cost + 1, top, beside)
                    if proven:
                        del unsettled[level]
                    if partial is not None:
                        best = level.problem.verified_cost(partial) - level.cost, factor, partial
                        solver.context.progress.bound = f"gap ≤ {best[0]}"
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

    With `beside`, the basis and growth get one turn. Then small polymers and those of that configuration stand in.
    """
    classes, context = solver.classes(Problem.within(part.system)), solver.context
    traps = solver.traps(part, problem := classes.merged)
    attempts = traps.attempts(lambda search: (search.cheapest(low, top), True))

    def over_small(known: Partial) -> tuple[Partial | None, bool]:
        small = solver.basis(part, problem.system, method.allowance) + [classes.merging(p) for p, _ in known]
        return solver.over(lambda: small, problem).cheapest(low, top), False

    if beside is not None and (method := context.plan.small_traps).on:
        first_turn = islice(attempts, 0 if solver.method == "basis" else 2)
        attempts = chain(first_turn, [(method, lambda: over_small(beside))])
    found, proven = in_turn(context, attempts)
    return classes.first(found, context.budget), proven
