"""An order in which to eliminate the rows of a sparse system, so that few are ever tied to one another."""

from collections.abc import Iterable
from heapq import heapify, heappop, heappush

from tbnlang.runtime.budget import Budget


def minimum_degree(groups: Iterable[Iterable[int]], rows: int, budget: Budget) -> list[int]:
    """Each group ties its rows together. The row with the fewest ties goes first, and ties those to one another."""
    ties: list[set[int]] = [set() for _ in range(rows)]
    for group in map(set, groups):
        for r in group:
            ties[r] |= group
    heapify(waiting := [(len(tied), r) for r, tied in enumerate(ties)])
    order: dict[int, None] = {}
    while waiting:
        degree, r = heappop(waiting)
        if r in order or degree != len(ties[r]):
            continue
        budget.check()
        order[r] = None
        ties[r].discard(r)
        for other in ties[r]:
            ties[other] |= ties[r]
            ties[other].remove(r)
            heappush(waiting, (len(ties[other]), other))
    return list(order)
