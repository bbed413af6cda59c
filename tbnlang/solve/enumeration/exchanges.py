"""Configurations near a known one. Where there are very many, this finds the first few long before a full search."""

import itertools
from collections import Counter
from collections.abc import Iterator

from tbnlang.runtime.budget import Budget
from tbnlang.solve.problem import Problem
from tbnlang.solve.split import all_halves
from tbnlang.solve.system import Partial, Vector, combine, size


def exchanges(problem: Problem, start: Partial, budget: Budget) -> Iterator[Partial]:
    """Others of the same cost, each made from an earlier one by joining two polymers and cutting them another way."""
    cost = problem.verified_cost(start)
    cuts: dict[tuple[Vector, Vector], list[tuple[Vector, Vector]]] = {}
    found, seen = [start], {start}
    for partial in found:
        copies = Counter(problem.copies(partial))
        for pair in itertools.combinations_with_replacement(sorted(copies), 2):
            budget.check()
            if size(pair[0]) + size(pair[1]) == 2 or (pair[0] == pair[1] and copies[pair[0]] == 1):
                continue
            if pair not in cuts:
                cuts[pair] = list(_other_cuts(problem, *pair))
            for cut in cuts[pair]:
                changed = copies + Counter(cut) - Counter(pair)
                other = tuple(sorted(item for item in changed.items() if size(item[0]) > 1))
                if other not in seen and problem.cost_if_valid(other) == cost:
                    seen.add(other)
                    found.append(other)
                    yield other


def _other_cuts(problem: Problem, first: Vector, second: Vector) -> Iterator[tuple[Vector, Vector]]:
    whole = combine([(first, 1), (second, 1)])
    for half in all_halves(whole) or ():
        rest = combine([(whole, 1), (half, -1)])
        if first != half <= rest and problem.system.allows(half) and problem.system.allows(rest):
            yield half, rest
