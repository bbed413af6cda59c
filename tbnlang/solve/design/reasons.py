"""Why no network can meet a demand.

A sum of self-saturated polymers is self-saturated, and so is a polymer of which some multiple is. So every whole point
of the wanted polymers' cone is forced. Any other can be ruled out, by a site with enough repeats.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from tbnlang.model import SolverError
from tbnlang.solve import integer
from tbnlang.solve.budget import Budget
from tbnlang.solve.design.brief import Demand
from tbnlang.solve.echelon import Affine, over, subtract
from tbnlang.solve.program import GaveUp, Program, Terms, TooLarge
from tbnlang.solve.system import Vector, combine

_PATIENCE = 0.2  # for a plainer reason, where a true one is in hand


class Sum(NamedTuple):
    """`times` copies of `polymer` hold the same monomers as these copies of wanted polymers."""

    polymer: Vector
    times: int
    terms: tuple[tuple[Vector, int], ...]


class Forced(Exception):
    """The polymers of `demand` are self-saturated in every network. `sums` make up the whole, or else each half."""

    def __init__(self, demand: Demand, sums: Sequence[Sum]) -> None:
        self.demand, self.sums = demand, sums


def refuse_if_forced(demand: Demand, wanted: Sequence[Vector], budget: Budget) -> None:
    if len(sums := [each for half in demand if (each := _in_fractions(half, wanted, budget))]) < len(demand):
        return
    whole = combine((half, 1) for half in demand)
    others = [polymer for polymer in wanted if polymer != whole or len(demand) == 1]
    if plain := _in_whole_numbers(whole, others, budget):
        sums = [plain]
    if any(combine(each.terms) != combine([(each.polymer, each.times)]) for each in sums):
        raise SolverError("a sum of wanted polymers is wrong")
    raise Forced(demand, sums)


def _within(polymer: Vector, wanted: Sequence[Vector]) -> list[Vector]:
    held = {m for m, _ in polymer}
    return [each for each in wanted if all(m in held for m, _ in each)]


def _in_whole_numbers(polymer: Vector, wanted: Sequence[Vector], budget: Budget) -> Sum | None:
    parts, copies, program = _within(polymer, wanted), dict(polymer), Program(patience=_PATIENCE)
    if polymer in parts:
        return Sum(polymer, 1, ((polymer, 1),))
    uses: dict[int, Terms] = {m: [] for m in copies}
    for part in parts:
        taken = program.variable(min(copies[m] // n for m, n in part))
        for m, n in part:
            uses[m].append((taken, n))
    for m, terms in uses.items():
        program.require(terms, copies[m], copies[m])
    with suppress(GaveUp, TooLarge):
        if all(uses.values()) and (values := integer.solve(program, budget)):
            return Sum(polymer, 1, tuple((part, n) for part, n in zip(parts, values, strict=True) if n))
    return None


def _in_fractions(polymer: Vector, wanted: Sequence[Vector], budget: Budget) -> Sum | None:
    """The first phase of the simplex method, with Bland's rule. Row i says how monomer i is made up."""
    parts = _within(polymer, wanted)
    copies, total = [dict(part) for part in parts], len(parts)  # `total` is the key of the right-hand side
    rows: list[Affine] = [{total: n, **{j: of[m] for j, of in enumerate(copies) if m in of}} for m, n in polymer]
    basic, short = [-1 - i for i in range(len(rows))], Affine()  # a row starts on a slack of its own, below 0
    for row in rows:
        subtract(short, row, -1)
    while total in short:
        budget.check()
        if (j := min(key for key, gain in short.items() if gain > 0)) == total:
            return None
        limiting = (i for i, row in enumerate(rows) if row.get(j, 0) > 0)
        i = min(limiting, key=lambda i: (Fraction(rows[i].get(total, 0), rows[i][j]), basic[i]))
        rows[i], basic[i] = {key: over(n, rows[i][j]) for key, n in rows[i].items()}, j
        for row in (*rows[:i], *rows[i + 1 :], short):
            if j in row:
                subtract(row, rows[i], row[j])
    shares = {j: row[total] for j, row in zip(basic, rows, strict=True) if total in row}
    times = math.lcm(*(share.denominator for share in shares.values()))
    return Sum(polymer, times, tuple((parts[j], int(shares[j] * times)) for j in sorted(shares)))
