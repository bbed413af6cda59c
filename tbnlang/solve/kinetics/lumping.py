"""The few net reactions that carry a change: the extents of merges and splits, lumped over their intermediates.

An intermediate is a polymer that passes on most of what it gets, and that a merge makes or a split undoes. So what a
split frees and a merge then takes up stays in view, as a signal or a catalyst does.
"""

from collections import defaultdict
from collections.abc import Container, Sequence

import numpy as np

from tbnlang.runtime.budget import Budget
from tbnlang.solve.matrices import Array
from tbnlang.solve.system import Vector, combine

_NEGLIGIBLE, _MOST_STEPS = 1e-4, 2_000  # of the largest extent; and of the reactions that are looked at


def lumped(
    places: Sequence[tuple[int, int, int]], extents: Array, kept: Container[int], budget: Budget
) -> list[tuple[Vector, float]]:
    """Each net reaction as a vector over the species, with its extent, largest first. Those in `kept` stay in view."""
    flows, least = defaultdict[Vector, float](float), _NEGLIGIBLE * abs(extents).max(initial=0)
    merged, split = defaultdict[int, float](float), defaultdict[int, float](float)
    for r in np.argsort(-abs(extents), kind="stable")[:_MOST_STEPS].tolist():
        if (extent := abs(float(extents[r]))) > least:
            (first, second, whole), sign = places[r], 1 if extents[r] > 0 else -1
            flows[combine([(((first, 1), (second, 1)), -sign), (((whole, 1),), sign)])] += extent
            (merged if sign > 0 else split)[whole] += extent
    for species in sorted({*merged, *split}):
        budget.check()
        if species not in kept:
            _eliminate(species, flows, max(merged[species], split[species]), least)
    found = ((each, flow) for each, flow in flows.items() if each and flow > least)
    # Species are numbered as they were met, so equal ones come in the order of their chain.
    return sorted(found, key=lambda item: (-float(f"{item[1]:.2g}"), item[0][::-1]))


def _eliminate(species: int, flows: dict[Vector, float], as_a_whole: float, least: float) -> None:
    """Joins the reactions that make it to those that use it, the largest first."""
    sides = [[each for each, flow in flows.items() if flow > least and (species, n) in each] for n in (1, -1)]
    totals = [sum(flows[each] for each in side) for side in sides]
    if 2 * min(*totals, as_a_whole) < max(totals):
        return
    makers, users = (sorted(side, key=flows.__getitem__) for side in sides)
    while makers and users:
        flow = min(flows[makers[-1]], flows[users[-1]])
        flows[combine([(makers[-1], 1), (users[-1], 1)])] += flow
        for side in (makers, users):
            flows[side[-1]] -= flow
            if flows[side[-1]] <= least:
                side.pop()
