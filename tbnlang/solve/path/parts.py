"""Routes through a network of unconnected parts, without searching the product of their states.

Parts affect one another only through the energy: the lower the others lie, the more room one has. So each is searched
alone, and when that fails the others are first taken as far downhill as the ceiling lets them go.
"""

from __future__ import annotations

from typing import TypeVar

from tbnlang.model.condition import Condition
from tbnlang.solve.path.counter_abstraction import CouldEnd, could_be, is_crowded, is_shut_in
from tbnlang.solve.path.goal import Goal
from tbnlang.solve.path.landscape import Census, backwards, changed
from tbnlang.solve.path.search import Finish, Front, Guide, Margin, Route, connect, explore
from tbnlang.solve.path.space import Space
from tbnlang.solve.path.symmetry import Symmetry
from tbnlang.solve.plan import Method
from tbnlang.solve.portfolio import Racer, Resumable, race

T = TypeVar("T")


class End:
    """One end of the path, moving towards the other."""

    def __init__(self, spaces: list[Space], state: Census, ceiling: int, margin: Margin) -> None:
        self.spaces, self.margin = spaces, margin
        self.landscape = spaces[0].landscape
        self.states = _share(spaces, state)
        self.energies = [self.landscape.energy(each.items()) for each in self.states]
        self.slack = ceiling - sum(self.energies)
        self.route: Route = []
        self._stuck: dict[int, int] = {}  # part: the slack with which it could go no lower

    def ceiling(self, i: int) -> int:
        return self.energies[i] + self.slack

    def follow(self, i: int, route: Route) -> None:
        for change in route:
            self.states[i] = changed(self.states[i], change)
            rise = self.landscape.energy(change)
            self.energies[i] += rise
            self.slack -= rise
        self.route += route

    def seek(
        self, i: int, finish: Finish, condition: Condition = True, target: Census | None = None
    ) -> Resumable[Route | None]:
        """A route in one part to where `finish` knows the way, which depends only on energies and the condition.

        `target` is one such place, but maybe a far one.
        """
        symmetry = self.spaces[i].symmetry(condition=condition)
        search = explore(self._front(i, symmetry), finish)
        if target is not None:
            guide = Guide(self.landscape, self.states[i], target)
            guided = self._front(i, self.spaces[i].symmetry(target, condition=condition), guide)
            search = self._either(search, explore(guided, finish))
        return self._pruned(i, search, lambda state, energy: finish(state, energy) is not None, symmetry)

    def cross(self, i: int, other: End) -> Resumable[Route | None]:
        """A route in one part to where the other side is."""
        goal, level = other.states[i], other.energies[i]
        symmetry = self.spaces[i].symmetry(self.states[i], goal)
        search = connect(self.spaces[i], self.states[i], goal, self.ceiling(i), self.margin, symmetry)
        return self._pruned(i, search, lambda state, energy: energy == level and could_be(state, goal), symmetry)

    def _front(self, i: int, symmetry: Symmetry, guide: Guide | None = None) -> Front:
        return Front(self.spaces[i], self.states[i], self.ceiling(i), self.margin, symmetry, guide)

    def _pruned(
        self, i: int, search: Resumable[Route | None], could_end: CouldEnd, symmetry: Symmetry
    ) -> Resumable[Route | None]:
        if not is_crowded(self.landscape, self.states[i]):
            return search
        self.margin.note(1)
        shut_in = is_shut_in(self.spaces[i], self.states[i], self.ceiling(i), could_end, symmetry)
        return self._unless(search, self.landscape.plan.counters, shut_in)

    def _race(
        self, search: Resumable[Route | None], method: Method, other: Resumable[T]
    ) -> Resumable[tuple[Racer[Route | None], Racer[T]]]:
        landscape = self.landscape
        main, side = Racer(landscape.plan.ceilings, search, landscape.meter), Racer(method, other, landscape.meter)
        yield from race(main, side)
        side.record(landscape.context)
        return main, side

    def _either(self, search: Resumable[Route | None], guided: Resumable[Route | None]) -> Resumable[Route | None]:
        main, side = yield from self._race(search, self.landscape.plan.guided, guided)
        return main.result if main.done else side.result

    def _unless(
        self, search: Resumable[Route | None], method: Method, hopeless: Resumable[bool]
    ) -> Resumable[Route | None]:
        """The result of a search, or None if a second one shows that it is hopeless."""
        main, side = yield from self._race(search, method, hopeless)
        if main.done:
            return main.result
        return None if side.result else (yield from search)

    def _is_stable(self, i: int) -> bool:
        return self.energies[i] == self.spaces[i].floor

    def descend(self, order: list[int], alone: int | None) -> Resumable[bool]:
        """Take the first part that can go lower there. `alone` is the part that needs room, if only one does."""
        for i in order:
            if self._stuck.get(i) != self.slack:  # with the same slack it would fail in the same way
                lower, futile = self.seek(i, _below(self.energies[i])), self._futile(i, i == alone)
                if route := (yield from self._unless(lower, self.landscape.plan.stable_bound, futile)):
                    self.follow(i, route)
                    return True
                self._stuck[i] = self.slack
        return False

    def _futile(self, i: int, alone: bool) -> Resumable[bool]:
        """Whether a part is stable, or alone needs room and has no other part that could pass it back."""
        yield
        others = (j for j in range(len(self.spaces)) if j != i)
        return self._is_stable(i) or (alone and all(map(self._is_stable, others)))


def _below(level: int) -> Finish:
    return lambda _, energy: [] if energy < level else None


def _share(spaces: list[Space], state: Census) -> list[Census]:
    """Each part's polymers."""
    owner = {m: i for i, space in enumerate(spaces) for m in space.monomers}
    states: list[Census] = [{} for _ in spaces]
    for polymer, n in state.items():
        states[owner[spaces[0].landscape.vectors[polymer][0][0]]][polymer] = n
    return states


def between(spaces: list[Space], start: Census, goal: Census, ceiling: int, margin: Margin) -> Resumable[Route | None]:
    """A route from one state to another that stays at or below the ceiling, or None if there is none."""
    ahead, behind = sides = [End(spaces, state, ceiling, margin) for state in (start, goal)]
    while differing := [i for i in range(len(spaces)) if ahead.states[i] != behind.states[i]]:
        blocked = []
        for i in differing:
            # The higher end of a part goes to the lower, so that no side ever loses room.
            high, low = sorted(sides, key=lambda side: (-side.energies[i], -side.slack))
            if route := (yield from high.cross(i, low)):
                high.follow(i, route)
            else:
                blocked.append(high)
        if len(blocked) == len(differing):
            # A side that is blocked with every part at its lowest has no more room to gain.
            side = min(blocked, key=lambda side: side.slack)
            order = sorted(range(len(spaces)), key=set(differing).__contains__)
            if len(spaces) == 1 or not (yield from side.descend(order, differing[0] if len(differing) == 1 else None)):
                return None
    return ahead.route + backwards(behind.route)


def towards(
    spaces: list[Space], start: Census, goal: Goal, target: Census, ceiling: int, margin: Margin
) -> Resumable[Route | None]:
    """Likewise to a condition on the first part. `target` meets it, but other states that do may be much nearer."""
    side = End(spaces, start, ceiling, margin)
    while True:
        others = [item for state in side.states[1:] for item in state.items()]
        finish = goal.finish(others, side.ceiling(0), margin, spaces[0].symmetry(condition=goal.condition))
        if (route := (yield from side.seek(0, finish, goal.condition, target))) is not None:
            return side.route + route
        if len(spaces) == 1 or not (yield from side.descend([*range(1, len(spaces)), 0], alone=0)):
            return None
