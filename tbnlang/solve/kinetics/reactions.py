"""A reaction network that grows by its fluxes: rate-based mechanism generation.

Its *core* is integrated. Its *edge* has the other merges and splits of the core's species. One of those joins, with its
reverse, once it would carry more than a floor.
"""

import math
from collections.abc import Mapping

import numpy as np

from tbnlang.model import limits
from tbnlang.runtime.budget import Budget
from tbnlang.solve.kinetics.mass_action import MassAction
from tbnlang.solve.kinetics.rates import Overgrown, Rates, Splits, halved
from tbnlang.solve.matrices import Array
from tbnlang.solve.system import Vector, combine, size

_AHEAD = 30  # what would pass the floor by so many times the time joins at once, so that the core changes seldom
_DILUTE = 1e-5  # while less of a species than this merely touches others, those cannot change its reactions
_AT_ONCE = 1_000_000  # entries of the table of pairs and rows
_SPECIES_WORK, _PAIRS_A_UNIT = 50, 10  # measured against the work of a step
_MOST_ENTRIES = 10_000_000  # of the table of species and rows, which takes 100 MB
_MOST_PAIRS = 5_000_000  # on the edge, where a look at them takes as long as a step of the largest core


class _Edge:
    """Reactions of one direction that have not joined. Each has two numbers that say which it is, and ln K."""

    def __init__(self) -> None:
        self.first, self.second, self.logs, self.rates = np.zeros(0, int), np.zeros(0, int), np.zeros(0), np.zeros(0)

    def add(self, first: Array, second: Array, logs: Array, rates: Array) -> None:
        self.first, self.second = np.append(self.first, first), np.append(self.second, second)
        self.logs, self.rates = np.append(self.logs, logs), np.append(self.rates, rates)

    def take(self, chosen: Array) -> list[tuple[int, int, float]]:
        self.rates[chosen] = 0
        return list(zip(*(each[chosen].tolist() for each in (self.first, self.second, self.logs)), strict=True))


class Reactions:
    """The core and the edge. Amounts are in multiples of `top`, which is in mol/L.

    The floor is a share of the *scale* of the reactants: the most that the scarcer one could ever have. So a rare
    catalyst is followed as closely as a fuel. A merge is on the edge only if one of the two is a *hub*: abundant enough
    for a merge with itself to matter.
    """

    def __init__(self, rates: Rates, start: Mapping[Vector, float], top: float, floor: float, until: float) -> None:
        self._rates, self._start, self._top, self._floor, self._until = rates, start, top, floor, until
        self._totals: dict[int, float] = {}
        for polymer, amount in start.items():
            self._totals |= {m: self._totals.get(m, 0) + n * amount for m, n in polymer}
        self._dilute = rates.touching + math.log(top * sum(self._totals.values())) < math.log(_DILUTE)
        self.species, self.index = list(start), {polymer: k for k, polymer in enumerate(start)}
        self.places: list[tuple[int, int, int]] = []  # the two halves and the whole of each reaction
        self.left_out = 0.0  # the most that any reaction of the edge would have carried, over its scale
        self._logs, self._joined = list[float](), set[tuple[int, int]]()
        self._merges, self._splits, self._halves = _Edge(), _Edge(), list[Splits]()
        self.scales, self._sizes, self._is_hub = np.zeros(0), np.zeros(0), np.zeros(0, bool)
        self._exposed, self._sides = np.zeros((0, rates.rows)), np.zeros((0, 2 * rates.rows), bool)
        self.work, self.allowance = 0, math.inf
        self.system = self._system()

    def spend(self, work: int, budget: Budget) -> None:
        """A unit of work is that of one reaction in one step."""
        budget.check()
        self.work += work
        if self.work > self.allowance:
            raise Overgrown

    def most(self, polymer: Vector) -> float:
        return min(self._totals.get(m, 0) / n for m, n in polymer)

    def touching(self) -> list[int]:
        """The species that can split without losing a bond."""
        return [
            whole for (*_, whole), log in zip(self.places, self._logs, strict=True) if log < self._rates.touching + 1
        ]

    def _scale(self, polymer: Vector) -> float:
        return min(self.most(polymer), self._start.get(polymer, 1.0))

    def grow(self, y: Array, t: float, budget: Budget) -> bool:
        """Lets in what would carry more than the floor at these amounts by this time. False if nothing would."""
        self._survey(y, budget)
        merges, splits = self._merges, self._splits
        merging, splitting = merges.rates * y[merges.first] * y[merges.second], splits.rates * y[splits.first]
        if (most := t * max(merging.max(initial=0), splitting.max(initial=0))) <= self._floor:
            self.left_out = max(self.left_out, most)
            return False
        least = self._floor / min(_AHEAD * t, self._until)
        if len(self.places) + (merging > least).sum() + (splitting > least).sum() > limits.SIMULATED_REACTIONS:
            raise Overgrown
        for i, j, log in merges.take(np.flatnonzero(merging > least)):
            self._join(i, j, self._place(combine([(self.species[i], 1), (self.species[j], 1)])), log)
        for whole, k, log in splits.take(np.flatnonzero(splitting > least)):
            first, second = map(self._place, halved(self.species[whole], self._halves[whole].halves[k]))
            self._join(first, second, whole, log)
        self.system = self._system()
        return True

    def _place(self, polymer: Vector) -> int:
        if polymer not in self.index:
            self.index[polymer] = len(self.species)
            self.species.append(polymer)
        return self.index[polymer]

    def _join(self, i: int, j: int, whole: int, log: float) -> None:
        if (pair := (min(i, j), max(i, j))) not in self._joined:
            self._joined.add(pair)
            self.places.append((*pair, whole))
            self._logs.append(log)

    def _system(self) -> MassAction:
        logs, places = np.array(self._logs), np.array(self.places, np.int64).reshape(-1, 3).T.astype(np.intp, order="C")
        self.scales = np.append(self.scales, list(map(self._scale, self.species[len(self.scales) :])))
        return MassAction(len(self.species), places, self._rates.merge(logs) * self._top, self._rates.split(logs))

    def _survey(self, y: Array, budget: Budget) -> None:
        """Puts the reactions of new species, and of new hubs, on the edge."""
        if (known := len(self._halves)) < len(self.species):
            self._describe(self.species[known:], budget)
            self._pair(np.flatnonzero(self._is_hub), np.arange(known, len(self.species)), budget)
        rising = (y / self.scales) ** 2 * (self._rates.k_on * self._top * self._until) > self._floor
        if len(hubs := np.flatnonzero(rising & ~self._is_hub)):
            self._is_hub[hubs] = True
            self._pair(hubs, np.append(hubs, np.flatnonzero(~self._is_hub)), budget)

    def _describe(self, fresh: list[Vector], budget: Budget) -> None:
        known, rates = len(self._halves), self._rates
        if len(self.species) > min(limits.SIMULATED_POLYMERS, _MOST_ENTRIES // (1 + rates.rows)):
            raise Overgrown
        exposed, sides = [], []
        for polymer in fresh:
            columns = rates.columns(polymer)
            exposed.append([n for _, n in polymer] @ columns)
            sides.append(np.concatenate([columns > 0, columns < 0], axis=1).any(axis=0))
            self._halves.append(rates.splits(polymer, self._floor / self._until / _AHEAD, budget))
            self.spend(_SPECIES_WORK + len(self._halves[-1].logs), budget)
        self._exposed, self._sides = np.concatenate([self._exposed, exposed]), np.concatenate([self._sides, sides])
        self._sizes = np.append(self._sizes, list(map(size, fresh)))
        self._is_hub = np.append(self._is_hub, np.zeros(len(fresh), bool))
        lengths = [len(each.logs) for each in self._halves[known:]]
        wholes = np.repeat(np.arange(known, len(self._halves)), lengths)
        logs = np.concatenate([each.logs for each in self._halves[known:]])
        numbers = np.arange(len(logs)) - np.repeat(np.cumsum(lengths) - lengths, lengths)
        kept = (speeds := rates.split(logs)) > 0
        self._splits.add(wholes[kept], numbers[kept], logs[kept], (speeds / self.scales[wholes])[kept])

    def _pair(self, hubs: Array, others: Array, budget: Budget) -> None:
        """Two that hold no complementary sites, bound or not, do nothing for one another in a dilute tube."""
        rates, rows = self._rates, self._rates.rows
        facing = np.roll(self._sides[hubs], rows, axis=1).astype(np.float32) @ self._sides[others].T.astype(np.float32)
        i, j = np.nonzero(facing + (not self._dilute))
        i, j = hubs[i], others[j]
        once = ~self._is_hub[j] | (i <= j)
        i, j, logs = i[once], j[once], [np.zeros(0)]
        if len(i) + len(self._merges.first) > _MOST_PAIRS:
            raise Overgrown
        for at in range(0, len(i), most := _AT_ONCE // (rows + 1)):
            a, b = i[at : at + most], j[at : at + most]
            self.spend(len(a) // _PAIRS_A_UNIT, budget)
            logs.append(rates.logs(self._exposed[a], self._exposed[b], (self._sizes[a], self._sizes[b])))
            if rates.mixture.pairings:
                logs[-1] += rates.pairings(*([self.species[k] for k in side.tolist()] for side in (a, b)))
        joined = np.concatenate(logs)
        self._merges.add(i, j, joined, rates.merge(joined) * self._top / np.minimum(self.scales[i], self.scales[j]))
