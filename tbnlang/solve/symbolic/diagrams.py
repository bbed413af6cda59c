"""Sets of rows as binary decision diagrams (Bryant, 1986), on the pure Python of `dd`."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import cache, reduce
from itertools import accumulate

from dd.bdd import BDD

from tbnlang.model import Network
from tbnlang.model.inputs import Inputs, Row
from tbnlang.runtime.budget import Budget
from tbnlang.runtime.route import GaveUp
from tbnlang.solve.exact.ordering import minimum_degree

Rows = int  # a node. Its negative is the complement.
ALL, NONE = 1, -1  # the terminals of `dd`
Piecewise = Mapping[int | Fraction, Rows]  # a number that depends on the row: the rows that have each value
_PACE = 256  # steps between checks of the budget: about a millisecond


class Outgrown(GaveUp):
    """The end of an operation that is past its allowance. A later turn may have more."""


class _Manager(BDD):
    """The library's table of nodes, which can be stopped in the middle of an operation. No node is ever freed."""

    def __init__(self, budget: Budget) -> None:
        super().__init__()
        self.budget, self.steps, self.last_step = budget, 0, math.inf

    def step(self) -> None:
        self.steps += 1
        if not self.steps % _PACE:
            self.budget.check()
            if self.steps > self.last_step:
                raise Outgrown("its decision diagrams grew too large")

    def find_or_add(self, i: int, v: int, w: int) -> int:
        self.step()
        return super().find_or_add(i, v, w)

    def __del__(self) -> None:
        """The library would first free the nodes one by one."""


class Diagrams:
    """The sets of rows of one table. A choice of k has k − 1 variables, of which the first true one picks."""

    def __init__(self, inputs: Inputs, network: Network, budget: Budget) -> None:
        self._inputs, self._manager = inputs, _Manager(budget)  # type: ignore[abstract]
        self._picks: list[list[Rows]] = [[] for _ in inputs.choices]
        order, self.every = _in_order(inputs, network, budget), ALL
        names = {k: [f"{k}.{j}" for j in range(1, len(inputs.choices[k]))] for k in order}
        self._manager.declare(*(name for k in order for name in names[k]))
        for k in reversed(order):
            flags = list(map(self._manager.var, names[k]))
            self._picks[k] = [self.all_of(-flag for flag in flags)]
            self._picks[k] += [self.all_of(each if each == flag else -each for each in flags) for flag in flags]
            self.every = self.both(self.every, self.any_of(self._picks[k]))
        pairs = (zip(choice, picks, strict=True) for choice, picks in zip(inputs.choices, self._picks, strict=True))
        self.present = {name: rows for each in pairs for name, rows in each if name is not None}

    @contextmanager
    def allowing(self, steps: int) -> Iterator[None]:
        """Meanwhile, an operation gives up past so many steps. They do not count against an allowance further out."""
        manager = self._manager
        left, manager.last_step = manager.last_step - manager.steps, manager.steps + steps
        try:
            yield
        finally:
            manager.last_step = manager.steps + left

    def both(self, first: Rows, second: Rows) -> Rows:
        self._manager.step()
        if NONE in (first, second) or first == -second:
            return NONE
        low, high = sorted((first, second))
        return low if high in (ALL, low) else high if low == ALL else self._manager.ite(low, high, NONE)

    def either(self, first: Rows, second: Rows) -> Rows:
        return -self.both(-first, -second)

    def all_of(self, sets: Iterable[Rows]) -> Rows:
        """From the lowest variable up, so that each joins at the top."""
        return reduce(self.both, sorted(sets, key=lambda rows: -self._manager.succ(rows)[0]), ALL)

    def any_of(self, sets: Iterable[Rows]) -> Rows:
        return -self.all_of(-rows for rows in sets)

    def where(self, addends: Sequence[Piecewise], holds: Callable[[int], bool]) -> Rows:
        """The rows in which the sign of a sum passes a test. With the widest addend first, few sums stay undecided."""
        ordered = sorted(addends, key=lambda addend: (len(addend) > 1, min(addend) - max(addend)))
        lows, highs = ([*accumulate(map(end, ordered[::-1]), initial=0)][::-1] for end in (min, max))

        @cache
        def rest(k: int, total: int | Fraction) -> Rows:
            low, high = total + lows[k], total + highs[k]
            verdicts = {holds(sign) for sign in range((low > 0) - (low < 0), (high > 0) - (high < 0) + 1)}
            if len(verdicts) == 1:
                return ALL if verdicts.pop() else NONE
            return self.any_of([self.both(rows, rest(k + 1, total + n)) for n, rows in ordered[k].items()])

        return rest(0, 0)

    def count(self, rows: Rows) -> int:
        return self._manager.count(self.both(rows, self.every), len(self._manager.vars))

    def only(self, row: Row, among: Iterable[str] | None = None) -> Rows:
        """Just that row, or all that agree with it on some of the monomers."""
        names = self.present if among is None else among
        return self.all_of(self.present[name] if name in row else -self.present[name] for name in names)

    def first(self, rows: Rows) -> Row:
        """In the order of the table. There has to be one."""
        row, rows = set[str | None](), self.both(rows, self.every)
        for choice, picks in zip(self._inputs.choices, self._picks, strict=True):
            within = ((name, self.both(rows, pick)) for name, pick in zip(choice, picks, strict=True))
            name, rows = next(each for each in within if each[1] != NONE)
            row.add(name)
        return frozenset(filter(None, row))


def _in_order(inputs: Inputs, network: Network, budget: Budget) -> list[int]:
    """The choices as the leaves of an elimination tree. Those of one gate stay close, so diagrams stay small."""
    sites, chosen = {name: r for r, name in enumerate(network.site_names)}, range(len(inputs.choices))
    groups = [
        [sites[site] for name in filter(None, each) for site in network.monomer(name).net] for each in inputs.choices
    ]
    groups += [[sites[site] for site in monomer.net] for monomer in network.ordered]
    holders: list[list[int]] = [[] for _ in sites]
    for k, group in enumerate(groups):
        for r in group:
            holders[r].append(k)
    trees = [[k] for k in range(len(groups))]
    for r in minimum_degree(groups, len(sites), budget):
        met = sorted({id(trees[k]): trees[k] for k in holders[r]}.values(), key=len, reverse=True)
        for smaller in met[1:]:
            met[0] += smaller
            for k in smaller:
                trees[k] = met[0]
    return [k for tree in {id(tree): tree for tree in trees}.values() for k in tree if k in chosen]
