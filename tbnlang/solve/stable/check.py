"""Whether a configuration is saturated, locally stable and stable, with the evidence where it is not."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction

from tbnlang.model.answers import Check
from tbnlang.model.configuration import Configuration
from tbnlang.solve import integer
from tbnlang.solve.budget import Budget, Stopped
from tbnlang.solve.program import Program, scaled
from tbnlang.solve.split import find_split
from tbnlang.solve.stable.listing import Listing
from tbnlang.solve.stable.methods import Solver
from tbnlang.solve.system import Part, System, Vector, combine, size


def check(solver: Solver, configuration: Configuration) -> Check:
    """Under a weight, locally stable means that no split lowers the energy."""
    network, weight = solver.network, solver.weight
    unbound = next(((polymer, site) for polymer, site, _ in configuration.unbound), None)
    answer = Check(
        query="check",
        network=network,
        configuration=configuration,
        saturated=not unbound,
        unbound=unbound,
        weight=weight,
    )
    if unbound and weight is None:
        return replace(answer, locally_stable=False, stable=False)
    try:
        for polymer, _ in configuration.bound:
            solver.budget.check()
            part = Part.of(network, [network.monomer(name) for name, _ in polymer.monomers])
            if halves := _downhill_split(part.system, part.vector(polymer), weight, solver.budget):
                answer = replace(
                    answer, stable=False, split=(polymer, part.polymer(halves[0]), part.polymer(halves[1]))
                )
                break
        answer = replace(answer, locally_stable=answer.split is None)
        lowest = Listing(solver, "stable", True, 1, False).example(beyond_stable=False)
        better = lowest if lowest and lowest.energy(weight) < configuration.energy(weight) else None
        return replace(answer, stable=better is None, better=better)
    except Stopped as stop:
        return replace(answer, stopped=stop.reason)


def _downhill_split(
    system: System, polymer: Vector, weight: Fraction | None, budget: Budget
) -> tuple[Vector, Vector] | None:
    if weight is None or weight >= 1:
        return find_split(system, polymer, budget)
    program = Program()
    for _, copies in polymer:
        program.variable(copies)
    program.require([(m, 1) for m, _ in polymer], 1, size(polymer) - 1)
    if weight:
        whole, broken = dict(system.exposure(polymer)), []
        one = program.variable(1, 1)
        for r, (row, bonds) in enumerate(zip(system.rows, system.bonds, strict=True)):
            broken.append((program.positive_part(scaled(row, -1)), bonds))
            broken.append((program.positive_part([*row, (one, -whole.get(r, 0))]), bonds))
        program.require(broken, high=system.broken(polymer) + math.ceil(1 / weight) - 1)
    if (values := integer.solve(program, budget)) is None:
        return None
    half = tuple((m, values[m]) for m, _ in polymer if values[m])
    return half, combine([(polymer, 1), (half, -1)])
