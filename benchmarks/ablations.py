"""The variants that Haley and Doty time their program against. Each takes away one of its design choices.

As in `slots`, CP-SAT finds the optimum and then enumerates.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable
from itertools import combinations, pairwise

from tbnlang.model.configuration import Configuration
from tbnlang.model.errors import SolverError, TbnError
from tbnlang.model.network import Network
from tbnlang.model.polymer import Polymer
from tbnlang.runtime.budget import Budget
from tbnlang.solve import backends
from tbnlang.solve.program import Program, evaluate
from tbnlang.solve.system import Part

Reader = Callable[[list[int]], Iterable[list[str]]]  # from a solution to the names in each polymer


def all_monomers(network: Network, budget: Budget) -> set[Configuration]:
    """Every monomer goes into a slot, free ones too, so there are as many slots as monomers."""
    part = _finite(network)
    return _by_slots(network, part, list(part.system.finite.items()), budget)


def labelled(network: Network, budget: Budget) -> set[Configuration]:
    """As `all_monomers`, with each copy a type of its own, so that a configuration is found once for each labelling."""
    part = _finite(network)
    return _by_slots(network, part, [(m, 1) for m in _copies(part)], budget)


def network_model(network: Network, budget: Budget) -> set[Configuration]:
    """A variable for each pair of labelled monomers says whether they share a polymer. No bond is modelled."""
    part, program = _finite(network), Program(kind="symmetric")
    kinds = _copies(part)
    everyone = range(len(kinds))
    itself = program.variable(1, 1)
    same = [[itself] * len(kinds) for _ in everyone]
    for i, j in combinations(everyone, 2):
        same[i][j] = same[j][i] = program.variable(1)
    for i, j, k in combinations(everyone, 3):
        budget.check()
        sides = same[i][j], same[j][k], same[i][k]
        for implied in sides:
            program.require([(side, -1 if side == implied else 1) for side in sides], high=1)
    for row in map(dict, part.system.rows):
        for i in everyone:
            program.require([(same[i][j], row.get(kinds[j], 0)) for j in everyone], low=0)
    firsts = [program.variable(1) for _ in everyone]  # whether a monomer is the first of its polymer
    for j, first in enumerate(firsts):
        for i in range(j):
            program.require([(first, 1), (same[i][j], 1)], high=1)
        program.require([(first, 1), *((same[i][j], 1) for i in range(j))], low=1)

    def read(values: list[int]) -> Iterable[list[str]]:
        return ([part.names[kinds[j]] for j in everyone if values[same[i][j]]] for i in everyone if values[firsts[i]])

    _fix_at_most_polymers(program, firsts, budget)
    return _enumerate(network, program, read, budget)


ABLATIONS = {"all monomers": all_monomers, "labelled monomers": labelled, "network model": network_model}


def _finite(network: Network) -> Part:
    part = Part.of(network, network.present)
    if None in part.system.counts:
        raise TbnError("this variant needs every count to be finite")
    return part


def _copies(part: Part) -> list[int]:
    return [m for m, count in part.system.finite.items() for _ in range(count)]


def _by_slots(network: Network, part: Part, kinds: list[tuple[int, int]], budget: Budget) -> set[Configuration]:
    """`kinds` are what a slot tells apart: a monomer type, and how many of it there are."""
    program, total = Program(kind="symmetric"), sum(count for _, count in kinds)
    slots = [[program.variable(count) for _, count in kinds] for _ in range(total)]
    used = [program.indicator([(copies, 1) for copies in slot], 1) for slot in slots]
    for k, (_, count) in enumerate(kinds):
        program.require([(slot[k], 1) for slot in slots], count, count)
    for row in map(dict, part.system.rows):
        budget.check()
        for slot in slots:
            program.require([(copies, row.get(m, 0)) for copies, (m, _) in zip(slot, kinds, strict=True)], low=0)

    def read(values: list[int]) -> Iterable[list[str]]:
        for slot in slots:
            yield [part.names[m] for copies, (m, _) in zip(slot, kinds, strict=True) for _ in range(values[copies])]

    _fix_at_most_polymers(program, used, budget)
    for first, second in pairwise(slots):
        _require_order(program, first, second)
    return _enumerate(network, program, read, budget)


def _require_order(program: Program, first: list[int], second: list[int]) -> None:
    """The first slot is lexicographically no less than the second."""
    tied = program.variable(1, 1)
    for x, y in zip(first, second, strict=True):
        most, still_tied = program.bounds[x][1], program.variable(1)
        program.require([(tied, 1), (still_tied, -1)], low=0)
        program.require([(x, 1), (y, -1), (still_tied, most)], high=most)
        program.require([(x, 1), (y, -1), (still_tied, 1), (tied, -1 - most)], low=-most)
        tied = still_tied


def _fix_at_most_polymers(program: Program, polymers: list[int], budget: Budget) -> None:
    """Leave only the solutions in which as many of these variables as possible are 1."""
    program.objective = objective = [(variable, -1) for variable in polymers]
    values = backends.NATIVE.optimum(program, budget, None)
    if values is None:
        raise SolverError("CP-SAT found no saturated configuration, though one polymer of everything is one")
    best = evaluate(objective, values)
    program.require(objective, best, best)
    program.objective = None


def _enumerate(network: Network, program: Program, read: Reader, budget: Budget) -> set[Configuration]:
    return {
        Configuration.of(network, Counter(Polymer.of(names) for names in read(values) if len(names) > 1))
        for values in backends.NATIVE.solutions(program, budget)
    }
