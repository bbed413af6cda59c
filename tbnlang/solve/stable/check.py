"""Whether a configuration is saturated, locally stable and stable, with the evidence where it is not."""

from dataclasses import replace

from tbnlang.model import INF, Configuration, forbidden
from tbnlang.model.answers import Check
from tbnlang.runtime.budget import Stopped
from tbnlang.solve.split import find_split
from tbnlang.solve.stable.listing import Listing
from tbnlang.solve.stable.methods import Solver

_SMALL, _FEW_TIES = 20, 10  # monomers and stable configurations, which are listed in some milliseconds


def check(solver: Solver, configuration: Configuration) -> Check:
    """Under a weight, locally stable means that no split lowers the energy."""
    network, weights = solver.network, solver.weights
    unbound = next(((polymer, site) for polymer, site, _ in configuration.unbound), None)
    answer = Check(
        query="check",
        network=network,
        configuration=configuration,
        saturated=not unbound,
        unbound=unbound,
        weights=weights,
    )
    if forbidden(configuration, weights):
        return replace(answer, locally_stable=False, stable=False)
    try:
        for polymer, _ in configuration.bound:
            solver.context.check()
            part = solver.part([network.monomer(name) for name, _ in polymer.monomers])
            if halves := find_split(part.system, part.vector(polymer), solver.context, weights.some_below_a_merge):
                answer = replace(
                    answer, stable=False, split=(polymer, part.polymer(halves[0]), part.polymer(halves[1]))
                )
                break
        answer = replace(answer, locally_stable=answer.split is None)
        lowest = Listing(solver, "stable", True, 1, False).example(beyond_stable=False)
        better = lowest if lowest and lowest.energy(weights) < configuration.energy(weights) else None
        return replace(answer, stable=better is None, better=better and (_first_stable(solver) or better))
    except Stopped as stop:
        return replace(answer, stopped=stop.reason)


def _first_stable(solver: Solver) -> Configuration | None:
    """The `_1` of `stable`, where that is quick. Otherwise the back end chooses among ties."""
    if sum(1 if monomer.count == INF else monomer.count for monomer in solver.network.monomers) > _SMALL:
        return None
    listed = Listing(solver, "stable", True, _FEW_TIES, False).stable()
    return listed.configurations[0] if listed.complete else None
