"""A reaction that makes a polymer from the intended ones, with other products that the tube has plenty of.

A linear program suggests it, and it is then worked out in whole numbers.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from tbnlang.model import SolverError
from tbnlang.solve.context import Context
from tbnlang.solve.exact.echelon import Echelon, Rational, in_integers, unknowns
from tbnlang.solve.split import find_split
from tbnlang.solve.system import System, Vector, combine, size

NetChange = dict[Vector, int]  # the copies that a reaction makes; below 0 for those that it takes
_MOST_SHORT = math.log(1e4)  # a product that is scarcer still costs no more, which keeps the program well scaled
_REWARD = 1e7  # for each monomer of the polymer to be made: more than a thousand of the dearest products cost
_RANK = 1e-5  # of two products that are otherwise as good, the more abundant one wins by this much for each place
_USED = 1e-7  # a solver's tolerance
_RENEWED = 200  # each polymer leaves a column behind, so after this many the program is made anew


class Reactions:
    """A linear program for the reactions that make polymers.

    `products` are the candidates, most abundant first, with the logarithms of their concentrations.
    """

    def __init__(self, system: System, intended: Sequence[Vector], products: Mapping[Vector, float]) -> None:
        self._system, self._products = system, products
        self._columns = [(p, 1) for p in products] + [(p, sign) for p in intended for sign in (1, -1)]
        self._supplies = {each: self._supply(each) for each in intended if system.allows(each)}
        self._asked = 0

    def making(self, polymer: Vector, log: float, context: Context) -> NetChange | None:
        """None if there is no such reaction. `log` is that of the polymer's concentration."""
        if (taken := self._cover(polymer, context)) is None:
            return None
        with suppress(SolverError):
            if change := _exact(polymer, self._suggest(polymer, log, context)):
                return change
        made = Counter([polymer, *self._pieces(combine([*taken.items(), (polymer, -1)]), context)])
        made.subtract(taken)
        return {each: n for each, n in made.items() if n}

    def _suggest(self, polymer: Vector, log: float, context: Context) -> list[tuple[Vector, int]]:
        """A product that is scarcer than the polymer cannot be what most of that is made with, so it costs more."""
        if self._asked % _RENEWED == 0:
            self._program = context.backend.linear([(0, 0)] * len(self._system.counts))
            self._costs = [float(size(each)) for each, _ in self._columns]
            for (each, sign), cost in zip(self._columns, self._costs, strict=True):
                self._program.add([(m, sign * n) for m, n in each], cost)
        self._asked += 1
        program = self._program
        for k, (each, other) in enumerate(self._products.items()):
            cost = size(each) * (math.exp(min(max(log - other, 0), _MOST_SHORT)) + k * _RANK)
            if cost != self._costs[k]:
                program.charge(k, cost)
                self._costs[k] = cost
        target = program.add(polymer, -_REWARD * size(polymer), 1)
        try:
            program.solve(context.budget)
            return [column for k, column in enumerate(self._columns) if program.value(k) > _USED]
        finally:
            program.charge(target, _REWARD * size(polymer))

    def _cover(self, polymer: Vector, context: Context) -> Counter[Vector] | None:
        """Intended polymers that hold this one, and leave a rest that is short of no bond which cannot break."""
        taken = Counter[Vector]()
        for key, needed in self._supply(polymer).items():
            context.check()
            if (short := needed - sum(n * self._supplies[each].get(key, 0) for each, n in taken.items())) > 0:
                if (source := next((each for each, has in self._supplies.items() if key in has), None)) is None:
                    return None
                taken[source] += -(-short // self._supplies[source][key])
        return taken

    def _supply(self, polymer: Vector) -> dict[int, int]:
        """Its monomers, and under negative keys what it exposes of the rows that cannot break."""
        return dict(polymer) | {~r: n for r, n in self._system.exposure(polymer) if r not in self._system.breakable}

    def _pieces(self, rest: Vector, context: Context) -> Iterator[Vector]:
        """What it falls into without losing a bond."""
        rigid, waiting = System(self._system.counts, self._system.rows), [rest] * bool(rest)
        while waiting:
            context.check()
            piece = waiting.pop()
            if size(piece) > 1 and (halves := find_split(rigid, piece, context)):
                waiting += halves
            else:
                yield piece


def _exact(polymer: Vector, used: Sequence[tuple[Vector, int]]) -> NetChange | None:
    """The reaction among just these, if there is one, and if it has each on the side that was suggested."""
    equations = Echelon()
    independent = [(each, sign) for each, sign in used if equations.equate(each, 0)]
    if unknowns(equations.reduced(polymer)[0]):
        return None
    made: dict[Vector, Rational] = {polymer: 1}
    for k, factor in equations.combination(polymer).items():
        each, sign = independent[k]
        if factor * sign > 0:
            return None
        made[each] = made.get(each, 0) - factor
    change = {each: n for each, n in zip(made, in_integers(made.values()), strict=True) if n}
    return None if combine(change.items()) else change
