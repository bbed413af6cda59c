"""Polymers as numbers, configurations as counts of them, and energies as integers."""

from collections.abc import Iterable, Iterator
from typing import cast

from tbnlang.model import INF, Configuration, Network, Weights
from tbnlang.solve.context import Context
from tbnlang.solve.path.saturated_splits import SaturatedSplits
from tbnlang.solve.portfolio import Meter
from tbnlang.solve.system import Part, Vector, combine, size, vector

Census = dict[int, int]  # the copies of each polymer, free monomers included
Change = tuple[tuple[int, int], ...]  # polymers with the copies gained, or lost if negative; never 0

MANY = cast(int, INF)  # a count that has been forgotten, and that adding to or taking from leaves so
_ENDLESS = 10**30  # no path is long enough to tell this many spare copies from infinitely many


def changed(state: Census, change: Iterable[tuple[int, int]]) -> Census:
    result = state.copy()
    apply(result, change)
    return result


def apply(state: Census, change: Iterable[tuple[int, int]]) -> None:
    for polymer, n in change:
        if left := state.get(polymer, 0) + n:
            state[polymer] = left
        else:
            del state[polymer]


def negated(change: Iterable[tuple[int, int]]) -> Change:
    return tuple((polymer, -n) for polymer, n in change)


def difference(before: Census, after: Census) -> Change:
    return vector(changed(after, negated(before.items())))


def backwards(path: list[Change]) -> list[Change]:
    return [negated(change) for change in reversed(path)]


def bits(mask: int) -> Iterator[int]:
    while mask:
        low = mask & -mask
        yield low.bit_length() - 1
        mask ^= low


class Landscape:
    """The energies of one network. Polymers are numbered as they turn up; a free monomer has its monomer's number.

    A merge costs `unit`. Row r costs `penalties[r]` for each unit below 0: more than any ceiling if it cannot break.
    """

    def __init__(self, network: Network, weights: Weights, context: Context) -> None:
        self.network, self.weights, self.context, self.plan = network, weights, context, context.plan
        self.meter = Meter(context.budget)
        self.part = Part.of(network, network.present, weights)
        self.system, self.unit = self.part.system, weights.per_merge
        self.penalties = [self.system.breakable.get(r, _ENDLESS * self.unit) for r in range(len(self.system.rows))]
        self.vectors: list[Vector] = []
        self.sizes: list[int] = []
        self.costs: list[int] = []
        self._numbers: dict[Vector, int] = {}
        self._loosenings: dict[int, Change] = {}
        self._rooms: dict[tuple[int, int], int] = {}
        self._needs: dict[tuple[int, int], int] = {}
        for m in range(len(self.part.names)):
            self.number(((m, 1),))

    def number(self, polymer: Vector) -> int:
        if polymer not in self._numbers:
            self._numbers[polymer] = len(self.vectors)
            self.vectors.append(polymer)
            self.sizes.append(size(polymer))
            exposure = () if self.weights.rigid else self.system.exposure(polymer)
            self.costs.append(
                self.unit * (self.sizes[-1] - 1) - sum(n * self.penalties[r] for r, n in exposure if n < 0)
            )
        return self._numbers[polymer]

    def states(self, *configurations: Configuration) -> list[Census]:
        """Configurations as states that hold the same monomers."""
        states = [{self.number(self.part.vector(p)): n for p, n in each.bound} for each in configurations]
        used = [combine((self.vectors[p], n) for p, n in state.items()) for state in states]
        endless = _ENDLESS + sum(map(size, used))
        for state, monomers in zip(states, used, strict=True):
            state.update((m, endless if n is None else n) for m, n in enumerate(self.system.counts))
            apply(state, negated(monomers))
        return states

    def energy(self, polymers: Iterable[tuple[int, int]]) -> int:
        """The energy of a state's items, or what a change adds to it."""
        return sum(self.costs[polymer] * n for polymer, n in polymers)

    def merge(self, first: int, second: int) -> Change:
        """The step that merges two polymers. The result comes last."""
        whole = self.number(combine([(self.vectors[first], 1), (self.vectors[second], 1)]))
        return ((first, -2), (whole, 1)) if first == second else ((first, -1), (second, -1), (whole, 1))

    def join(self, change: Change) -> list[Change]:
        """A change as single steps: merge all that it takes, then split off all that it gives."""
        return self._gather(negated(change)) + backwards(self._gather(change))

    def _gather(self, change: Change) -> list[Change]:
        polymers = [polymer for polymer, n in change for _ in range(n)]
        polymers.sort(key=lambda polymer: (-self.sizes[polymer], self.vectors[polymer]))
        steps: list[Change] = []
        for polymer in polymers[1:]:
            self.meter.tick()
            steps.append(self.merge(steps[-1][-1][0] if steps else polymers[0], polymer))
        return steps

    def loosening(self, polymer: int) -> Change:
        """A split that no path is the higher for taking first, or () if the polymer has none.

        Without a weight that is any split. With one, it parts monomers that cannot bind one another, or takes off a
        copy that the polymer has no room for. Such pieces lose no bond by parting, so the merge that is saved pays for
        joining them again if a later step needs that.
        """
        if polymer not in self._loosenings:
            whole, half = self.vectors[polymer], None
            if self.sizes[polymer] > 1 and self.weights.rigid:
                half = SaturatedSplits(self.system, whole, self.meter).half(whole)
            elif self.sizes[polymer] > 1:
                spare = (m for m, _ in whole if m not in self.system.limiting and self.room(polymer, m) < 0)
                half = next((((m, 1),) for m in spare), None) or self._piece(whole)
            step: Change = ()
            if half and half != whole:
                step = negated(self.merge(self.number(half), self.number(combine([(whole, 1), (half, -1)]))))
            self._loosenings[polymer] = step
        return self._loosenings[polymer]

    def room(self, polymer: int, monomer: int) -> int:
        """How many more copies of a monomer that is not limiting could form bonds in a polymer, or in its pieces."""
        if (polymer, monomer) in self._rooms:
            return self._rooms[polymer, monomer]
        room = 0
        for m, copies in self.vectors[polymer]:
            if m == monomer:
                room -= copies
            elif m in self.system.limiting:
                room += copies * self.need(m, monomer)
        self._rooms[polymer, monomer] = room
        return room

    def need(self, limiting: int, monomer: int) -> int:
        """The most copies of a monomer that can form bonds with one limiting monomer."""
        if (limiting, monomer) not in self._needs:
            supply = dict(self.system.columns[monomer])
            needs = (-(n // supply[row]) for row, n in self.system.columns[limiting] if n < 0 and row in supply)
            self._needs[limiting, monomer] = max(needs, default=0)
        return self._needs[limiting, monomer]

    def _piece(self, polymer: Vector) -> Vector:
        """The monomers of a polymer that possible bonds link to its first one."""
        left = dict(polymer[1:])
        found = [polymer[0]]
        for m, _ in found:
            found += [(other, left.pop(other)) for other in list(left) if self._can_bind(m, other)]
        return tuple(sorted(found)) if len(found) > 1 else ((polymer[0][0], 1),)

    def _can_bind(self, first: int, second: int) -> bool:
        """Whether one monomer has a limiting site whose complement the other has."""
        sites = dict(self.system.columns[first])
        return any(n * sites.get(row, 0) < 0 for row, n in self.system.columns[second])
