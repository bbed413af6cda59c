"""How far exponents have to be proven, for a listing or for one polymer. The whole basis and growth take turns."""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import partial
from itertools import islice
from typing import NamedTuple

from tbnlang.model import INF, Polymer
from tbnlang.runtime.route import GaveUp
from tbnlang.solve.context import Context
from tbnlang.solve.exact.echelon import Rational
from tbnlang.solve.leak.exponents import Exponents
from tbnlang.solve.leak.levels import Levels
from tbnlang.solve.leak.pricer import Rank
from tbnlang.solve.plan import LAST_TURN, SHORT_PAGE, TURN_GROWTH
from tbnlang.solve.portfolio import Attempt, in_turn, running, turns
from tbnlang.solve.system import UNCAPPED, Caps, Vector, holds, size

_STRIDE = Fraction(1, 2)  # of the reach: about twice the polymers, in a cascade; it doubles while none is new
_FARTHEST = 2**64  # a search that has not ended by this reach is left to the basis


class Sought(NamedTuple):
    """Which leaks to list. With a `limit` of None, all of them."""

    containing: Polymer | None = None
    excluded: frozenset[Polymer] = frozenset()
    caps: Caps = UNCAPPED
    limit: int | None = None
    count_only: bool = False

    def keeps(self, polymer: Polymer) -> bool:
        small = self.caps.covers(Caps(polymer.size, len(polymer.monomers)))
        return small and polymer not in self.excluded and (self.containing is None or polymer.holds(self.containing))


class Proven(NamedTuple):
    """All polymers that are sought and have an exponent of at most `reach`."""

    levels: Levels
    polymers: list[Vector]
    reach: Rational | float


class LeakSearch:
    """A search for the worst leaks. `proven` is true at any moment, so a search that is stopped can report it."""

    def __init__(self, exponents: Exponents, sought: Sought, context: Context) -> None:
        self._exponents, self._sought, self._context, face = exponents, sought, context, exponents.face
        self._possible = not sought.containing or face.has_monomers(sought.containing)
        self._needed = face.part.vector(sought.containing) if sought.containing and self._possible else ()
        self._unwanted = {*face.places, *(face.part.vector(p) for p in sought.excluded if face.holds(p))}
        self._roots = [self._needed[0][0]] if self._needed else range(len(face.part.names))
        self._reach, self._stride = Fraction(1), _STRIDE
        self.proven = Proven(exponents.levels, [], -INF if self._possible else INF)

    def run(self) -> None:
        sought, context = self._sought, self._context
        if self._possible:
            endless = sought.limit is None and sought.caps == UNCAPPED and not self._needed
            _prove(self._exponents, context, self._over_basis, None if endless else self._growing)

    def _over_basis(self, most_bytes: int | None) -> None:
        self._exponents.confirm(basis := self._exponents.basis(most_bytes))
        self._keep(basis, INF)

    def _growing(self, turn: int, steps: int) -> Attempt[None]:
        plan, limit = self._context.plan, self._sought.limit
        if turn >= LAST_TURN and self._reach > 1 and limit is not None and limit <= SHORT_PAGE:
            return plan.short_page, lambda: None
        return plan.growth, partial(self._grow, steps)

    def _grow(self, steps: int) -> None:
        """Raise the reach until the page is full, or until there is nothing more to find."""
        exponents, caps, limit = self._exponents, self._sought.caps, self._sought.limit
        while self._reach < _FARTHEST:
            most = steps * TURN_GROWTH if self._reach > 1 else steps  # once it has shown its worth
            exponents.search(self._reach, self._roots, most, self._after_page)
            if exponents.proven == INF and caps != UNCAPPED:
                return self._keep(exponents.basis(None, caps), INF)
            before = -1 if self.proven.reach == -INF else len(self.proven.polymers)
            goal = exponents.listed
            self._keep((polymer for polymer in exponents.pool if self._rank(polymer) <= goal), goal.exponent)
            if limit is not None and len(self.proven.polymers) > limit:
                return None
            self._stride = _STRIDE if len(self.proven.polymers) > before else 2 * self._stride
            may_be_all = exponents.proven == INF and (self._stride > _STRIDE or limit is None)
            if may_be_all and exponents.exhausts(self._roots, most):
                return self._keep(exponents.pool, INF)
            self._reach += self._stride
        raise GaveUp("the exponents rise without end")

    def _rank(self, polymer: Vector) -> Rank:
        return Rank(self._exponents.levels.exponent(polymer), size(polymer))

    def _after_page(self) -> Rank | None:
        """That of the first polymer after the page, among those of the pool that the levels determine."""
        levels, limit = self._exponents.levels, self._sought.limit
        if limit is None:
            return None
        ranked = sorted(self._matching(self._exponents.pool), key=lambda p: (levels.price(p), size(p)))
        return next(islice((self._rank(p) for p in ranked if levels.height(p) < INF), limit, None), None)

    def _matching(self, polymers: Iterable[Vector]) -> Iterator[Vector]:
        for polymer in polymers:
            self._context.check()
            wanted = polymer not in self._unwanted and holds(polymer, self._needed)
            if wanted and self._sought.caps.covers(Caps(size(polymer), len(polymer))):
                yield polymer

    def _keep(self, polymers: Iterable[Vector], reach: Rational | float) -> None:
        self.proven = Proven(self._exponents.levels, list(self._matching(polymers)), reach)


def exponent_of(exponents: Exponents, polymer: Polymer, context: Context) -> Fraction:
    """That of a polymer of the face. Raises Stopped."""
    vector = exponents.face.part.vector(polymer)

    def is_open() -> bool:
        return exponents.proven < INF and exponents.levels.height(vector) > exponents.proven

    def its_level() -> Rank | None:
        return None if (height := exponents.levels.height(vector)) == INF else Rank(Fraction(height), 0)

    def grow(steps: int) -> None:
        while is_open():
            exponents.search(Fraction(max(exponents.proven, 1)) + _STRIDE, (), steps, its_level)

    def over_basis(most_bytes: int | None) -> None:
        if is_open():
            exponents.confirm(exponents.basis(most_bytes))

    if is_open():
        _prove(exponents, context, over_basis, lambda _, steps: (context.plan.growth, partial(grow, steps)))
    return exponents.levels.exponent(vector)


def _prove(
    exponents: Exponents,
    context: Context,
    over_basis: Callable[[int | None], None],
    growing: Callable[[int, int], Attempt[None]] | None,
) -> None:
    """`over_basis` takes the bytes that it may use. `growing` takes the turn and its steps, unless it cannot answer."""
    plan = context.plan
    if growing is None or exponents.engine != "auto" or not plan.growth.on:
        with running(context, plan.whole_basis):
            return over_basis(None)

    def attempts() -> Iterator[Attempt[None]]:
        for turn, times in turns():
            yield plan.whole_basis, partial(over_basis, plan.whole_basis.allowance * times)
            yield growing(turn, plan.growth.allowance * times)

    return in_turn(context, attempts())
