"""What follows from linear rows and from some decisions, in exact integers. A conflict teaches a clause.

Variable v has two views: view 2v is v, and view 2v + 1 is −v. So all that is ever known is that a view is at least
something, and every row is a sum of views with positive factors that is at most something.
"""

from __future__ import annotations

from collections.abc import Iterable
from heapq import heapify, heappop, heappush
from typing import NamedTuple

Literal = tuple[int, int]  # a view, and what it is at least
Clause = list[Literal]  # at least one of these holds. The first two are watched.

_NARROW = 64  # a wider range is cut only by a good part at a time, or two rows could whittle it away one by one
_GOOD_PART = 16  # so a range of a million takes some hundreds of cuts


def opposite(literal: Literal) -> Literal:
    return literal[0] ^ 1, 1 - literal[1]


class Inequality:
    """A linear constraint under bounds propagation.

    `slack` is `most` less the least that the sum can be. While that is `reach` or more, nothing follows.
    """

    __slots__ = ("most", "reach", "slack", "terms", "waits")

    def __init__(self, terms: Iterable[tuple[int, int]], most: int, least: list[int]) -> None:
        self.terms = [(2 * variable + (factor < 0), abs(factor)) for variable, factor in terms if factor]
        self.most, self.waits = most, False
        self.slack = most - sum(factor * least[view] for view, factor in self.terms)
        self.reach = max((-factor * (least[view] + least[view ^ 1]) for view, factor in self.terms), default=0)


class _Raise(NamedTuple):
    """One entry of the trail.

    `earlier` is the place on the trail of the same view's raise before it, or -1. A decision has no reason.
    """

    view: int
    before: int
    after: int
    earlier: int
    level: int
    reason: Inequality | Clause | None


class Propagator:
    """The trail of a CDCL search, with its propagation and its conflict analysis.

    A conflict is given as the places on the trail that cannot all hold. Those of level 0 are left out.
    """

    def __init__(self, bounds: Iterable[tuple[int, int]]) -> None:
        self.least = [end for low, high in bounds for end in (low, -high)]
        self.trail: list[_Raise] = []
        self.levels: list[int] = []  # the place of each decision
        self.clauses: list[Clause] = []
        self.work = 0
        self._latest = [-1] * len(self.least)
        self._rows: list[list[tuple[Inequality, int]]] = [[] for _ in self.least]
        self._watchers: list[list[Clause]] = [[] for _ in self.least]
        self._waiting: list[Inequality] = []
        self._watched = 0  # the length of the trail that the clauses have seen

    def require(self, terms: Iterable[tuple[int, int]], most: int) -> Inequality:
        """Before any decision."""
        row = Inequality(terms, most, self.least)
        for view, factor in row.terms:
            self._rows[view].append((row, factor))
        self.tighten(row, most)
        return row

    def tighten(self, row: Inequality, most: int) -> None:
        """Before any decision."""
        row.slack, row.most, row.waits = row.slack + most - row.most, most, True
        self._waiting.append(row)

    def decide(self, literal: Literal) -> None:
        self.levels.append(len(self.trail))
        self.hold(*literal, None)

    def hold(self, view: int, value: int, reason: Inequality | Clause | None) -> None:
        """The value is within the view's range, and above its least."""
        before, self.least[view] = self.least[view], value
        self.trail.append(_Raise(view, before, value, self._latest[view], len(self.levels), reason))
        self._latest[view], step = len(self.trail) - 1, value - before
        self.work += 1 + len(self._rows[view])
        for row, factor in self._rows[view]:
            row.slack = slack = row.slack - factor * step
            if slack < row.reach and not row.waits:
                row.waits = True
                self._waiting.append(row)

    def backjump(self, level: int) -> list[_Raise]:
        """Takes back all that is above this level, and gives it."""
        if level >= len(self.levels):
            return []
        undone = self.trail[self.levels[level] :]
        for view, before, after, earlier, _, _ in reversed(undone):
            self.least[view], self._latest[view], step = before, earlier, after - before
            for row, factor in self._rows[view]:
                row.slack += factor * step
        for row in self._waiting:
            row.waits = False
        del self.trail[self.levels[level] :], self.levels[level:], self._waiting[:]
        self._watched = len(self.trail)
        return undone

    def propagate(self) -> list[int] | None:
        """Draws all conclusions, unless it meets a conflict."""
        while True:
            while self._watched < len(self.trail):
                self._watched += 1
                if (conflict := self._visit(self.trail[self._watched - 1].view)) is not None:
                    return conflict
            if not self._waiting:
                return None
            (row := self._waiting.pop()).waits = False
            if (conflict := self.apply(row)) is not None:
                return conflict

    def apply(self, row: Inequality) -> list[int] | None:
        """The row need not be one that was required, if it follows from those."""
        least, slack = self.least, row.slack
        self.work += len(row.terms)
        if slack < 0:
            return self._behind(row, len(self.trail), -1, 0)
        for view, factor in row.terms:
            if factor * (width := -least[view ^ 1] - least[view]) > slack:
                left = slack // factor
                if width <= _NARROW or (width - left) * _GOOD_PART >= width:
                    self.hold(view ^ 1, -least[view] - left, row)
        return None

    def _visit(self, raised: int) -> list[int] | None:
        """The clauses that watch a bound of the other view, which may now be out of reach."""
        least, view, clauses = self.least, raised ^ 1, self._watchers[raised]
        if not clauses:
            return None
        kept = self._watchers[raised] = []
        self.work += len(clauses)
        for done, clause in enumerate(clauses, 1):
            if clause[0][0] == view:
                clause[0], clause[1] = clause[1], clause[0]
            other, value = clause[0]
            if clause[1][1] <= -least[raised] or least[other] >= value:
                kept.append(clause)
                continue
            for k in range(2, len(clause)):
                if (literal := clause[k])[1] <= -least[literal[0] ^ 1]:
                    clause[1], clause[k] = literal, clause[1]
                    self._watchers[literal[0] ^ 1].append(clause)
                    break
            else:
                kept.append(clause)
                if value > -least[other ^ 1]:
                    kept += clauses[done:]
                    return self._against(clause, -1)
                self.hold(other, value, clause)
        return None

    def _against(self, clause: Clause, but: int) -> list[int]:
        """The raises that first put each bound of a clause out of reach, but for that of one view."""
        trail, places = self.trail, []
        for view, value in clause:
            if view != but:
                place = self._latest[view ^ 1]
                while place >= 0 and trail[place].before > -value:
                    place = trail[place].earlier
                if place >= 0 and trail[place].level:
                    places.append(place)
        return places

    def _behind(self, row: Inequality, end: int, held: int, value: int) -> list[int]:
        """Raises before `end` that make the row's sum too large, if the view `held` is at this value."""
        trail, excess, raises = self.trail, -row.most - 1, []
        self.work += len(row.terms)
        for view, factor in row.terms:
            if view == held:
                excess += factor * value
                continue
            place, least = self._latest[view], self.least[view]
            while place >= end:
                least, place = trail[place].before, trail[place].earlier
            excess += factor * least
            if place >= 0 and trail[place].level:
                raises.append((-place, factor))
        heapify(raises)
        places = []
        while raises:  # the latest go first, while the sum is too large without them
            place, factor = heappop(raises)
            _, before, after, earlier, _, _ = trail[-place]
            if (part := factor * (after - before)) > excess:
                places.append(-place)
                continue
            excess -= part
            if earlier >= 0 and trail[earlier].level:
                heappush(raises, (-earlier, factor))
        return places

    def _causes(self, place: int) -> list[int]:
        view, _, after, _, _, reason = self.trail[place]
        assert reason is not None
        if isinstance(reason, Inequality):
            return self._behind(reason, place, view ^ 1, 1 - after)
        return self._against(reason, view)

    def analyse(self, conflict: list[int]) -> tuple[Clause, int, set[int]]:
        """A clause with one bound of the last level, the level at which that one follows, and the variables met.

        Each raise of the last level is replaced by its causes, the latest first, until only one is left.
        """
        trail, first, seen = self.trail, self.levels[-1], set(conflict)
        heapify(waiting := [-place for place in seen])
        while True:
            last = -heappop(waiting)
            if not waiting or -waiting[0] < first:
                break
            for cause in self._causes(last):
                if cause not in seen:
                    seen.add(cause)
                    heappush(waiting, -cause)
        strongest, kept = {trail[last].view: last}, {-place for place in waiting}
        for place in sorted(kept, reverse=True):
            if not isinstance(reason := trail[place].reason, list) or not kept.issuperset(
                self._against(reason, trail[place].view)
            ):
                strongest.setdefault(trail[place].view, place)
        places = list(strongest.values())
        clause = [opposite((trail[place].view, trail[place].after)) for place in places]
        return clause, trail[places[1]].level if places[1:] else 0, {trail[place].view >> 1 for place in seen}

    def learn(self, clause: Clause) -> None:
        """After a backjump, so that only its first bound is within reach."""
        if len(clause) > 1:
            self.clauses.append(clause)
            self._watch(clause)
        self.hold(*clause[0], clause)

    def _watch(self, clause: Clause) -> None:
        for view, _ in clause[:2]:
            self._watchers[view ^ 1].append(clause)

    def forget(self) -> None:
        """The longer half of the older half of the clauses. They all follow from the rows, so no truth is lost."""
        half = len(self.clauses) // 2
        self.clauses[:half] = sorted(self.clauses[:half], key=len)[: half // 2]
        self._watchers = [[] for _ in self.least]
        for clause in self.clauses:
            self._watch(clause)
