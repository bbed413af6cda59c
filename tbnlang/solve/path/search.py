"""Searches of one part, for routes that stay at or below a ceiling."""

import heapq
from collections.abc import Callable
from typing import NamedTuple

from tbnlang.solve.path.landscape import Census, Change, Landscape, backwards, changed, difference
from tbnlang.solve.path.space import Move, Space
from tbnlang.solve.path.symmetry import Arrangement, CanonicalForm, Symmetry
from tbnlang.solve.portfolio import Resumable

_SHARE = 4  # turns of a search from one end for each from the other, where symmetry mirrors it

Route = list[Change]
Finish = Callable[[Census, int], Route | None]  # from a state and its energy: the last steps, if there are any

_STILL = Move(0, 0, 0, ())  # how an origin is reached


class Margin:
    """How much higher the ceiling has to be for some search to go differently."""

    def __init__(self) -> None:
        self.least: int | None = None

    def note(self, more: int) -> None:
        if self.least is None or more < self.least:
            self.least = more


class Guide:
    """The heuristic of a best-first search.

    How far a state is from a target: each polymer too many counts by how unlike the missing ones it is.
    """

    def __init__(self, landscape: Landscape, origin: Census, target: Census) -> None:
        self._landscape, self._target = landscape, target
        self._missing: dict[int, list[tuple[int, int]]] = {}
        for polymer, n in difference(origin, target):
            if n > 0 and landscape.sizes[polymer] > 1:
                for m, copies in landscape.vectors[polymer]:
                    self._missing.setdefault(m, []).append((polymer, copies))
        self._unlike: dict[int, int] = {}

    def rise(self, state: Census, change: Change) -> int:
        """What a change adds to the distance."""
        total = 0
        for polymer, n in change:
            over = state.get(polymer, 0) - self._target.get(polymer, 0)
            if extra := (over + n if over + n > 0 else 0) - (over if over > 0 else 0):
                if polymer not in self._unlike:
                    self._unlike[polymer] = self._unlikeness(polymer)
                total += extra * self._unlike[polymer]
        return total

    def _unlikeness(self, polymer: int) -> int:
        sizes = self._landscape.sizes
        if sizes[polymer] == 1:
            return 1
        shared: dict[int, int] = {}
        for m, n in self._landscape.vectors[polymer]:
            for other, copies in self._missing.get(m, ()):
                shared[other] = shared.get(other, 0) + min(n, copies)
        return 2 + sizes[polymer] + min((sizes[other] - 2 * n for other, n in shared.items()), default=0)


class Visit(NamedTuple):
    """One level of one state. `form` is given at the first level, once symmetries are known."""

    key: int
    state: Census
    energy: int
    level: int
    fresh: list[int]  # the keys of the states newly reached
    form: CanonicalForm | None


class Front:
    """The states reached from one origin. Without a guide, those fewest steps away come first.

    The symmetry keeps what is looked for, so a state is passed over if an image of it has been visited. All that is
    reached is still reached by real moves.
    """

    def __init__(
        self,
        space: Space,
        origin: Census,
        ceiling: int,
        margin: Margin,
        symmetry: Symmetry | None,
        guide: Guide | None = None,
        key: int = 0,
    ) -> None:
        """`key` is the origin's. Keys count from there, so polymers that never change need no room in them."""
        self.space, self.ceiling, self.margin, self.guide = space, ceiling, margin, guide
        self.loose = any(map(space.landscape.loosening, origin))
        self.symmetry = None if self.loose else symmetry  # a loosening is one split of several, and has no image
        self._earners = list(dict.fromkeys((self.symmetry, space.own_symmetry))) if self.symmetry else []
        self.reached: dict[int, Move] = {key: _STILL}
        self.forms: dict[CanonicalForm, tuple[int, Arrangement]] = {}  # with the key of the state that was visited
        # A waiting state is its parent and a move, which saves building the many that are never visited.
        self.waiting = [(0, 0, 0, key, 1, 0, space.landscape.energy(origin.items()), origin, _STILL)]
        self._tick = self._work = 0

    def visit(self) -> Visit | None:
        """Take one more level of the best waiting state, unless it is passed over."""
        space, symmetry, form = self.space, self.symmetry, None
        space.meter.tick()
        for each in self._earners:
            each.earn(self._work)
        self._work, before = 1, space.meter.work
        _, steps, _, key, level, distance, energy, parent, last = heapq.heappop(self.waiting)
        state = changed(parent, last.change)
        if level == 1 and symmetry and symmetry.found:
            form, arrangement = symmetry.form(state)
            if form in self.forms:
                return None
            self.forms[form] = key, arrangement
        slack = self.ceiling - energy
        loosenings = {p: step for p in state if (step := space.landscape.loosening(p))} if self.loose else {}
        tight = {p: n for p, n in state.items() if p not in loosenings} if loosenings else state
        moves, done, refused = space.moves(tight, level, slack, symmetry)
        if level == 1:
            moves += map(space.move, loosenings.values())
        if refused is not None:
            self.margin.note(refused - slack)
        reached, guide, fresh = self.reached, self.guide, []
        for move in moves:
            if (new := key + move.shift) not in reached:
                reached[new] = move
                fresh.append(new)
                far = distance + guide.rise(state, move.change) if guide else distance + move.steps
                self._tick += 1
                entry = far + 1, steps + move.steps, self._tick, new, 1, far, energy + move.rise, state, move
                heapq.heappush(self.waiting, entry)
        if not done:
            self._tick += 1
            entry = distance + level + 1, steps, self._tick, key, level + 1, distance, energy, parent, last
            heapq.heappush(self.waiting, entry)
        self._work += space.meter.work - before
        return Visit(key, state, energy, level, fresh, form)

    def route(self, key: int) -> Route:
        route = []
        while (move := self.reached[key]) is not _STILL:
            route.append(move.change)
            key -= move.shift
        return route[::-1]


def connect(
    space: Space, start: Census, goal: Census, ceiling: int, margin: Margin, kept: Symmetry
) -> Resumable[Route | None]:
    """A route between two states, searched from both. There is none once either side has nothing left to visit.

    The symmetries in `kept` take each of the two to itself.
    """
    # A loosening cannot be undone by a move, so the other side alone would never arrive at a loose end.
    loose = any(map(space.landscape.loosening, (*start, *goal)))
    settled, symmetry = (any, None) if loose else (all, kept)
    ahead = Front(space, start, ceiling, margin, symmetry, Guide(space.landscape, start, goal))
    far = space.key(difference(start, goal))
    behind = Front(space, goal, ceiling, margin, symmetry, Guide(space.landscape, goal, start), far)
    sides, turn, mirrored = [(ahead, behind), (behind, ahead)], 0, None
    while settled((ahead.waiting, behind.waiting)):
        if mirrored is None and symmetry and space.own_symmetry.group:
            mirrored = space.own_symmetry.relates(start, goal)
        turn += 1
        # If one end is an image of the other, both sides run out after the same work, and it is enough that one does.
        for front, other in sides[:1] if mirrored and turn % _SHARE else sides:
            if front.waiting and (visit := front.visit()):
                for key in visit.fresh:
                    if key in other.reached:
                        return ahead.route(key) + backwards(behind.route(key))
                if symmetry and visit.form is not None and visit.form in other.forms:
                    (key, here), (image, there) = ahead.forms[visit.form], behind.forms[visit.form]
                    return ahead.route(key) + backwards(symmetry.carried(behind.route(image), there, here))
        yield
    return None


def explore(front: Front, finish: Finish) -> Resumable[Route | None]:
    """A route to some state from which `finish` knows the way."""
    while front.waiting:
        visit = front.visit()
        if visit and visit.level == 1 and (ending := finish(visit.state, visit.energy)) is not None:
            return front.route(visit.key) + ending
        yield
    return None
