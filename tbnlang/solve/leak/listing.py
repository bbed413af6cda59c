"""The `leak` query, and the exponent of one polymer. The whole basis and the search get turns that grow."""

import heapq
from collections.abc import Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import count
from typing import NamedTuple

from tbnlang.model import INF, Polymer
from tbnlang.model.answers import Leak, Leaks, StopReason
from tbnlang.solve.basis.builtin import TooMany
from tbnlang.solve.budget import GRACE_SECONDS, Budget, Stopped
from tbnlang.solve.echelon import Rational
from tbnlang.solve.leak.exponents import Exponents
from tbnlang.solve.leak.face import Face
from tbnlang.solve.leak.levels import Levels, Turnover
from tbnlang.solve.pricing.cheap import TooLong
from tbnlang.solve.system import UNCAPPED, Caps, Vector, size
from tbnlang.solve.tuning import LAST_TURN, SHORT_PAGE, TURN_GROWTH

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


class _Finding(NamedTuple):
    """All that are sought and have an exponent of at most `reach`."""

    levels: Levels
    polymers: list[Vector]
    reach: Rational | float


def list_leaks(exponents: Exponents, sought: Sought, budget: Budget) -> Leaks:
    """A stop is reported in the answer, which then has the worst leaks as far as they were proven."""
    face, known = exponents.face, _Finding(exponents.levels, [], -INF)
    stopped: StopReason | None = None
    try:
        for known in _findings(exponents, sought, budget):  # noqa: B007 (the last one is used)
            pass
    except Stopped as stop:
        stopped, budget = stop.reason, Budget(timeout=GRACE_SECONDS)
    levels, matches, leaks = known.levels, len(known.polymers), list[Leak]()
    wanted = 0 if sought.count_only else matches if sought.limit is None else sought.limit
    budget.phase = "writing reactions"
    try:
        for polymer in heapq.nsmallest(wanted, known.polymers, lambda p: (levels.price(p), size(p), _order(p))):
            budget.check()
            leaks.append(Leak(face.polymer(polymer), levels.exponent(polymer), *sides(face, levels.reaction(polymer))))
            budget.found = len(leaks)
    except Stopped as stop:
        stopped = stopped or stop.reason
    found = matches if sought.count_only else len(leaks)
    return Leaks(
        query="leak",
        network=face.network,
        stopped=stopped or ("limit" if found < matches or known.reach < INF else None),
        polymers=tuple(leaks),
        count=found,
        total=matches if known.reach == INF else None,
        rest_above=Fraction(known.reach) if -INF < known.reach < INF and found == matches else None,
        listed=not sought.count_only,
    )


def sides(face: Face, change: Turnover) -> tuple[tuple[tuple[Polymer, int], ...], tuple[tuple[Polymer, int], ...]]:
    """The reactants and the products. Intended polymers keep the order that they were given in."""
    ordered = sorted(change, key=lambda p: (face.places[p], []) if p in face.places else (-1, _order(p)))
    terms = [(face.polymer(polymer), change[polymer]) for polymer in ordered]
    return tuple((p, -n) for p, n in terms if n < 0), tuple((p, n) for p, n in terms if n > 0)


def _order(polymer: Vector) -> list[tuple[int, int]]:
    return [(m, -n) for m, n in polymer]


def _turns(exponents: Exponents, budget: Budget) -> Iterator[tuple[int, list[Vector] | None]]:
    """The steps that a search may take, and the basis if it fits the turn. Then all levels are proven."""
    for turn in count():
        basis, growth = None, TURN_GROWTH**turn
        with suppress(TooMany):
            basis = exponents.basis(budget.tuning.small_mixture * growth)
            exponents.confirm(basis)
        yield budget.tuning.search_steps * growth, basis


def _findings(exponents: Exponents, sought: Sought, budget: Budget) -> Iterator[_Finding]:
    """Each reaches further than the one before, and the last is the answer."""
    part, caps, limit = exponents.face.part, sought.caps, sought.limit
    if sought.containing and not exponents.face.has_monomers(sought.containing):
        yield _Finding(exponents.levels, [], INF)
        return
    needed = part.vector(sought.containing) if sought.containing else ()
    unwanted = {*exponents.face.places, *(part.vector(p) for p in sought.excluded if exponents.face.holds(p))}

    def known(polymers: Iterable[Vector], reach: Rational | float) -> _Finding:
        levels, kept = exponents.levels, []
        for polymer in polymers:
            budget.check()
            held = dict(polymer) if needed else {}
            wanted = polymer not in unwanted and all(held.get(m, 0) >= n for m, n in needed)
            if wanted and caps.covers(Caps(size(polymer), len(polymer))):
                kept.append(polymer)
        return _Finding(levels, kept if reach == INF else [p for p in kept if levels.exponent(p) <= reach], reach)

    if exponents.engine != "auto" or (limit is None and caps == UNCAPPED and not needed):
        exponents.confirm(basis := exponents.basis(None))
        yield known(basis, INF)
        return
    roots = [needed[0][0]] if needed else range(len(part.names))
    reach, stride, listed = Fraction(1), _STRIDE, -1
    for turn, (steps, whole) in enumerate(_turns(exponents, budget)):
        if whole is not None:
            yield known(whole, INF)
            return
        if turn >= LAST_TURN and reach > 1 and limit is not None and limit <= SHORT_PAGE:
            return
        with suppress(TooLong):
            while reach < _FARTHEST:
                most = steps * TURN_GROWTH if reach > 1 else steps  # once it has shown its worth
                exponents.search(reach, roots, most)
                if exponents.proven == INF and caps != UNCAPPED:
                    yield known(exponents.basis(None, caps), INF)
                    return
                yield (page := known(exponents.pool, reach))
                if limit is not None and len(page.polymers) > limit:
                    return
                stride, listed = _STRIDE if len(page.polymers) > listed else 2 * stride, len(page.polymers)
                if exponents.proven == INF and (stride > _STRIDE or limit is None) and exponents.exhausts(roots, most):
                    yield known(exponents.pool, INF)
                    return
                pooled = sorted(map(exponents.levels.exponent, known(exponents.pool, INF).polymers))
                reach = min([reach + stride, *(pooled[limit : limit + 1] if limit is not None else ())])


def exponent_of(exponents: Exponents, polymer: Polymer, budget: Budget) -> Fraction:
    """That of a polymer of the face. Raises Stopped."""
    vector = exponents.face.part.vector(polymer)

    def proven() -> bool:
        return exponents.proven == INF or exponents.levels.height(vector) <= exponents.proven

    if exponents.engine != "auto" and not proven():
        exponents.confirm(exponents.basis(None))
    turns = _turns(exponents, budget)
    while not proven():
        steps, _ = next(turns)
        with suppress(TooLong):
            while not proven():
                reach = min(exponents.levels.height(vector), max(exponents.proven, 1) + _STRIDE)
                exponents.search(Fraction(max(reach, 1)), (), steps)
    return exponents.levels.exponent(vector)
