"""The built-in engine: Pottier's completion, one row at a time."""

from __future__ import annotations

import heapq
from operator import add, le

from tbnlang.solve.basis.order import rank
from tbnlang.solve.budget import Budget
from tbnlang.solve.system import System, Vector


def hilbert(
    system: System, budget: Budget, *, max_size: int | None = None, within_counts: bool = False
) -> list[Vector]:
    """The basis in canonical order; with `within_counts`, only what can occur in a saturated configuration."""
    width = len(system.counts)
    most = [*system.counts, *system.excess] if within_counts else []
    caps = [(c, cap) for c, cap in enumerate(most) if cap is not None]

    def fits(element: tuple[int, ...], known: int) -> bool:
        small = max_size is None or sum(element[:width]) <= max_size
        return small and all(element[c] <= cap for c, cap in caps if c < known)

    basis = []
    for m, column in enumerate(system.columns):
        unit = [0] * (width + len(system.rows))
        unit[m] = 1
        for r, n in column:
            unit[width + r] = n
        if fits(tuple(unit), width):
            basis.append(tuple(unit))
    for at in range(width, width + len(system.rows)):
        waiting = sorted((sum(element[:width]), element) for element in basis)
        seen, basis = set(basis), []
        keys: list[tuple[int, ...]] = []
        while waiting:
            budget.check()
            degree, given = heapq.heappop(waiting)
            key = (*given[:at], max(given[at], 0), max(-given[at], 0))
            if any(all(map(le, other, key)) for other in keys):
                continue
            for other in basis:
                if (
                    other[at] * given[at] < 0
                    and (total := tuple(map(add, given, other))) not in seen
                    and fits(total, at)
                ):
                    seen.add(total)
                    heapq.heappush(waiting, (degree + sum(other[:width]), total))
            basis.append(given)
            keys.append(key)
        basis = [element for element in basis if element[at] >= 0 and fits(element, at + 1)]
    return sorted((tuple((m, n) for m, n in enumerate(element[:width]) if n) for element in basis), key=rank)
