"""Self-saturated polymers found without a solver. They save most rounds of column generation, and prove nothing."""

import heapq
from collections.abc import Iterator, Sequence

from tbnlang.runtime.budget import Budget
from tbnlang.solve.problem import Problem
from tbnlang.solve.system import Vector, vector

_STEPS = 40  # from each monomer: enough for polymers of a dozen or two, and a solver finds the rest
_KEPT = 5  # from each monomer: more columns slow each solve without saving rounds
_HELPERS = 128  # that are tried for a row, so that the work for a gate does not grow with a signal's fan-out
_PER_UNBOUND_SITE = 0.3  # a guess at what is still to pay, as one monomer covers about three sites


def greedy_polymers(problem: Problem, costs: Sequence[float], below: float, budget: Budget) -> Iterator[Vector]:
    """From each limiting monomer, best first, add what binds an unbound site. Yields what has costs under `below`."""
    system, box, excess = problem.system, problem.box, problem.system.excess
    helpers = [[m for m, n in row if n > 0] for row in system.rows]
    cheapest = [sorted(heapq.nsmallest(_HELPERS, each, key=costs.__getitem__)) for each in helpers]
    visited: set[Vector] = set()
    for first in sorted(system.limiting):
        budget.check()
        heap: list[tuple[float, int, float, int, dict[int, int], dict[int, int], int]] = [
            (0.0, 0, costs[first], -sum(n for _, n in system.columns[first] if n < 0), {}, {}, first)
        ]
        kept = tick = 0
        for _ in range(_STEPS):
            if not heap or kept == _KEPT:
                break
            _, _, cost, unbound, copies, exposed, added = heapq.heappop(heap)
            copies, exposed = {**copies, added: copies.get(added, 0) + 1}, dict(exposed)
            if (polymer := vector(copies)) in visited:
                continue
            visited.add(polymer)
            for r, n in system.columns[added]:
                exposed[r] = exposed.get(r, 0) + n
            if not unbound:
                if cost < below and all((most := excess[r]) is None or n <= most for r, n in exposed.items()):
                    kept += 1
                    yield polymer
                continue
            short = min((r for r, n in exposed.items() if n < 0), key=lambda r: len(helpers[r]))
            for m in cheapest[short]:
                if copies.get(m, 0) < box[m]:
                    left = unbound
                    for r, n in system.columns[m]:
                        had = exposed.get(r, 0)
                        left += (had if had < 0 else 0) - (had + n if had + n < 0 else 0)
                    tick -= 1
                    promise = cost + costs[m] + _PER_UNBOUND_SITE * left
                    heapq.heappush(heap, (promise, tick, cost + costs[m], left, copies, exposed, m))
