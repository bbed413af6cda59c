"""Why no network can meet a demand.

A sum of self-saturated polymers is self-saturated, and so is a polymer of which some multiple is. So every whole point
of the wanted polymers' cone is forced. Any other can be ruled out, by a site with enough repeats.
"""

from collections.abc import Sequence
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

from tbnlang.model import SolverError
from tbnlang.runtime.route import GaveUp
from tbnlang.solve import integer
from tbnlang.solve.context import Context
from tbnlang.solve.design.brief import Demand
from tbnlang.solve.exact.echelon import in_integers
from tbnlang.solve.exact.simplex import Infeasible, Tableau
from tbnlang.solve.program import Program, Terms, TooLarge
from tbnlang.solve.system import Vector, combine

_PATIENCE = 0.2  # for a plainer reason, where a true one is in hand


class Sum(NamedTuple):
    """An identity: `times` copies of `polymer` hold the same monomers as these copies of wanted polymers."""

    polymer: Vector
    times: int
    terms: tuple[tuple[Vector, int], ...]


class Forced(Exception):
    """The refusal when `demand` is self-saturated in every network. `sums` make up the whole, or else each half."""

    def __init__(self, demand: Demand, sums: Sequence[Sum]) -> None:
        self.demand, self.sums = demand, sums


def refuse_if_forced(demand: Demand, wanted: Sequence[Vector], context: Context) -> None:
    if len(sums := [each for half in demand if (each := _in_fractions(half, wanted, context))]) < len(demand):
        return
    whole = combine((half, 1) for half in demand)
    others = [polymer for polymer in wanted if polymer != whole or len(demand) == 1]
    if plain := _in_whole_numbers(whole, others, context):
        sums = [plain]
    if any(combine(each.terms) != combine([(each.polymer, each.times)]) for each in sums):
        raise SolverError("a sum of wanted polymers is wrong")
    raise Forced(demand, sums)


def _within(polymer: Vector, wanted: Sequence[Vector]) -> list[Vector]:
    held = {m for m, _ in polymer}
    return [each for each in wanted if all(m in held for m, _ in each)]


def _in_whole_numbers(polymer: Vector, wanted: Sequence[Vector], context: Context) -> Sum | None:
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
        if all(uses.values()) and (values := integer.solve(program, context)):
            return Sum(polymer, 1, tuple((part, n) for part, n in zip(parts, values, strict=True) if n))
    return None


def _in_fractions(polymer: Vector, wanted: Sequence[Vector], context: Context) -> Sum | None:
    """A vertex of the shares of wanted polymers that make it up. There is an equation for each monomer."""
    parts = _within(polymer, wanted)
    copies = [dict(part) for part in parts]
    equations = dict(enumerate(([*(-of.get(m, 0) for of in copies), n] for m, n in polymer), len(parts)))
    tableau = Tableau(equations.copy(), list(range(len(parts))))
    try:
        for _ in chain(tableau.eliminate(equations), tableau.minimise([(0, None)] * len(parts))):
            context.check()
    except Infeasible:
        return None
    times, *shares = in_integers([tableau.scale, *map(tableau.value, range(len(parts)))])
    return Sum(polymer, times, tuple((part, n) for part, n in zip(parts, shares, strict=True) if n))
