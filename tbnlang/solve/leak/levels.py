"""The exponents that a pool of polymers has, level by level, and a reaction for each.

Each monomer has a price, and a polymer's exponent is the sum of its monomers' prices. It is 1 for the intended ones.
Of the polymers whose exponent that leaves open, raise the least as far as it goes. That is a level. Some of them hold
it down, because one reaction makes them together. Fix those, and repeat.

A level is right if its reaction is, and if at the final prices no polymer that it left open is under it.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from fractions import Fraction
from functools import partial

from tbnlang.model import INF, SolverError
from tbnlang.runtime.route import GaveUp
from tbnlang.solve.context import Context
from tbnlang.solve.exact.echelon import CONSTANT, Affine, Echelon, Rational, in_integers, over, subtract, unknowns
from tbnlang.solve.leak import lowest
from tbnlang.solve.leak.centre import centre
from tbnlang.solve.leak.face import Face
from tbnlang.solve.portfolio import Attempt, in_turn
from tbnlang.solve.system import Vector, combine

Turnover = dict[Vector, int]  # a reaction: its products above 0, and its reactants below
_Open = list[tuple[Vector, Affine]]  # polymers, each with its exponent in terms of the prices that are still free

_FIRST_TIES = 12  # polymers in a program for ties: enough for a reaction or two


class Unbalanced(Exception):
    """The refusal when a reaction among the intended polymers changes their number."""

    def __init__(self, change: Turnover) -> None:
        self.change = change


class Levels:
    """A lexicographic max-min optimum, by successive linear programs as for the nucleolus (Kopelowitz, 1967).

    It has the levels up to `reach`, and on to `cap`. If `complete`, they determine every polymer of the face.
    """

    @staticmethod
    def of(face: Face, pool: Sequence[Vector], reach: Rational, cap: Rational, context: Context) -> "Levels":
        """Guided by floating point, unless that misleads."""
        plan = context.plan

        def guided() -> Levels:
            try:
                return Levels(face, pool, reach, cap, context, plan.float_levels.range("polymers")[0])
            except (SolverError, OverflowError):
                raise GaveUp("floating point misled it") from None

        exact: Attempt[Levels] = plan.exact_levels, partial(Levels, face, pool, reach, cap, context, INF)
        floats: list[Attempt[Levels]] = (
            [(plan.float_levels, guided)] if plan.float_levels.suits(polymers=len(pool)) else []
        )
        return in_turn(context, [*floats, exact])

    def __init__(
        self, face: Face, pool: Sequence[Vector], reach: Rational, cap: Rational, context: Context, exact_under: float
    ) -> None:
        self._face, self._cap, self._exact_under, self._equations = face, cap, exact_under, Echelon()
        self._fixed: list[Vector] = []  # one for each equation
        self._heights: list[Rational | float] = []  # and its level
        self._makers: list[tuple[range, Vector, Affine]] = []  # each level's equations, last product and other terms
        self.products: list[Vector] = []  # of the levels' reactions, in order
        for polymer in face.places:
            context.check()
            if not self._fix(polymer, 1, -INF) and self._equations.reduced(polymer)[0].get(CONSTANT) != 1:
                raise Unbalanced(self._whole(polymer, 1, self._without(polymer)))
        free, self._open = Affine(), _Open()
        waiting = list(self._blocks(((polymer, dict(polymer)) for polymer in pool), context))
        while waiting:
            block = waiting.pop()
            mixed, values, tied = self._lowest(block, context)
            if values:
                free |= values
                self._open += block
            else:
                products = [block[j] for j in mixed]
                self._level(products, height := self._height_of(products))
                self._level_ties([block[j] for j in tied], height, context)
                waiting += self._blocks(block, context) if len(self._equations) < face.dimension else ()
        self.complete, self.top = len(self._equations) == face.dimension, max(self._heights)
        if not self._settle(free, reach, pool, context):
            raise SolverError("the leak exponents did not pass the exact check")

    def _settle(self, free: Affine, reach: Rational, pool: Iterable[Vector], context: Context) -> bool:
        """Work out all prices from the free ones. They are good if no polymer of the pool refutes them."""
        self.reach, solution = reach, self._equations.solution(free)
        self.scale = math.lcm(*(price.denominator for price in solution.values()))
        self.prices = [int(solution.get(m, 0) * self.scale) for m in range(len(self._face.part.names))]
        self._sure = math.floor(reach * self.scale) + 1
        if self.complete and self._makers:
            self._sure = min(self._sure, int(self.top * self.scale))
        return next(self.refuting(pool, context), None) is None

    def centred(self, reach: Rational, context: Context) -> "Levels":
        """The same levels for a reach that is no higher, at free prices that suit a search if there are such."""
        free, floor = Affine(), reach + over(self._cap - self.reach, 2)
        if not self.complete:
            prices = [self._equations.reduced([(m, 1)])[0] for m in range(len(self.prices))]
            if not (free := centre(self._face, prices, (form for _, form in self._open), floor, context)):
                return self
        other = copy(self)
        return other if other._settle(free, reach, (polymer for polymer, _ in self._open), context) else self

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

    def _lowest(self, block: _Open, context: Context) -> lowest.Lowest:
        solve = lowest.in_fractions if len(block) < self._exact_under else lowest.in_floats
        return solve([form for _, form in block], self._cap, context)

    def _level_ties(self, tied: _Open, height: Rational, context: Context) -> None:
        """Sifting: any reaction among polymers that tie with a level is as low, so small programs can find those."""
        spare: _Open = []
        while tied:
            batch = max(_FIRST_TIES, len(spare))
            waiting, tied, spare = list(self._blocks(spare + tied[:batch], context)), tied[batch:], []
            while waiting:
                block = waiting.pop()
                core = _cancelling(block)
                mixed = [core[j] for j in self._lowest(core, context).mixed] if core else []
                if mixed and self._height_of(mixed) == height:
                    self._level(mixed, height)
                    waiting += self._blocks(block, context)
                else:
                    spare += block

    @staticmethod
    def _height_of(mixed: _Open) -> Rational:
        """Work out the mix in exact fractions. Its last polymer is a combination of the others."""
        equations = Echelon()
        forms = [[(key, form[key]) for key in unknowns(form)] for _, form in mixed]
        if [equations.equate(form, 0) for form in forms] != [True] * (len(forms) - 1) + [False]:
            raise SolverError("a linear program gave no reaction")
        shares = equations.combination(forms[-1])
        weights = [*(-shares.get(j, 0) for j in range(len(equations))), 1]
        if min(weights) <= 0:
            raise SolverError("a linear program gave a reaction that uses up a leak")
        constant = sum(weight * form.get(CONSTANT, 0) for weight, (_, form) in zip(weights, mixed, strict=True))
        return over(constant, sum(weights))

    def _level(self, mixed: _Open, height: Rational) -> None:
        first = len(self._equations)
        self.products += [polymer for polymer, _ in mixed]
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
        leaks = [(each, n) for each, n in change.items() if each not in self._face.places]
        if combine(change.items()) or polymer not in change or any(n < 0 or self.price(p) > price for p, n in leaks):
            raise SolverError("a leak reaction did not pass the exact check")
        return change


def _cancelling(block: _Open) -> _Open:
    """Without the polymers that are in no mix, as one of their unknowns has the same sign in all that are left."""
    while True:
        signs = {(key, n > 0) for _, form in block for key, n in form.items()}
        lone = {key for key, sign in signs if (key, not sign) not in signs} - {CONSTANT}
        if not lone:
            return block
        block = [each for each in block if lone.isdisjoint(each[1])]
