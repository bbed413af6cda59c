"""Whether a polymer can fall apart without breaking a bond."""

from __future__ import annotations

import itertools
import math

from tbnlang.solve.budget import Budget
from tbnlang.solve.program import Program
from tbnlang.solve.system import System, Vector, combine, size

_BY_TRYING_ALL = 256


def find_split(system: System, polymer: Vector, budget: Budget) -> tuple[Vector, Vector] | None:
    """Two halves that have all of the polymer's bonds between them, or None. Those of a self-saturated polymer are."""
    if size(polymer) < 2:
        return None
    whole = dict(system.exposure(polymer))

    def keeps_bonds(half: Vector) -> bool:
        return all(min(0, whole.get(r, 0)) <= n <= max(0, whole.get(r, 0)) for r, n in system.exposure(half))

    half: Vector | None = next((((m, 1),) for m, _ in polymer if keeps_bonds(((m, 1),))), None)
    if half is None and math.prod(n + 1 for _, n in polymer) <= _BY_TRYING_ALL:
        picks = itertools.product(*([(m, k) for k in range(n + 1)] for m, n in polymer))
        halves = (tuple(entry for entry in pick if entry[1]) for pick in picks)
        half = next((h for h in halves if h and h != polymer and keeps_bonds(h)), None)
    elif half is None:
        half = _search(system, polymer, whole, budget)
    return None if half is None else (half, combine([(polymer, 1), (half, -1)]))


def _search(system: System, polymer: Vector, whole: dict[int, int], budget: Budget) -> Vector | None:
    from tbnlang.solve import integer

    program = Program()
    rows: dict[int, list[tuple[int, int]]] = {}
    for m, copies in polymer:
        taken = program.variable(copies)
        for r, n in system.columns[m]:
            rows.setdefault(r, []).append((taken, n))
    for r, terms in rows.items():
        program.require(terms, min(0, whole.get(r, 0)), max(0, whole.get(r, 0)))
    program.require([(v, 1) for v in range(len(polymer))], 1, size(polymer) // 2)
    values = integer.solve(program, budget)
    return None if values is None else tuple((m, n) for (m, _), n in zip(polymer, values, strict=True) if n)
