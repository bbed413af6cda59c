"""Searches of one part, for routes that stay at or below a ceiling."""

import heapq
from collections.abc import Callable

from tbnlang.solve.path.landscape import Census, Change, Landscape, backwards, changed, difference
from tbnlang.solve.path.space import Move, Space
from tbnlang.solve.path.turns import Resumable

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
    """How far a state is from a target: each polymer too many counts by how unlike the missing ones it is."""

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


class Front:
    """The states reached from one origin. Without a guide, those fewest steps away come first."""

    def __init__(self, space: Space, origin: Census, ceiling: int, margin: Margin, guide: Guide | None = None) -> None:
        self.space, self.ceiling, self.margin, self.guide = space, ceiling, margin, guide
        self.loose = any(map(space.landscape.loosening, origin))
        key = space.key(origin.items())
        self.reached: dict[int, Move] = {key: _STILL}
        # A waiting state is its parent and a move, which saves building the many that are never visited.
        self.waiting = [(0, 0, 0, key, 1, 0, space.landscape.energy(origin.items()), origin, _STILL)]
        self._tick = 0

    def visit(self) -> tuple[int, Census, int, int, list[int]]:
        """Take one more level of the best waiting state: its key, state, energy and level, and the new keys."""
        self.space.meter.tick()
        _, steps, _, key, level, distance, energy, parent, last = heapq.heappop(self.waiting)
        state = changed(parent, last.change)
        slack = self.ceiling - energy
        loosenings = {p: step for p in state if (step := self.space.landscape.loosening(p))} if self.loose else {}
        tight = {p: n for p, n in state.items() if p not in loosenings} if loosenings else state
        moves, done, refused = self.space.moves(tight, level, slack)
        if level == 1:
            moves += map(self.space.move, loosenings.values())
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
        return key, state, energy, level, fresh

    def route(self, key: int) -> Route:
        route = []
        while (move := self.reached[key]) is not _STILL:
            route.append(move.change)
            key -= move.shift
        return route[::-1]


def connect(space: Space, start: Census, goal: Census, ceiling: int, margin: Margin) -> Resumable[Route | None]:
    """A route between two states, searched from both. There is none once either side has nothing left to visit."""
    ahead = Front(space, start, ceiling, margin, Guide(space.landscape, start, goal))
    behind = Front(space, goal, ceiling, margin, Guide(space.landscape, goal, start))
    # A loosening cannot be undone by a move, so the other side alone would never arrive at a loose end.
    settled = any if ahead.loose or behind.loose else all
    while settled((ahead.waiting, behind.waiting)):
        for front, other in (ahead, behind), (behind, ahead):
            if front.waiting:
                for key in front.visit()[-1]:
                    if key in other.reached:
                        return ahead.route(key) + backwards(behind.route(key))
        yield
    return None


def explore(front: Front, finish: Finish) -> Resumable[Route | None]:
    """A route to some state from which `finish` knows the way."""
    while front.waiting:
        key, state, energy, level, _ = front.visit()
        if level == 1 and (ending := finish(state, energy)) is not None:
            return front.route(key) + ending
        yield
    return None
