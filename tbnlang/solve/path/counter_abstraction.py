"""Counter abstraction (Pnueli, Xu and Zuck, 2002): ruling out a ceiling where there are too many copies to count.

A million gates that can each switch freely make a million states, none of them any nearer the goal. So a second
search forgets the count of every polymer that piles up, and takes it to be there whenever wanted. That allows all that
can really happen, and more. If even this search cannot end, nothing can; if it can, it has shown nothing.
"""

from collections.abc import Callable
from itertools import count

from tbnlang.solve.path.landscape import MANY, Census, Landscape, changed
from tbnlang.solve.path.space import Space
from tbnlang.solve.path.symmetry import Symmetry
from tbnlang.solve.portfolio import Resumable

CouldEnd = Callable[[Census, int], bool]  # of a state that may have counts of MANY, and its energy


def is_crowded(landscape: Landscape, state: Census) -> bool:
    """Whether `is_shut_in` applies to a state, and is worth trying."""
    fewest, _ = landscape.plan.counters.range("copies")
    crowded = any(n >= fewest and landscape.sizes[polymer] > 1 for polymer, n in state.items())
    return crowded and landscape.weights.rigid and not any(map(landscape.loosening, state))


def is_shut_in(space: Space, origin: Census, ceiling: int, could_end: CouldEnd, symmetry: Symmetry) -> Resumable[bool]:
    """True if it is certain that no route under the ceiling comes to an end. The symmetry keeps that end."""
    base = space.landscape.energy(origin.items())
    pile = ceiling - base + space.landscape.plan.pile
    many: Census = {}
    waiting = [(origin, base)]
    seen: set[tuple[frozenset[tuple[int, int]], int]] = set()
    while waiting:
        state, energy = waiting.pop()
        if piled := {polymer: MANY for polymer, n in state.items() if pile <= n < MANY}:
            many |= piled
            waiting, seen = [(origin | many, base)], set()
            continue
        if could_end(state, energy) or energy < base - pile:  # it may be going downhill for ever
            return False
        for level in count(1):
            moves, last, _ = space.moves(state, level, ceiling - energy, symmetry)
            for move in moves:
                after = changed(state, move.change)
                if (key := (frozenset(after.items()), energy + move.rise)) not in seen:
                    seen.add(key)
                    waiting.append((after, energy + move.rise))
            yield
            if last:
                break
    return True


def could_be(state: Census, other: Census) -> bool:
    """Whether a state whose counts may be MANY stands for another."""
    return other.keys() <= state.keys() and all(n in (MANY, other.get(polymer)) for polymer, n in state.items())
