"""Steps as configurations, checked against the model's own definitions."""

from bisect import bisect_left
from collections import Counter
from fractions import Fraction
from functools import cache

from tbnlang.model import Configuration, Polymer, SolverError
from tbnlang.model.condition import Condition, holds
from tbnlang.solve.path.landscape import Landscape
from tbnlang.solve.path.search import Route


def replay(
    landscape: Landscape, start: Configuration, steps: Route, goal: Configuration | Condition
) -> tuple[tuple[Configuration, ...], Fraction]:
    """The configurations along a path, and its height."""
    network, weights = start.network, landscape.weights

    @cache
    def read(number: int) -> tuple[Polymer, int]:
        polymer = landscape.part.polymer(landscape.vectors[number])
        energy = Fraction(polymer.size - 1)
        for site, n in network.unbound(polymer).items():
            _require(weights.of(site.name) is not None, "leaves a site unbound")
            energy += n * (weights.of(site.name) or 0)
        return polymer, weights.cost(energy)

    free, bound, path = start.free, list(start.bound), [start]
    rise = peak = 0
    for step in steps:
        landscape.meter.tick()
        balance: Counter[str] = Counter()
        for number, n in step:
            polymer, cost = read(number)
            rise += n * cost
            for name, copies in polymer.monomers:
                balance[name] += n * copies
            if polymer.size == 1:
                left = free[name] = free.get(name, 0) + n
            else:
                left = _add(bound, polymer, n)
            _require(left >= 0, "uses a polymer that is not there")
        taken, given = (sum(max(sign * n, 0) for _, n in step) for sign in (-1, 1))
        _require({taken, given} == {1, 2} and not any(balance.values()), "has a step that is no merge or split")
        peak = max(peak, rise)
        path.append(Configuration(network, tuple(bound)))
    _require(path[-1] == goal if isinstance(goal, Configuration) else holds(goal, path[-1], weights), "misses its goal")
    return tuple(path), weights.energy(peak)


def _add(bound: list[tuple[Polymer, int]], polymer: Polymer, n: int) -> int:
    """Change a polymer's copies in a list in canonical order, and return how many there are now."""
    i = bisect_left(bound, polymer.sort_key, key=lambda item: item[0].sort_key)
    if i < len(bound) and bound[i][0] == polymer:
        n += bound.pop(i)[1]
    if n:
        bound.insert(i, (polymer, n))
    return n


def _require(holding: bool, fault: str) -> None:
    if not holding:
        raise SolverError(f"the path that was found {fault}")
