"""Shortening a path of single steps without raising it. The effort is bounded, so the result need not be shortest."""

from collections.abc import Callable
from itertools import accumulate

from tbnlang.solve.path.landscape import Census, Change, Landscape, apply, negated
from tbnlang.solve.path.search import Route
from tbnlang.solve.system import vector

_EFFORT = 200_000  # steps looked at in one pass: under a second, however long the path


def height(landscape: Landscape, steps: Route) -> int:
    return max(accumulate(map(landscape.energy, steps), initial=0))


def shorten(
    landscape: Landscape, start: Census, steps: Route, room: int, is_goal: Callable[[Census], bool] | None
) -> Route:
    """Steps that rise at most `room`, and end where these do or, given `is_goal`, anywhere that it allows."""
    while True:
        before = len(steps)
        if is_goal:
            steps = _until(landscape, start, steps, is_goal)
        steps = _shortcut(landscape, _drop(landscape, start, steps, room, is_goal), room)
        if len(steps) == before:
            return steps


def _until(landscape: Landscape, start: Census, steps: Route, is_goal: Callable[[Census], bool]) -> Route:
    state = start.copy()
    for i, step in enumerate(steps):
        landscape.meter.tick()
        if is_goal(state):
            return steps[:i]
        apply(state, step)
    return steps


def _drop(
    landscape: Landscape, start: Census, steps: Route, room: int, is_goal: Callable[[Census], bool] | None
) -> Route:
    """Leave out each step that nothing needs until it is undone, or until the end if the goal does not need it."""
    state, energy, effort = start.copy(), 0, _EFFORT
    for step in steps:
        apply(state, step)
        energy += landscape.energy(step)
    later: Route = []  # the steps kept, last first
    seen = set()
    for step in reversed(steps):
        landscape.meter.tick()
        undo = negated(step)
        apply(state, undo)
        energy += landscape.energy(undo)
        seen.add(frozenset(step))
        needed, undoing = True, frozenset(undo)
        if effort > 0 and (is_goal or undoing in seen):
            trial, level = state.copy(), energy
            effort -= len(state) // 100  # copying a state costs about a step for each hundred polymers
            for i in reversed(range(len(later))):
                effort -= 1
                if undoing == frozenset(later[i]):
                    del later[i]
                    needed = False
                    break
                level += landscape.energy(later[i])
                if level > room or any(trial.get(polymer, 0) + n < 0 for polymer, n in later[i]):
                    break
                apply(trial, later[i])
            else:
                needed = not (is_goal and is_goal(trial))
        if needed:
            later.append(step)
    return later[::-1]


def _shortcut(landscape: Landscape, steps: Route, room: int) -> Route:
    """Replace stretches of the path by merging all that they take and splitting off all that they give."""
    window = max(_EFFORT // (4 * len(steps) + 1), 4)  # at least a merge and a split, and their undoing
    result: Route = []
    i = energy = 0
    while i < len(steps):
        landscape.meter.tick()
        best, end, saved = [steps[i]], i + 1, 0
        net: Census = {}
        for j in range(i, min(i + window, len(steps))):
            apply(net, steps[j])
            saving = j + 1 - i - max(sum(map(abs, net.values())) - 2, 0)
            if saving > saved and (direct := _within(landscape, vector(net), room - energy)) is not None:
                best, end, saved = direct, j + 1, saving
        result += best
        energy += sum(map(landscape.energy, best))
        i = end
    return result


def _within(landscape: Landscape, change: Change, room: int) -> Route | None:
    # Merging k polymers takes k − 1 merges, and no bond can make up for that.
    if landscape.weights.rigid and -sum(n for _, n in change if n < 0) - 1 > room:
        return None
    steps = landscape.join(change)
    return steps if height(landscape, steps) <= room else None
