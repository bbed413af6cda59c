"""How fast polymers merge and split. Both follow from the equilibrium constant, so they obey detailed balance."""

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from tbnlang.runtime.budget import Budget, Stopped
from tbnlang.solve.matrices import Array
from tbnlang.solve.mixture import Mixture
from tbnlang.solve.pairings import log_pairings
from tbnlang.solve.system import Vector, combine, size

_UNBREAKABLE = 1e4  # RT: a bond this strong has a constant past any float
_LARGEST_LOG = 600  # that a float holds, with room for the rates
_FEW_HALVES = 512  # these are all priced sooner than they are bounded
_AT_ONCE = 2_000_000  # entries of a table of halves


class Overgrown(Stopped):
    """The stop of a simulation whose polymers, or their splits, have become too many."""

    def __init__(self) -> None:
        super().__init__("growth")


class Splits(NamedTuple):
    """The ways in which one polymer can split. A row of `halves` has the copies that one half takes of each entry."""

    halves: Array
    logs: Array


class Rates:
    """The rate law of one mixture: 1 / k_split = K / k_on + 1 / k_swap, and k_merge = K × k_split.

    K is given by its natural logarithm, in 1/M. Its `rows` of sites are those of the monomers that are present.
    """

    def __init__(self, mixture: Mixture, k_on: float, k_swap: float) -> None:
        self.mixture, self.k_on, self.k_swap = mixture, k_on, k_swap
        columns = {m: mixture.part.system.columns[m] for m in mixture.present.tolist()}
        rows = {r: k for k, r in enumerate(sorted({r for column in columns.values() for r, _ in column}))}
        self._columns = {m: ([rows[r] for r, _ in column], [n for _, n in column]) for m, column in columns.items()}
        self._costs, self.rows = np.minimum(mixture.costs[list(rows)], _UNBREAKABLE), len(rows)
        self._splits: dict[Vector, Splits] = {}
        self.touching = float(self._plain(np.array([1, 1, 2]), np.array([1, 2, 2])).max())  # the most without a bond

    def columns(self, polymer: Vector) -> Array:
        """What one copy of each entry exposes of each row."""
        columns = np.zeros((len(polymer), self.rows))
        for column, (m, _) in zip(columns, polymer, strict=True):
            column.put(*self._columns[m])
        return columns

    def merge(self, logs: Array) -> Array:
        return 1 / (1 / self.k_on + np.exp(np.minimum(-logs, _LARGEST_LOG)) / self.k_swap)

    def split(self, logs: Array) -> Array:
        slowed = np.exp(np.minimum(logs, _LARGEST_LOG)) / self.k_on + 1 / self.k_swap
        return np.where(logs < _LARGEST_LOG, 1 / slowed, 0)

    def _plain(self, first: Array, second: Array) -> Array:
        """For halves of these sizes that gain no bond."""
        offsets = self.mixture.offsets_by_size
        return offsets(first) + offsets(second) - offsets(first + second) - math.log(self.mixture.water)

    def logs(self, first: Array, second: Array, sizes: tuple[Array, Array], rows: Array = slice(None)) -> Array:
        """From what two halves expose of these rows, and from their sizes. This leaves out `pairings`."""
        return (abs(first) + abs(second) - abs(first + second)) @ self._costs[rows] / 2 + self._plain(*sizes)

    def pairings(self, firsts: Sequence[Vector], seconds: Sequence[Vector]) -> Array:
        """What that option adds."""
        first, second = (self.mixture.matrix(halves) for halves in (firsts, seconds))
        whole, *halves = (log_pairings(self.mixture.network, each) for each in (first + second, first, second))
        return whole - sum(halves)

    def splits(self, polymer: Vector, slowest: float, budget: Budget) -> Splits:
        """Each once. Of a large polymer, those under the rate `slowest` may be left out."""
        if polymer in self._splits:
            return self._splits[polymer]
        copies, columns = np.array([n for _, n in polymer]), self.columns(polymer)
        columns = columns[:, (rows := np.flatnonzero(columns.any(axis=0)))]
        if few := math.prod(n + 1 for _, n in polymer) <= _FEW_HALVES:
            halves = _all_halves(tuple(n for _, n in polymer))
        else:
            least = float(self._plain(np.array([1, 2]), np.array([size(polymer)] * 2)).min())
            most = math.log(self.k_on / slowest) - least
            most += abs(self.touching) + size(polymer) * math.log(2) * self.mixture.pairings
            halves = _halves_within(most, copies, columns, self._costs[rows], budget)
        exposed, sizes = halves @ columns, halves.sum(axis=1)
        logs = self.logs(exposed, copies @ columns - exposed, (sizes, size(polymer) - sizes), rows)
        if self.mixture.pairings and len(halves):
            logs = logs + self.pairings(*zip(*(halved(polymer, half) for half in halves), strict=True))
        if few:
            self._splits[polymer] = Splits(halves, logs)
        return Splits(halves, logs)


def halved(polymer: Vector, half: Array) -> tuple[Vector, Vector]:
    first = tuple([(m, n) for (m, _), n in zip(polymer, half.tolist(), strict=True) if n])
    return first, combine([(polymer, 1), (first, -1)])


@cache
def _all_halves(copies: tuple[int, ...]) -> Array:
    """In lexical order, the k-th from the end is the rest of the k-th. So the first half of the list has each split."""
    halves = np.indices([n + 1 for n in copies]).reshape(len(copies), -1).T
    return halves[1 : (len(halves) + 1) // 2]


def _halves_within(most: float, copies: Array, columns: Array, costs: Array, budget: Budget) -> Array:
    """Branch and bound, breadth first, for the halves that lose bonds worth at most so much. It keeps lexical order.

    A half loses what it exposes of a row beyond the range from 0 to what the whole exposes.
    """
    whole, terms = copies @ columns, copies[:, None] * columns
    low, high = np.minimum(whole, 0) - np.maximum(terms, 0).sum(0), np.maximum(whole, 0) - np.minimum(terms, 0).sum(0)
    halves, exposed = np.zeros((1, 0), int), np.zeros((1, len(costs)))
    for n, column, term in zip(copies.tolist(), columns, terms, strict=True):
        budget.check()
        if len(halves) * (n + 1) * (len(costs) + len(copies)) > _AT_ONCE:
            raise Overgrown
        low, high, taken = low + np.maximum(term, 0), high + np.minimum(term, 0), np.tile(np.arange(n + 1), len(halves))
        halves, exposed = (np.repeat(each, n + 1, axis=0) for each in (halves, exposed))
        halves, exposed = np.column_stack([halves, taken]), exposed + taken[:, None] * column
        kept = (np.maximum(low - exposed, 0) + np.maximum(exposed - high, 0)) @ costs <= most
        halves, exposed = halves[kept], exposed[kept]
    return halves[1 : (len(halves) + 1) // 2]
