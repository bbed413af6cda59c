"""Every way to put the members of classes in their places in a configuration.

One class is dealt at a time, and in it one member at a time. Equal polymers stay together until they get different
members, so nothing comes twice. A deal always leaves the later members able to fill the rest, so no step is in vain.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate
from math import inf
from typing import Any, NamedTuple, TypeVar

from tbnlang.runtime.budget import Budget
from tbnlang.solve.system import Partial, Vector

T = TypeVar("T")
Linked = tuple[Any, "Linked"] | None  # a list that can share its tail: the head, and the rest
_FULL = -1  # in the place of the class that a polymer waits for


class _Group(NamedTuple):
    """Equal polymers. `places` is what each still lacks, by class."""

    members: Linked
    places: Vector
    copies: int


class _Deal(NamedTuple):
    """A node of the search.

    The member at `position` still takes from `least` to `most` of the `left` places of its class.

    It takes them in the groups of `todo`, which have `room` places. A polymer of the first group gets up to `cap`.
    """

    left: int
    todo: Linked
    room: int
    position: int = -1
    least: float = 0
    most: int = 0
    cap: float = inf
    passed: Linked = None
    done: Linked = None


def dealings(
    partial: Partial, members: Sequence[Sequence[int]], counts: Sequence[int | None], budget: Budget
) -> Iterator[Partial]:
    """`partial` is in classes, and each result is in members."""
    waiting: dict[int, list[_Group]] = defaultdict(list)

    def queue(group: _Group) -> list[_Group]:
        return waiting[group.places[0][0] if group.places else _FULL]

    for polymer, copies in partial:
        alone = _chained((members[c][0], n) for c, n in polymer if len(members[c]) == 1)
        group = _Group(alone, tuple((c, n) for c, n in polymer if len(members[c]) > 1), copies)
        queue(group).append(group)
    order = sorted({c for polymer, _ in partial for c, _ in polymer if len(members[c]) > 1})

    def dealt(k: int) -> Iterator[int]:
        for groups in _deals(waiting[order[k]], members[order[k]], counts, budget):
            for group in groups:
                queue(group).append(group)
            yield k + 1
            for group in groups:
                queue(group).pop()

    for _ in _leaves(0, dealt, lambda k: k == len(order), budget):
        yield tuple(sorted((tuple(sorted(_items(group.members))), group.copies) for group in waiting[_FULL]))


def _deals(
    groups: list[_Group], members: Sequence[int], counts: Sequence[int | None], budget: Budget
) -> Iterator[list[_Group]]:
    supply = [inf if (count := counts[m]) is None else count for m in members]
    later = list(accumulate(reversed(supply), initial=0))[-2::-1]

    def following(deal: _Deal) -> Iterator[_Deal]:
        if deal.todo is None or not deal.most:
            k, todo = deal.position + 1, _chained(_items(deal.passed), deal.todo)
            yield _Deal(
                deal.left, todo, deal.left, k, deal.left - later[k], int(min(supply[k], deal.left)), done=deal.done
            )
            return
        group, others = deal.todo
        (c, lacking), *rest = group.places
        each, beyond = int(min(deal.cap, lacking, deal.most)), deal.room - lacking * group.copies
        fewest = int(max(deal.least - group.copies * (each - 1) - beyond, 0))
        places = ((c, lacking - each), *rest) if each < lacking else tuple(rest)
        for takers in range(min(group.copies, deal.most // each), fewest - 1, -1):
            todo, room, cap, passed, done, taken = others, beyond, inf, deal.passed, deal.done, takers * each
            served = _Group(((members[deal.position], each), group.members), places, takers)
            if takers and each < lacking:
                passed = served, passed
            elif takers:
                done = served, done
            unserved = group._replace(copies=group.copies - takers)
            if unserved.copies and each > 1:
                todo, room, cap = (unserved, others), beyond + lacking * unserved.copies, each - 1
            elif unserved.copies:
                passed = unserved, passed
            yield _Deal(
                deal.left - taken, todo, room, deal.position, deal.least - taken, deal.most - taken, cap, passed, done
            )

    total = sum(group.places[0][1] * group.copies for group in groups)
    for deal in _leaves(_Deal(total, _chained(groups), total), following, lambda deal: not deal.left, budget):
        yield list(_items(deal.done))


def _leaves(root: T, children: Callable[[T], Iterator[T]], is_leaf: Callable[[T], bool], budget: Budget) -> Iterator[T]:
    """Depth first, to any depth."""
    stack = [iter([root])]
    while stack:
        budget.check()
        if (node := next(stack[-1], None)) is None:
            stack.pop()
        elif is_leaf(node):
            yield node
        else:
            stack.append(children(node))


def _chained(items: Iterable[object], rest: Linked = None) -> Linked:
    for item in items:
        rest = item, rest
    return rest


def _items(chain: Linked) -> Iterator[Any]:
    while chain:
        item, chain = chain
        yield item
