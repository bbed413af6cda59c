"""The `leak` query: the worst leaks that a search has proven, each with its reaction."""

import heapq
from fractions import Fraction

from tbnlang.model import INF, Polymer
from tbnlang.model.answers import Leak, Leaks, StopReason
from tbnlang.runtime.budget import GRACE_SECONDS, Budget, Stopped
from tbnlang.solve.context import Context
from tbnlang.solve.leak.exponents import Exponents
from tbnlang.solve.leak.face import Face
from tbnlang.solve.leak.levels import Turnover
from tbnlang.solve.leak.search import LeakSearch, Sought
from tbnlang.solve.system import Vector, size


def list_leaks(exponents: Exponents, sought: Sought, context: Context) -> Leaks:
    """A stop is reported in the answer, which then has the worst leaks as far as they were proven."""
    face, search, budget, progress = (
        exponents.face,
        LeakSearch(exponents, sought, context),
        context.budget,
        context.progress,
    )
    stopped: StopReason | None = None
    try:
        search.run()
    except Stopped as stop:
        stopped, budget = stop.reason, Budget(GRACE_SECONDS)
    known = search.proven
    levels, matches, leaks = known.levels, len(known.polymers), list[Leak]()
    wanted = 0 if sought.count_only else matches if sought.limit is None else sought.limit
    progress.phase = "writing reactions"
    try:
        for polymer in heapq.nsmallest(wanted, known.polymers, lambda p: (levels.price(p), size(p), _order(p))):
            budget.check()
            leaks.append(Leak(face.polymer(polymer), levels.exponent(polymer), *sides(face, levels.reaction(polymer))))
            progress.found = len(leaks)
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
