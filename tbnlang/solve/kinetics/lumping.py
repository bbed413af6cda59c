"""The few net reactions that carry a change: the extents of merges and splits, lumped over their intermediates.

An intermediate is a polymer that passes on most of what it gets, and that a merge makes or a split undoes. So what a
split frees and a merge then takes up stays in view, as a signal or a catalyst does.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from tbnlang.solve.matrices import Array
from tbnlang.solve.system import Vector, combine

_MOST_STEPS = 2_000  # merges and splits that are looked at, which takes a few tenths of a second at most


def lumped(
    places: Sequence[tuple[int, int, int]], extents: Array, least: float, kept: int, hidden: Array
) -> list[tuple[Vector, float]]:
    """Each net reaction of more than `least`, as a vector over the species, with its extent. The largest is first.

    The first `kept` species stay in view. Any other that is `hidden` is an intermediate, however much of it stays.
    """
    flows = defaultdict[Vector, float](float)
    merged, split = defaultdict[int, float](float), defaultdict[int, float](float)
    for r in np.argsort(-abs(extents), kind="stable")[:_MOST_STEPS].tolist():
        if (extent := abs(float(extents[r]))) > least:
            (first, second, whole), sign = places[r], 1 if extents[r] > 0 else -1
            flows[combine([(((first, 1), (second, 1)), -sign), (((whole, 1),), sign)])] += extent
            (merged if sign > 0 else split)[whole] += extent
    for species in sorted(each for each in {*merged, *split} if each >= kept):
        sides = [[each for each, flow in flows.items() if flow > least and (species, n) in each] for n in (1, -1)]
        totals = [sum(flows[each] for each in side) for side in sides]
        if hidden[species] or 2 * min(*totals, max(merged[species], split[species])) >= max(totals):
            _join(sides[0], sides[1], flows, least)
    found = ((net, flow) for net, flow in flows.items() if net and flow > least)
    shown = ((net, flow) for net, flow in found if not any(hidden[k] for k, _ in net if k >= kept))
    # Species are numbered as they were met, so equal ones come in the order of their chain.
    return sorted(shown, key=lambda item: (-float(f"{item[1]:.2g}"), item[0][::-1]))


def _join(makers: list[Vector], users: list[Vector], flows: dict[Vector, float], least: float) -> None:
    """The reactions that make one species with those that use it, the largest first."""
    for side in (makers, users):
        side.sort(key=flows.__getitem__)
    while makers and users:
        flow = min(flows[makers[-1]], flows[users[-1]])
        flows[combine([(makers[-1], 1), (users[-1], 1)])] += flow
        for side in (makers, users):
            flows[side[-1]] -= flow
            if flows[side[-1]] <= least:
                side.pop()
