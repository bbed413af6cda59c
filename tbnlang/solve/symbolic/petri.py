"""A circuit's pool as a Petri net, which bounds the rows in which a monomer can be free. Copies cost it nothing.

Take a configuration *at rest*, with every listed monomer free. Its polymers and the free monomers are the *places*. Any
other polymer of the pool is a *transition*: making one takes some places and gives others. The configurations over the
pool are then the solutions of the net's state equation.

- From above: the places that no chain of transitions reaches are an empty siphon. Weights prove that no cycle fills it.
- From below: a chain that reaches a place can be fired, if no place is asked for more copies than it has.
"""

import math
from collections import Counter, defaultdict, deque
from collections.abc import Container, Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import compress
from typing import NamedTuple

from tbnlang.runtime.route import GaveUp
from tbnlang.solve import integer
from tbnlang.solve.context import Context
from tbnlang.solve.problem import SideConstraint
from tbnlang.solve.program import Program, Terms, TooLarge
from tbnlang.solve.symbolic.diagrams import ALL, NONE, Diagrams, Rows
from tbnlang.solve.symbolic.pools import Pool
from tbnlang.solve.system import System, Vector, combine, size

_PATIENCE = 2  # for the rest, of which a circuit has its relaxation for an optimum
_RAISES = 50  # of weights, for each transition. A circuit takes a few, and a cycle that gains would never end.


class _Transition(NamedTuple):
    """One transition. A place is numbered as its monomer, or for a polymer at rest as its *pivot*: a limiting one."""

    takes: dict[int, int]
    gives: dict[int, int]
    tight: bool


class Net:
    """The net of one pool. It gives up if it finds no rest. `declared` has each monomer's place in the script."""

    def __init__(self, pool: Pool, declared: Sequence[int], diagrams: Diagrams, context: Context) -> None:
        self._diagrams, self._budget, self._listed = diagrams, context.budget, pool.relaxation.listed
        self._problem, tight, system = pool.duals.problem, _tight(pool), pool.duals.problem.system
        loose = {m for m in range(len(declared)) if m not in system.finite or ((m, 1),) in tight}
        self._rest = _at_rest(system, [p for p in sorted(tight) if size(p) > 1], loose, self._listed, declared, context)
        self._partial = tuple((polymer, system.finite[pivot]) for pivot, polymer in self._rest.items())
        self._copies = dict.fromkeys(range(len(declared)), math.inf) | system.leftover(self._partial)
        self._copies |= {pivot: system.finite[pivot] for pivot in self._rest}
        self._loose = loose - self._rest.keys()
        self._producers = defaultdict[int, list[_Transition]](list)
        for polymer in pool.reduced:
            context.check()
            undone = [(self._rest[m], n) for m, n in polymer if m in self._rest]
            change = dict(combine([*undone, (polymer, -1)])) | {m: -n for m, n in polymer if m in self._rest}
            takes, gives = ({m: abs(n) for m, n in change.items() if n * sign > 0} for sign in (-1, 1))
            for m in gives:
                self._producers[m].append(_Transition(takes, gives, polymer in tight))
        self._reached = self._reachable()

    def _marked(self, place: int) -> Rows:
        return self._listed.get(place, ALL) if self._copies[place] else NONE

    def _upstream(self, places: Iterable[int]) -> list[int]:
        """These and all that they can come from, in the post-order of a depth-first search."""
        order, seen, stack = list[int](), set[int](), [(-1, iter(places))]
        while stack:
            self._budget.check()
            if (place := next((each for each in stack[-1][1] if each not in seen), None)) is None:
                order.append(stack.pop()[0])
            else:
                seen.add(place)
                stack.append((place, (each for producer in self._producers[place] for each in producer.takes)))
        return order[:-1]

    def _reachable(self) -> dict[int, Rows]:
        """The least fixed point. Outside it, a place is empty in every configuration over the pool."""
        diagrams, order = self._diagrams, self._upstream(self._copies)
        reached, before = {place: self._marked(place) for place in order}, dict[int, Rows]()
        while reached != before:
            before = reached.copy()
            for place in (each for each in order if reached[each] != ALL):
                ways = (diagrams.all_of(map(reached.__getitem__, each.takes)) for each in self._producers[place])
                reached[place] = diagrams.any_of([reached[place], *ways])
        self._weigh({place: -reached[place] for place in reversed(order) if reached[place] != ALL})
        return reached

    def _weigh(self, empty: Mapping[int, Rows]) -> None:
        """Finds weights under which, in no row, a transition gives the empty places more than it takes from them.

        Their weight is 0 at rest, so it then is in every solution of the state equation.
        """
        flows = {p: [flow for each in self._producers[p] for flow in self._flows(each, empty)] for p in empty}
        weights, waiting = dict.fromkeys(empty, 1), deque(empty)
        for _ in range(_RAISES * (1 + sum(map(len, flows.values())))):
            self._budget.check()
            if not waiting:
                return
            for flow in flows[waiting.popleft()]:
                if (gain := sum(n * weights[place] for place, n in flow.items())) > 0:
                    for place in (each for each, n in flow.items() if n < 0):
                        weights[place] += -(gain // flow[place])
                        waiting.appendleft(place)
        raise GaveUp("a cycle of the net could make copies")

    def _flows(self, transition: _Transition, empty: Mapping[int, Rows]) -> list[dict[int, int]]:
        """What it does to the empty places, in each kind of row. If it gives to one, it also takes from one."""
        takes = {place: -n for place, n in transition.takes.items() if place in empty}
        gives = {place: n for place, n in transition.gives.items() if place in empty}
        if len(gives) == 1:  # the worst is that it takes from just one
            return [gives | {place: n} for place, n in takes.items()]
        kinds: list[tuple[Rows, dict[int, int]]] = [(ALL, {})]
        for place, n in (takes | gives).items():
            ways = (empty[place], {place: n}), (-empty[place], dict[int, int]())
            split = ((self._diagrams.both(rows, more), flow | own) for rows, flow in kinds for more, own in ways)
            kinds = [(rows, flow) for rows, flow in split if rows != NONE]
        return [flow for _, flow in kinds]

    def _fired(self, wanted: Mapping[int, int]) -> Rows:
        """Rows in which some stable configuration has at least so many free copies."""
        diagrams, order, overdrawn = self._diagrams, self._upstream(wanted), set[int]()
        position = {place: k for k, place in enumerate(order)}

        def lateness(transition: _Transition) -> list[int]:
            return sorted((position[place] for place in transition.takes if place not in self._rest), reverse=True)

        while True:
            reached, chosen = dict[int, Rows](), defaultdict[int, list[_Transition]](list)
            for place in order:
                rows = NONE if place in overdrawn else self._marked(place)
                usable = (each for each in self._producers[place] if self._can_fire(each, place, reached))
                for producer in sorted(usable, key=lateness):
                    enabled = diagrams.all_of(map(reached.__getitem__, producer.takes))
                    if (more := diagrams.either(rows, enabled)) != rows:
                        rows = more
                        chosen[place].append(producer)
                reached[place] = rows
            needed = Counter(wanted)
            for place in reversed(order):  # a row uses one producer of each place, and it may be any
                for taken in {each for producer in chosen[place] for each in producer.takes}:
                    needed[taken] += needed[place] * max(producer.takes.get(taken, 0) for producer in chosen[place])
            if (short := {place for place, n in needed.items() if 0 < self._copies[place] < n}) <= overdrawn:
                return diagrams.all_of(map(reached.__getitem__, wanted))
            overdrawn |= short

    def _can_fire(self, transition: _Transition, place: int, earlier: Container[int]) -> bool:
        """To make one copy of a place from earlier ones, and leave over only what may stay free."""
        spare = (each for each, n in transition.gives.items() if n > (each == place))
        return transition.tight and all(each in earlier for each in transition.takes) and self._loose.issuperset(spare)

    def bounds(self, sides: Sequence[SideConstraint]) -> tuple[Rows, Rows]:
        """Rows in which some stable configuration meets these constraints, and rows outside which none does."""
        diagrams, wanted, surely, perhaps = self._diagrams, dict[int, int](), ALL, ALL
        for side in sides:
            worths = {polymer[0][0]: n for polymer, n in side.if_equal if size(polymer) == 1}
            plain = side == SideConstraint(side.least, if_equal=side.if_equal)
            if not plain or len(worths) < len(side.if_equal) or not self._rest.keys().isdisjoint(worths):
                surely = NONE
            elif side.least <= 0:
                surely = diagrams.all_of([surely, *(-self._reached[m] for m, n in worths.items() if n < 0)])
            else:
                perhaps = diagrams.both(perhaps, diagrams.any_of(self._reached[m] for m, n in worths.items() if n > 0))
                (m, n), *others = worths.items()
                surely = surely if n > 0 and not others and m in self._loose else NONE
                wanted[m] = max(wanted.get(m, 0), -(-side.least // abs(n)))
        if all(
            not side.each and side.named.isdisjoint(self._listed) and self._problem.meets(side, self._partial)
            for side in sides
        ):
            return ALL, ALL
        return surely if surely == NONE else diagrams.both(surely, self._fired(wanted)), perhaps


def _at_rest(
    system: System,
    polymers: list[Vector],
    loose: set[int],
    listed: Container[int],
    declared: Sequence[int],
    context: Context,
) -> dict[int, Vector]:
    """Polymers by their pivots, each with all copies of that. What was declared together goes together, if it can."""
    program, finite = Program(patience=_PATIENCE), system.finite
    rows, options = {m: Terms() for m in finite if m not in listed}, []
    program.objective = spreads = Terms()
    for polymer in polymers:
        pivots = [m for m, n in polymer if n == 1 and m in system.limiting]
        if pivots and not any(m in listed for m, _ in polymer):
            options.append((pivot := min(pivots, key=finite.__getitem__), polymer))
            taken, places = program.variable(1), [declared[m] for m, _ in polymer]
            spreads.append((taken, max(places) - min(places)))
            for m, n in polymer:
                rows.get(m, []).append((taken, n * finite[pivot]))
    for m, terms in rows.items():
        program.require(terms, 0 if m in loose else finite[m], finite[m])
    free = all(m in loose for m in finite if m in listed)
    with suppress(TooLarge):
        if free and (values := integer.solve(program, context)) is not None:
            return dict(compress(options, values))
    raise GaveUp("it has no configuration at rest")


def _tight(pool: Pool) -> set[Vector]:
    """Polymers whose reduced costs are only rounding. Any configuration of these is within the slack, and is stable."""
    tight, left = set(), min(pool.slack, pool.duals.scale - 1)
    for polymer in sorted(pool.reduced, key=pool.reduced.__getitem__):
        if (left := left - pool.reduced[polymer] * pool.duals.problem.most_copies(polymer)) >= 0:
            tight.add(polymer)
    return tight
