"""What a tube holds at equilibrium besides the intended polymers."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import islice
from typing import TypeVar

from tbnlang.model import Network, Polymer, TbnError, name_key
from tbnlang.model.answers import Findings, Unintended
from tbnlang.model.traces import from_log, tolerance
from tbnlang.model.units import MOLAR
from tbnlang.runtime.route import GaveUp
from tbnlang.solve.basis import Bases
from tbnlang.solve.context import Context
from tbnlang.solve.equilibrium.reactions import NetChange, Reactions
from tbnlang.solve.equilibrium.refinement import exact_log
from tbnlang.solve.equilibrium.solved import Filter, Solved
from tbnlang.solve.equilibrium.tube import Tube, Wanted
from tbnlang.solve.mixture import Mixture
from tbnlang.solve.plan import SHORT_PAGE, TURN_GROWTH
from tbnlang.solve.system import Vector, combine, holds, size

T = TypeVar("T")
_FLOOR = 10**6  # times less than the scarcest intended polymer: what is rarer still is not worth a reader's time
_DILUTION = 10  # as on a bench
_PRODUCTS = 300, 8  # candidates for a reaction: at least, and for each monomer; a gate leaks in a few ways


class Inventory:
    """The unintended polymers of a tube, as `keeps` and `filters` choose them.

    `starting` has the intended, in mol/L.
    """

    def __init__(
        self,
        mixture: Mixture,
        bases: Bases,
        digits: int,
        starting: Mapping[Polymer, Fraction],
        filters: Sequence[Filter],
        keeps: Callable[[Polymer], bool],
        context: Context,
    ) -> None:
        self._mixture, self._bases, self._context = mixture, bases, context
        self._starting, self._filters, self._keeps = starting, filters, keeps
        self._tube, self._unit = Tube(mixture, bases, digits), math.log(MOLAR[mixture.unit])
        self._places = {mixture.part.vector(polymer): k for k, polymer in enumerate(starting)}
        self._holders: dict[int, list[Vector]] = {}
        for each in self._places:
            for m, _ in each:
                self._holders.setdefault(m, []).append(each)
        self._parts, self._polymer = cache(self._exact_cover), cache(mixture.part.polymer)

    def findings(self, limit: int | None) -> Findings:
        """All above the floor is known. Under it, the list goes on as far as that takes little time."""
        amounts = [amount for amount in self._starting.values() if amount] or self._mixture.amounts_present
        floor = min(amounts, default=MOLAR[self._mixture.unit]) / _FLOOR
        first, level = self._tube.solve(Wanted((), exact_log(floor)), self._context)
        abundant = first.ranked((), level, self._context.budget)
        solved, reached = self._deeper(first, level, limit)
        over = sum(1 for _ in self._listed(solved, level))
        page = list(islice(self._listed(solved, reached), None if limit is None else limit + 1))
        diluted = self._diluted(solved, page[:limit])
        digits, settled = self._tube.digits, tolerance(self._tube.digits)
        doubtful = (k for k, (_, error) in enumerate(diluted) if max(error, solved.errors[page[k]]) > settled)
        count = next(doubtful, len(diluted))
        if count < min(over, len(diluted)) or (first.errors[abundant] > settled).any():
            raise TbnError("the concentrations did not converge")
        if count < len(page):
            reached = float(solved.logs[page[count]] + math.log1p(solved.errors[page[count]]))
            reached = min(reached, level) if count >= over else reached
        reactions, found = self._reactions(solved), []
        for row, (log, error) in zip(page[:count], diluted, strict=False):
            vector, own = solved.vector(row), float(solved.logs[row])
            amount = from_log(own - self._unit, float(solved.errors[row]), digits)
            each = Unintended(self._polymer(vector), amount, from_log(log - self._unit, error, digits))
            found.append(self._made(each, reactions.making(vector, own, self._context) or {}))
        rest = None if reached == -math.inf else from_log(reached - self._unit, 0)
        return Findings(tuple(found), floor, over, rest, self._stuck(first, abundant.tolist()), first.too_dense, digits)

    def _deeper(self, solved: Solved, reached: float, limit: int | None) -> tuple[Solved, float]:
        context = self._context
        if limit is None:
            with suppress(GaveUp):
                solved = self._tube.whole(context.plan.whole_basis.allowance * TURN_GROWTH, context)
        page = SHORT_PAGE if limit is None else limit
        while not solved.whole:
            if (lacking := page - sum(1 for _ in islice(self._listed(solved, reached), page))) <= 0:
                return solved, reached
            more = len(solved.ranked(self._filters, reached, context.budget)) + 2 * lacking
            deeper, lower = self._tube.solve(Wanted(self._filters, limit=more, hurried=True), context)
            if lower >= reached:
                return solved, reached
            solved, reached = deeper, lower
            if len(solved.ranked(self._filters, reached, context.budget)) < more:
                break
        return solved, -math.inf if solved.whole else reached

    def _listed(self, solved: Solved, floor: float) -> Iterator[int]:
        for row in self._unintended(solved, self._filters, floor):
            if self._keeps(self._polymer(solved.vector(row))):
                yield row

    def _unintended(self, solved: Solved, filters: Sequence[Filter], floor: float) -> Iterator[int]:
        for row in solved.ranked(filters, floor, self._context.budget).tolist():
            if solved.logs[row] > -math.inf and not self._parts(solved.vector(row)):
                yield row

    def _exact_cover(self, polymer: Vector) -> Counter[Vector] | None:
        """Intended polymers of which this one is the sum."""
        waiting, seen = [(polymer, Counter[Vector]())], {polymer}
        while waiting:
            self._context.check()
            rest, parts = waiting.pop()
            if not rest:
                return parts
            m, copies = rest[0]
            fitting = [each for each in self._holders.get(m, ()) if holds(rest, each)]
            for each in fitting:
                times = copies // dict(each)[m] if len(fitting) == 1 else 1
                left = combine([(rest, 1), (each, -times)])
                if left not in seen and all(n > 0 for _, n in left):
                    seen.add(left)
                    waiting.append((left, parts + Counter({each: times})))
        return None

    def _stuck(self, solved: Solved, rows: Sequence[int]) -> tuple[tuple[Polymer, float], ...]:
        held: dict[Vector, float] = {}
        for row in rows:
            if (parts := self._parts(solved.vector(row))) and parts.total() > 1:
                for each, n in parts.items():
                    held[each] = held.get(each, 0) + n * math.exp(solved.logs[row])
        amounts = ((self._polymer(each), molar) for each, molar in held.items())
        shares = [(polymer, molar / self._starting[polymer]) for polymer, molar in amounts if self._starting[polymer]]
        return tuple(sorted(shares, key=lambda pair: -pair[1]))

    def _diluted(self, solved: Solved, rows: Sequence[int]) -> list[tuple[float, float]]:
        """The logarithm and the error of each."""
        if not rows:
            return []
        network, context = self._mixture.network, self._context
        monomers = (replace(m, concentration=(m.concentration or Fraction(0)) / _DILUTION) for m in network.monomers)
        tube = Tube(
            replace(self._mixture, network=replace(network, monomers=tuple(monomers))), self._bases, self._tube.digits
        )
        if solved.whole:
            weaker = tube.whole(None, context)
        else:
            named = [(solved.polymer(row), True) for row in rows]
            weaker, _ = tube.solve(Wanted(named), context)
            rows = [int(weaker.matching([each], context.budget)[0]) for each in named]
        return [(float(weaker.logs[row]), float(weaker.errors[row])) for row in rows]

    def _reactions(self, solved: Solved) -> Reactions:
        self._context.progress.phase, (least, each) = "finding reactions", _PRODUCTS
        rows = islice(self._unintended(solved, (), -math.inf), max(least, each * len(self._mixture.present)))
        products = {solved.vector(row): float(solved.logs[row]) for row in rows}
        return Reactions(self._mixture.part.system, list(self._places), products)

    def _made(self, found: Unintended, change: NetChange) -> Unintended:
        order = sorted(change, key=lambda each: (self._places.get(each, math.inf), size(each), each))
        terms = [(self._polymer(each), change[each]) for each in order]
        bonds = _bonds_gained(self._mixture.network, terms)
        (reactants, products), (loses, gains) = _by_sign(terms), _by_sign(bonds)
        return replace(found, reactants=reactants, products=products, loses=loses, gains=gains)


def _by_sign(terms: Sequence[tuple[T, int]]) -> tuple[tuple[tuple[T, int], ...], ...]:
    return tuple(tuple((each, sign * n) for each, n in terms if sign * n > 0) for sign in (-1, 1))


def _bonds_gained(network: Network, change: Sequence[tuple[Polymer, int]]) -> list[tuple[str, int]]:
    """Sites are conserved, so each bond more leaves one limiting site fewer unbound."""
    gained = Counter[str]()
    for polymer, copies in change:
        gained.subtract({site.name: copies * n for site, n in network.unbound(polymer).items()})
    return [(site, gained[site]) for site in sorted(gained, key=name_key)]
