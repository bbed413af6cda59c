"""Whether a polymer can fall apart at a gain."""

import itertools
import math
from collections.abc import Iterator

from tbnlang.solve import integer
from tbnlang.solve.context import Context
from tbnlang.solve.portfolio import running
from tbnlang.solve.program import Program, Terms, scaled
from tbnlang.solve.system import System, Vector, combine, size

_FEW_HALVES = 256  # for a caller that can do without them, more would take longer than they save


def all_halves(polymer: Vector, most: float = _FEW_HALVES) -> Iterator[Vector] | None:
    """Every smaller polymer inside one, or None if they are too many to try."""
    if math.prod(n + 1 for _, n in polymer) > most:
        return None
    picks = itertools.product(*([(m, k) for k in range(n + 1)] for m, n in polymer))
    return (half for pick in picks if (half := tuple(entry for entry in pick if entry[1])) and half != polymer)


def find_split(system: System, polymer: Vector, context: Context, lossy: bool = False) -> tuple[Vector, Vector] | None:
    """Two halves that cost less than a polymer of two or more monomers, or None.

    A split saves one merge. So it can lose no bond, unless some cost less than that: then it has to be `lossy`.
    """
    whole = dict(system.exposure(polymer))

    def keeps_bonds(half: Vector) -> bool:
        return all(min(0, whole.get(r, 0)) <= n <= max(0, whole.get(r, 0)) for r, n in system.exposure(half))

    singles: list[Vector] = [] if lossy else [((m, 1),) for m, _ in polymer]
    if (half := next(filter(keeps_bonds, singles), None)) is None:
        method = context.plan.all_halves
        if lossy or (halves := all_halves(polymer, method.range("halves")[1])) is None:
            half = _search(system, polymer, lossy, context)
        else:
            with running(context, method):
                half = next(filter(keeps_bonds, halves), None)
    return None if half is None else (half, combine([(polymer, 1), (half, -1)]))


def _search(system: System, polymer: Vector, lossy: bool, context: Context) -> Vector | None:
    weak = {r: each for r, each in system.penalties if each < system.per_merge}
    program, whole, rows, lost = Program(), dict(system.exposure(polymer)), dict[int, Terms](), []
    for m, copies in polymer:
        taken = program.variable(copies)
        for r, n in system.columns[m]:
            rows.setdefault(r, []).append((taken, n))
    program.require([(v, 1) for v in range(len(polymer))], 1, size(polymer) - 1 if lossy else size(polymer) // 2)
    one = program.variable(1, 1)
    for r, terms in sorted(rows.items()):
        if r not in weak:
            program.require(terms, min(0, whole.get(r, 0)), max(0, whole.get(r, 0)))
        elif weak[r]:
            shortfalls = scaled(terms, -1), [*terms, (one, -whole.get(r, 0))]
            lost += [(program.positive_part(short), weak[r]) for short in shortfalls]
    program.require(lost, high=sum(-n * weak.get(r, 0) for r, n in whole.items() if n < 0) + system.per_merge - 1)
    values = integer.solve(program, context)
    return None if values is None else tuple((m, n) for (m, _), n in zip(polymer, values, strict=False) if n)
