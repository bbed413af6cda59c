"""A path query made ready for searching: its ends loosened, and its network cut into parts."""

from functools import cached_property

from tbnlang.model import Configuration, SolverError, TbnError, limits
from tbnlang.model.condition import Condition
from tbnlang.solve.path.goal import Goal, fewest_steps
from tbnlang.solve.path.landscape import Census, Change, Landscape, apply, backwards, difference
from tbnlang.solve.path.parts import between, towards
from tbnlang.solve.path.saturated import SaturatedSpace
from tbnlang.solve.path.search import Margin, Route
from tbnlang.solve.path.shorten import height, shorten
from tbnlang.solve.path.space import Space
from tbnlang.solve.path.weighted import WeightedSpace
from tbnlang.solve.portfolio import Resumable, running
from tbnlang.solve.system import connected


class Journey:
    """The two ends of a path. Heights are in the landscape's units.

    Given a condition, `target` is a lowest configuration that meets it.
    """

    def __init__(
        self, landscape: Landscape, start: Configuration, target: Configuration, condition: Condition | None
    ) -> None:
        self.landscape = landscape
        self.start, self.target = landscape.states(start, target)
        self.goal = None if condition is None else Goal(landscape, condition)
        self.base = landscape.energy(self.start.items())
        self.least = max(landscape.energy(self.target.items()) - self.base, 0)
        self._change = difference(self.start, self.target)
        if condition is None:
            _within_limit(self._fewest_steps())
        else:
            _within_limit(fewest_steps(condition, start, landscape.weights))
        _within_limit(self.least if landscape.weights.rigid else 0)

    def _fewest_steps(self) -> int:
        """A lower bound. Turning j polymers into k, all linked by their monomers, takes j + k − 2 steps or more.

        So each free monomer that comes or goes costs a step. One is saved for each polymer that can be made of free
        monomers alone, or fall apart into them. A step also changes at most three polymers, and their number by one.
        """
        sizes, vectors = self.landscape.sizes, self.landscape.vectors
        saved = sum(
            n
            for end, other in ((self.start, self.target), (self.target, self.start))
            for polymer, n in end.items()
            if sizes[polymer] > 1 and all(m in other for m, _ in vectors[polymer])
        )
        free = sum(abs(n) for polymer, n in self._change if sizes[polymer] == 1)
        return max(free - saved, _length(self._change) // 3, abs(sum(n for _, n in self._change)))

    def joined(self) -> Route | None:
        """A first path: merge all that differs, and split it the other way."""
        if not (method := self.landscape.plan.first_path).suits(steps=_length(self._change)):
            return None
        with running(self.landscape.context, method):
            return self.landscape.join(self._change)

    def attempt(self, room: int) -> Resumable[Route | int]:
        """Single steps that rise at most `room`. If there are none, the least height that is still possible."""
        margin = Margin()
        (first, opening), (last, closing) = self._ends
        if self.goal:
            route = yield from towards(self._spaces, first, self.goal, last, self.base + room, margin)
        else:
            route = yield from between(self._spaces, first, last, self.base + room, margin)
        if route is None:
            if margin.least is None:
                raise SolverError("no path was found, though nothing was too high")
            return room + margin.least
        steps = opening.copy()
        for change in route:
            steps += self.landscape.join(change)
        return steps + backwards(closing)

    def polish(self, steps: Route) -> Route:
        is_goal = self.goal.is_met if self.goal else None
        steps = shorten(self.landscape, self.start, steps, height(self.landscape, steps), is_goal)
        _within_limit(len(steps))
        return steps

    @cached_property
    def _ends(self) -> tuple[tuple[Census, Route], tuple[Census, Route]]:
        """Where the search starts and ends, each with the splits that lead there."""
        if self.goal:
            return self._loosen(self.start, self.start), (self.target, [])
        shared = {polymer: min(n, self.target.get(polymer, 0)) for polymer, n in self.start.items()}
        return self._loosen(self.start, shared), self._loosen(self.target, shared)

    def _loosen(self, end: Census, shared: Census) -> tuple[Census, Route]:
        """Split an end as far as it goes. Of what it shares with the other end, a million copies may as well stay."""
        state = end.copy()
        steps: Route = []
        own = [(polymer, n - shared.get(polymer, 0)) for polymer, n in end.items()]
        for waiting, most in (own, None), (sorted(shared.items()), self.landscape.plan.eager_splits):
            while waiting and most != 0:
                self.landscape.meter.tick()
                polymer, copies = waiting.pop()
                if copies and (step := self.landscape.loosening(polymer)):
                    if most is not None:
                        copies = min(copies, most)
                        most -= copies
                    _within_limit(len(steps) + copies)
                    steps += [step] * copies
                    apply(state, ((p, n * copies) for p, n in step))
                    waiting += [(p, n * copies) for p, n in step if n > 0]
        return state, steps

    @cached_property
    def _spaces(self) -> list[Space]:
        """The unconnected parts, with those that a condition ties together as the first."""
        landscape, network = self.landscape, self.landscape.network
        parts = [[landscape.part.index[m.name] for m in part] for part in connected(network, network.present)]
        if any(map(landscape.loosening, self._ends[0][0])) or (self.goal and not self.goal.is_local):
            parts = [sorted(m for part in parts for m in part)]
        elif self.goal:
            named = self.goal.monomers
            tied = sorted(m for part in parts if not named.isdisjoint(part) for m in part)
            parts = [tied, *(part for part in parts if named.isdisjoint(part))]
        kind = SaturatedSpace if landscape.weights.rigid else WeightedSpace
        return [kind(landscape, part) for part in parts]


def _length(change: Change) -> int:
    return sum(abs(n) for _, n in change)


def _within_limit(steps: int) -> None:
    if steps > limits.PATH_STEPS:
        raise TbnError(
            f"this path is past the limit of {limits.PATH_STEPS:,} steps", "let fewer copies change between its ends"
        )
