"""The barrier, closed in on from both sides: ceilings that no path stays under, and ever lower paths."""

import threading
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from tbnlang.model import RIGID, Configuration, SolverError, Weights
from tbnlang.model.answers import Pathway
from tbnlang.model.condition import Condition, holds
from tbnlang.runtime import memory
from tbnlang.runtime.budget import Stopped
from tbnlang.runtime.threads import has_threads
from tbnlang.solve.context import Context
from tbnlang.solve.path.journey import Journey
from tbnlang.solve.path.landscape import Landscape
from tbnlang.solve.path.replay import replay
from tbnlang.solve.path.search import Route
from tbnlang.solve.plan import Method
from tbnlang.solve.portfolio import Racer, Resumable, race, running

_RELEASE_SECONDS = 0.5  # time enough to print the answer


def lowest_path(
    start: Configuration, goal: Configuration | Condition, context: Context, weights: Weights = RIGID
) -> Pathway:
    """A lowest path to a configuration, or to any that meets a condition. Stopped early, it gives what it has.

    Neither end may leave a site unbound that has no weight.
    """
    memory.release()
    bounds = _Bounds(start, goal, context, weights)
    try:
        with running(context, context.plan.ceilings):
            bounds.close()
    except Stopped as stop:
        _release_later(stop)
        return replace(bounds.answer, stopped=stop.reason)
    return replace(bounds.answer, optimal=True)


def _release_later(stop: Stopped) -> None:
    """The traceback holds the whole search. Freeing millions of states takes seconds, so the answer goes first."""
    memory.discard(stop)
    timer = threading.Timer(_RELEASE_SECONDS, memory.release)
    timer.daemon = True
    if has_threads():
        timer.start()


class _Bounds:
    """The bounds on a barrier. `answer` always has what is proven and found, so a stop has nothing left to work out."""

    def __init__(
        self, start: Configuration, goal: Configuration | Condition, context: Context, weights: Weights
    ) -> None:
        self.start, self.goal, self.context, self.weights = start, goal, context, weights
        self.answer = Pathway(query="path", network=start.network, weights=weights)
        self._found = 0

    def close(self) -> None:
        start, goal, weights = self.start, self.goal, self.weights
        if start == goal if isinstance(goal, Configuration) else holds(goal, start, weights):
            self.answer = replace(self.answer, steps=(start,), barrier=Fraction(0))
            return
        if isinstance(goal, Configuration):
            target, condition = goal, None
        else:
            from tbnlang.solve.stable import lowest

            nearest = lowest(start.network, goal, self.context, weights)
            if nearest is None:
                return
            target, condition = nearest, goal
        # Every path ends at least as high as the lowest configuration that it may end in.
        self._prove(max(target.energy(weights) - start.energy(weights), Fraction(0)))
        self._search(Journey(Landscape(start.network, weights, self.context), start, target, condition))

    def _search(self, journey: Journey) -> None:
        """Try the lowest open height. While that takes long, also try a higher one, for a good path to stop with."""
        plan, unit, meter = self.context.plan, journey.landscape.unit, journey.landscape.meter
        low, high = journey.least, None
        if steps := journey.joined():
            high = self._keep(journey, steps)
        attempts: dict[int, Racer[Route | int]] = {}  # by their ceilings

        def higher() -> int:
            fresh = 2 * (low + unit) if high is None else min(2 * (low + unit), (low + high) // 2)
            return max((k for k in attempts if k != low), default=fresh)

        def trying(method: Method, ceiling: Callable[[], int]) -> Resumable[None]:
            while True:
                if (room := ceiling()) not in attempts:
                    attempts[room] = Racer(method, journey.attempt(room))
                attempts[room].advance()
                yield

        proof = Racer(plan.ceilings, trying(plan.ceilings, lambda: low), meter)
        turns = race(proof, Racer(plan.higher_ceiling, trying(plan.higher_ceiling, higher), meter))
        while high is None or low < high:
            next(turns)
            for attempt in [each for each in attempts.values() if each.done]:
                if attempt.method is plan.higher_ceiling:
                    attempt.record(self.context)
                if isinstance(attempt.result, int):
                    low = attempt.result
                    self._prove(Fraction(low, unit))
                else:
                    high = self._keep(journey, attempt.result)
                attempts = {k: each for k, each in attempts.items() if low <= k and (high is None or k < high)}
        if low != high:
            raise SolverError("a path was found below the height that was proven necessary")

    def _keep(self, journey: Journey, steps: Route) -> int:
        path, height = replay(journey.landscape, self.start, journey.polish(steps), self.goal)
        self.answer = replace(self.answer, steps=path, barrier=height)
        self._found += 1
        self._prove(self.answer.lower_bound)
        return int(height * journey.landscape.unit)

    def _prove(self, least: Fraction) -> None:
        self.answer = replace(self.answer, lower_bound=least)
        best = "" if self.answer.barrier is None else f", ≤ {self.answer.barrier}"
        self.context.progress.phase = "searching paths"
        self.context.progress.bound = f"barrier ≥ {least}{best}"
        self.context.progress.found = self._found
