"""What follows from linear rows and from some decisions, in exact integers. A contradiction teaches a clause.

Variable v has two sides: side 2v is v, and side 2v + 1 is −v. So all that is ever known is that a side is at least
something, and every row is a sum of sides with positive factors that is at most something.
"""

from __future__ import annotations

from collections.abc import Iterable
from heapq import heapify, heappop, heappush
from typing import NamedTuple

SideBound = tuple[int, int]  # a side, and what it is at least
Disjunction = list[SideBound]  # at least one of these holds. The first two are watched.

_NARROW = 64  # a wider range is cut only by a good part at a time, or two rows could whittle it away one by one
_GOOD_PART = 16  # so a range of a million takes some hundreds of cuts


def opposite(bound: SideBound) -> SideBound:
    return bound[0] ^ 1, 1 - bound[1]


class Inequality:
    """`slack` is `most` less the least that the sum can be. While that is `reach` or more, nothing follows."""

    __slots__ = ("most", "reach", "slack", "terms", "waits")

    def __init__(self, terms: Iterable[tuple[int, int]], most: int, least: list[int]) -> None:
        self.terms = [(2 * variable + (factor < 0), abs(factor)) for variable, factor in terms if factor]
        self.most, self.waits = most, False
        self.slack = most - sum(factor * least[side] for side, factor in self.terms)
        self.reach = max((-factor * (least[side] + least[side ^ 1]) for side, factor in self.terms), default=0)


class _Raise(NamedTuple):
    """`earlier` is the place on the trail of the same side's raise before it, or -1. A decision has no reason."""

    side: int
    before: int
    after: int
    earlier: int
    level: int
    reason: Inequality | Disjunction | None


class Deductions:
    """A contradiction is given as the places on the trail that cannot all hold. Those of level 0 are left out."""

    def __init__(self, bounds: Iterable[tuple[int, int]]) -> None:
        self.least = [end for low, high in bounds for end in (low, -high)]
        self.trail: list[_Raise] = []
        self.levels: list[int] = []  # the place of each decision
        self.clauses: list[Disjunction] = []
        self.work = 0
        self._latest = [-1] * len(self.least)
        self._rows: list[list[tuple[Inequality, int]]] = [[] for _ in self.least]
        self._watchers: list[list[Disjunction]] = [[] for _ in self.least]
        self._waiting: list[Inequality] = []
        self._watched = 0  # the length of the trail that the clauses have seen

    def require(self, terms: Iterable[tuple[int, int]], most: int) -> Inequality:
        """Before any decision."""
        row = Inequality(terms, most, self.least)
        for side, factor in row.terms:
            self._rows[side].append((row, factor))
        self.tighten(row, most)
        return row

    def tighten(self, row: Inequality, most: int) -> None:
        """Before any decision."""
        row.slack, row.most, row.waits = row.slack + most - row.most, most, True
        self._waiting.append(row)

    def decide(self, bound: SideBound) -> None:
        self.levels.append(len(self.trail))
        self.hold(*bound, None)

    def hold(self, side: int, value: int, reason: Inequality | Disjunction | None) -> None:
        """The value is within the side's range, and above its least."""
        before, self.least[side] = self.least[side], value
        self.trail.append(_Raise(side, before, value, self._latest[side], len(self.levels), reason))
        self._latest[side], step = len(self.trail) - 1, value - before
        self.work += 1 + len(self._rows[side])
        for row, factor in self._rows[side]:
            row.slack = slack = row.slack - factor * step
            if slack < row.reach and not row.waits:
                row.waits = True
                self._waiting.append(row)

    def retreat(self, level: int) -> list[_Raise]:
        """Takes back all that is above this level, and gives it."""
        if level >= len(self.levels):
            return []
        undone = self.trail[self.levels[level] :]
        for side, before, after, earlier, _, _ in reversed(undone):
            self.least[side], self._latest[side], step = before, earlier, after - before
            for row, factor in self._rows[side]:
                row.slack += factor * step
        for row in self._waiting:
            row.waits = False
        del self.trail[self.levels[level] :], self.levels[level:], self._waiting[:]
        self._watched = len(self.trail)
        return undone

    def settle(self) -> list[int] | None:
        """Draws all conclusions, unless it meets a contradiction."""
        while True:
            while self._watched < len(self.trail):
                self._watched += 1
                if (clash := self._visit(self.trail[self._watched - 1].side)) is not None:
                    return clash
            if not self._waiting:
                return None
            (row := self._waiting.pop()).waits = False
            if (clash := self.apply(row)) is not None:
                return clash

    def apply(self, row: Inequality) -> list[int] | None:
        """The row need not be one that was required, if it follows from those."""
        least, slack = self.least, row.slack
        self.work += len(row.terms)
        if slack < 0:
            return self._behind(row, len(self.trail), -1, 0)
        for side, factor in row.terms:
            if factor * (width := -least[side ^ 1] - least[side]) > slack:
                left = slack // factor
                if width <= _NARROW or (width - left) * _GOOD_PART >= width:
                    self.hold(side ^ 1, -least[side] - left, row)
        return None

    def _visit(self, raised: int) -> list[int] | None:
        """The clauses that watch a bound of the other side, which may now be out of reach."""
        least, side, clauses = self.least, raised ^ 1, self._watchers[raised]
        if not clauses:
            return None
        kept = self._watchers[raised] = []
        self.work += len(clauses)
        for done, clause in enumerate(clauses, 1):
            if clause[0][0] == side:
                clause[0], clause[1] = clause[1], clause[0]
            other, value = clause[0]
            if clause[1][1] <= -least[raised] or least[other] >= value:
                kept.append(clause)
                continue
            for k in range(2, len(clause)):
                if (bound := clause[k])[1] <= -least[bound[0] ^ 1]:
                    clause[1], clause[k] = bound, clause[1]
                    self._watchers[bound[0] ^ 1].append(clause)
                    break
            else:
                kept.append(clause)
                if value > -least[other ^ 1]:
                    kept += clauses[done:]
                    return self._against(clause, -1)
                self.hold(other, value, clause)
        return None

    def _against(self, clause: Disjunction, but: int) -> list[int]:
        """The raises that first put each bound of a clause out of reach, but for that of one side."""
        trail, places = self.trail, []
        for side, value in clause:
            if side != but:
                place = self._latest[side ^ 1]
                while place >= 0 and trail[place].before > -value:
                    place = trail[place].earlier
                if place >= 0 and trail[place].level:
                    places.append(place)
        return places

    def _behind(self, row: Inequality, end: int, held: int, value: int) -> list[int]:
        """Raises before `end` that make the row's sum too large, if the side `held` is at this value."""
        trail, excess, raises = self.trail, -row.most - 1, []
        self.work += len(row.terms)
        for side, factor in row.terms:
            if side == held:
                excess += factor * value
                continue
            place, least = self._latest[side], self.least[side]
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
        side, _, after, _, _, reason = self.trail[place]
        assert reason is not None
        if isinstance(reason, Inequality):
            return self._behind(reason, place, side ^ 1, 1 - after)
        return self._against(reason, side)

    def lesson(self, clash: list[int]) -> tuple[Disjunction, int, set[int]]:
        """A clause with one bound of the last level, the level at which that one follows, and the variables met.

        Each raise of the last level is replaced by its causes, the latest first, until only one is left.
        """
        trail, first, seen = self.trail, self.levels[-1], set(clash)
        heapify(waiting := [-place for place in seen])
        while True:
            last = -heappop(waiting)
            if not waiting or -waiting[0] < first:
                break
            for cause in self._causes(last):
                if cause not in seen:
                    seen.add(cause)
                    heappush(waiting, -cause)
        strongest, kept = {trail[last].side: last}, {-place for place in waiting}
        for place in sorted(kept, reverse=True):
            if not isinstance(reason := trail[place].reason, list) or not kept.issuperset(
                self._against(reason, trail[place].side)
            ):
                strongest.setdefault(trail[place].side, place)
        places = list(strongest.values())
        clause = [opposite((trail[place].side, trail[place].after)) for place in places]
        return clause, trail[places[1]].level if places[1:] else 0, {trail[place].side >> 1 for place in seen}

    def learn(self, clause: Disjunction) -> None:
        """After a retreat, so that only its first bound is within reach."""
        if len(clause) > 1:
            self.clauses.append(clause)
            self._watch(clause)
        self.hold(*clause[0], clause)

    def _watch(self, clause: Disjunction) -> None:
        for side, _ in clause[:2]:
            self._watchers[side ^ 1].append(clause)

    def forget(self) -> None:
        """The longer half of the older half of the clauses. They all follow from the rows, so no truth is lost."""
        half = len(self.clauses) // 2
        self.clauses[:half] = sorted(self.clauses[:half], key=len)[: half // 2]
        self._watchers = [[] for _ in self.least]
        for clause in self.clauses:
            self._watch(clause)
