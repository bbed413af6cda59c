"""The exponents that a pool of polymers has, level by level, and a reaction for each.

Each monomer has a price, and a polymer's exponent is the sum of its monomers' prices. It is 1 for the intended ones.
Of the polymers whose exponent that leaves open, raise the least as far as it goes. That is a level. Some of them hold
it down, because one reaction makes them together. Fix those, and repeat.

A level is right if its reaction is, and if at the final prices no polymer that it left open is under it.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial

from tbnlang.model import INF, SolverError
from tbnlang.runtime.route import GaveUp
from tbnlang.solve.context import Context
from tbnlang.solve.exact.echelon import CONSTANT, Affine, Echelon, Rational, in_integers, over, subtract, unknowns
from tbnlang.solve.leak import lowest
from tbnlang.solve.leak.face import Face
from tbnlang.solve.portfolio import Attempt, in_turn
from tbnlang.solve.system import Vector, combine

Turnover = dict[Vector, int]  # a reaction: its products above 0, and its reactants below
_Open = list[tuple[Vector, Affine]]  # polymers, each with its exponent in terms of the prices that are still free


class Unbalanced(Exception):
    """The refusal when a reaction among the intended polymers changes their number."""

    def __init__(self, change: Turnover) -> None:
        self.change = change


class Levels:
    """A lexicographic max-min optimum, by successive linear programs as for the nucleolus (Kopelowitz, 1967).

    It has the levels up to `reach`, and often some more. If `complete`, they determine every polymer of the face.
    """

    @staticmethod
    def of(face: Face, pool: Sequence[Vector], reach: Rational, context: Context) -> "Levels":
        """Guided by floating point, unless that misleads."""
        plan = context.plan

        def guided() -> Levels:
            try:
                return Levels(face, pool, reach, context, plan.float_levels.range("polymers")[0])
            except (SolverError, OverflowError):
                raise GaveUp("floating point misled it") from None

        exact: Attempt[Levels] = plan.exact_levels, partial(Levels, face, pool, reach, context, INF)
        floats: list[Attempt[Levels]] = (
            [(plan.float_levels, guided)] if plan.float_levels.suits(polymers=len(pool)) else []
        )
        return in_turn(context, [*floats, exact])

    def __init__(
        self, face: Face, pool: Sequence[Vector], reach: Rational, context: Context, exact_under: float
    ) -> None:
        self.reach, self._equations, self._intended = reach, Echelon(), face.places
        self._fixed: list[Vector] = []  # one for each equation
        self._heights: list[Rational | float] = []  # and its level
        self._makers: list[tuple[range, Vector, Affine]] = []  # each level's equations, last product and other terms
        for polymer in face.places:
            context.check()
            if not self._fix(polymer, 1, -INF) and self._equations.reduced(polymer)[0].get(CONSTANT) != 1:
                raise Unbalanced(self._whole(polymer, 1, self._without(polymer)))
        free, cap = Affine(), 2 * reach + 1  # well past the reach, which saves rounds and leaves room for rounding
        waiting = list(self._blocks(((polymer, dict(polymer)) for polymer in pool), context))
        while waiting:
            block = waiting.pop()
            solve = lowest.in_fractions if len(block) < exact_under else lowest.in_floats
            mixed, values = solve([form for _, form in block], cap, context)
            free |= values
            if not values:
                self._level([block[j] for j in mixed])
                waiting += self._blocks(block, context) if len(self._equations) < face.dimension else ()
        self.complete, self.top = len(self._equations) == face.dimension, max(self._heights)
        solution = self._equations.solution(free)
        self.scale = math.lcm(*(price.denominator for price in solution.values()))
        self.prices = [int(solution.get(m, 0) * self.scale) for m in range(len(face.part.names))]
        self._sure = math.floor(reach * self.scale) + 1
        if self.complete and self._makers:
            self._sure = min(self._sure, int(self.top * self.scale))
        if next(self.refuting(pool, context), None):
            raise SolverError("the leak exponents did not pass the exact check")

    def _fix(self, polymer: Vector, exponent: Rational, height: Rational | float) -> bool:
        if new := self._equations.equate(polymer, exponent):
            self._fixed.append(polymer)
            self._heights.append(height)
        return new

    def _blocks(self, polymers: Iterable[tuple[Vector, Affine]], context: Context) -> Iterator[_Open]:
        """Those that are still open, in groups that share no free price, and so have levels of their own."""
        least: dict[frozenset[tuple[int, Rational]], tuple[Vector, Affine]] = {}
        for polymer, form in polymers:
            context.check()
            form = self._equations.reduced(form.items())[0]
            free = frozenset(item for item in form.items() if item[0] != CONSTANT)
            # Of polymers whose exponents differ by a constant, only the lowest can hold a level down.
            if free and (free not in least or form.get(CONSTANT, 0) < least[free][1].get(CONSTANT, 0)):
                least[free] = polymer, form
        left, holders = list(least.values()), dict[int, list[int]]()
        for i, (_, form) in enumerate(left):
            for key in unknowns(form):
                holders.setdefault(key, []).append(i)
        while holders:
            keys, group = [next(iter(holders))], set[int]()
            for key in keys:
                fresh = set(holders.pop(key, ())) - group
                group |= fresh
                keys += [other for i in fresh for other in left[i][1] if other in holders]
            yield [left[i] for i in sorted(group)]

    def _level(self, mixed: _Open) -> None:
        """Work out the mix in exact fractions, and fix its polymers. The last is a combination of the others."""
        equations = Echelon()
        forms = [[(key, form[key]) for key in unknowns(form)] for _, form in mixed]
        if [equations.equate(form, 0) for form in forms] != [True] * (len(forms) - 1) + [False]:
            raise SolverError("a linear program gave no reaction")
        shares = equations.combination(forms[-1])
        weights = [*(-shares.get(j, 0) for j in range(len(equations))), 1]
        if min(weights) <= 0:
            raise SolverError("a linear program gave a reaction that uses up a leak")
        constant = sum(weight * form.get(CONSTANT, 0) for weight, (_, form) in zip(weights, mixed, strict=True))
        height, first = over(constant, sum(weights)), len(self._equations)
        for polymer, _ in mixed[:-1]:
            self._fix(polymer, height, height)
        self._makers.append((range(first, len(self._equations)), mixed[-1][0], self._without(mixed[-1][0])))

    def _without(self, polymer: Vector) -> Affine:
        """The change in the fixed polymers when one copy of this is made from them."""
        return {k: -n for k, n in self._equations.combination(polymer).items()}

    def _whole(
        self, polymer: Vector, copies: Rational, others: Affine, more: Iterable[tuple[Vector, Rational]] = ()
    ) -> Turnover:
        change: dict[Vector, Rational] = {}
        for each, n in ((polymer, copies), *more, *((self._fixed[k], n) for k, n in others.items())):
            change[each] = change.get(each, 0) + n
        return {each: n for each, n in zip(change, in_integers(change.values()), strict=True) if n}

    def price(self, polymer: Vector) -> int:
        """Its exponent times `scale`."""
        prices = self.prices
        return sum([prices[m] * n for m, n in polymer])

    def exponent(self, polymer: Vector) -> Fraction:
        return Fraction(self.price(polymer), self.scale)

    def height(self, polymer: Vector) -> Rational | float:
        """The level that determines a polymer's exponent. It is infinite if none does."""
        left, taken = self._equations.reduced(polymer)
        return INF if unknowns(left) else max(self._heights[k] for k in taken)

    def refuting(self, polymers: Iterable[Vector], context: Context) -> Iterator[Vector]:
        """Those within reach that are under a level which left them open."""
        for polymer in polymers:
            context.check()
            if self.price(polymer) < self._sure and self.exponent(polymer) < self.height(polymer):
                yield polymer

    def reaction(self, polymer: Vector) -> Turnover:
        """It makes the polymer from intended ones, beside others whose exponents are no higher.

        The polymer is a combination of fixed ones. Where that uses up a leak, the reaction of its level is added.
        """
        others, more = self._without(polymer), list[tuple[Vector, Rational]]()
        for equations, last, terms in reversed(self._makers):
            if short := [over(-others[k], terms[k]) for k in equations if others.get(k, 0) < 0]:
                subtract(others, terms, -(times := max(short)))
                more.append((last, times))
        change = self._whole(polymer, 1, others, more)
        price = self.price(polymer)
        leaks = [(each, n) for each, n in change.items() if each not in self._intended]
        if combine(change.items()) or polymer not in change or any(n < 0 or self.price(p) > price for p, n in leaks):
            raise SolverError("a leak reaction did not pass the exact check")
        return change
