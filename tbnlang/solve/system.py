"""A network as integers: one column a monomer, one row a site, and a polymer P self-saturated when rows · P ≥ 0."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from tbnlang.model import INF, RIGID, Monomer, Network, Polymer, Weights

Vector = tuple[tuple[int, int], ...]  # sparse: (index, value) by rising index, without zeros
Partial = tuple[tuple[Vector, int], ...]  # the polymers of two or more monomers, with their copies


class Caps(NamedTuple):
    """The most monomers, and the most monomer types, in a polymer."""

    size: int | None = None
    types: int | None = None

    def covers(self, other: Caps) -> bool:
        return all(mine is None or (its is not None and its <= mine) for mine, its in zip(self, other, strict=True))


UNCAPPED = Caps()


def vector(values: Mapping[int, int]) -> Vector:
    return tuple(sorted(item for item in values.items() if item[1]))


def size(polymer: Vector) -> int:
    return sum(n for _, n in polymer)


def holds(polymer: Vector, other: Vector) -> bool:
    """Whether every monomer of the other is in it, at least as often."""
    copies = dict(polymer) if other else {}
    return all(copies.get(m, 0) >= n for m, n in other)


def combine(terms: Iterable[tuple[Vector, int]]) -> Vector:
    """The sum of vector × factor."""
    total: dict[int, int] = {}
    for entries, factor in terms:
        for i, n in entries:
            total[i] = total.get(i, 0) + n * factor
    return vector(total)


@dataclass(frozen=True)
class System:
    """The counts and the site matrix of some monomers.

    `counts` holds None for infinite. Rows are distinct and each has a negative entry.

    A row that may go below 0 is in `penalties`, with what each unit below costs. A merge costs `per_merge`.
    """

    counts: tuple[int | None, ...]
    rows: tuple[Vector, ...]
    penalties: tuple[tuple[int, int], ...] = ()
    per_merge: int = 1

    @cached_property
    def breakable(self) -> dict[int, int]:
        return dict(self.penalties)

    @cached_property
    def columns(self) -> tuple[Vector, ...]:
        columns: list[list[tuple[int, int]]] = [[] for _ in self.counts]
        for r, row in enumerate(self.rows):
            for m, n in row:
                columns[m].append((r, n))
        return tuple(map(tuple, columns))

    @cached_property
    def limiting(self) -> frozenset[int]:
        """The monomers that are not self-saturated alone. Their counts are finite."""
        return frozenset(m for row in self.rows for m, n in row if n < 0)

    @cached_property
    def finite(self) -> dict[int, int]:
        return {m: count for m, count in enumerate(self.counts) if count is not None}

    @cached_property
    def excess(self) -> tuple[int | None, ...]:
        """What each row sums to over the whole network. No polymer of a saturated configuration exposes more."""
        finite = self.finite
        return tuple(
            sum(n * finite[m] for m, n in row) if all(m in finite for m, _ in row) else None for row in self.rows
        )

    @cached_property
    def room(self) -> dict[int, int]:
        """The finite excesses of the rows that cannot break. A polymer that exposed more would leave the rest short."""
        return {r: n for r, n in enumerate(self.excess) if n is not None and r not in self.breakable}

    @cached_property
    def demand(self) -> tuple[int, ...]:
        """The limiting sites of each row in the whole network."""
        return tuple(sum(-n * self.finite[m] for m, n in row if n < 0) for row in self.rows)

    @cached_property
    def useful(self) -> tuple[int, ...]:
        """The most copies of each monomer in a polymer that no free monomer can leave without breaking a bond."""
        most = []
        for m, count in enumerate(self.counts):
            needed = max((-(-self.demand[r] // n) for r, n in self.columns[m] if n > 0), default=0)
            most.append(
                self.finite[m] if m in self.limiting else min(max(needed, 1), needed + 1 if count is None else count)
            )
        return tuple(most)

    def exposure(self, polymer: Vector) -> Vector:
        """rows · polymer"""
        return combine((self.columns[m], n) for m, n in polymer)

    @cached_property
    def most_penalty(self) -> int:
        return sum(self.demand[r] * each for r, each in self.penalties)

    def allows(self, polymer: Vector) -> bool:
        """Whether a polymer is short only of bonds that can break."""
        return all(n >= 0 or r in self.breakable for r, n in self.exposure(polymer))

    def penalty(self, polymer: Vector) -> int:
        """What those bonds cost."""
        return sum(-n * self.breakable.get(r, 0) for r, n in self.exposure(polymer) if n < 0) if self.penalties else 0

    def cost(self, polymer: Vector) -> int:
        return self.per_merge * (size(polymer) - 1) + self.penalty(polymer)

    def leftover(self, partial: Partial) -> dict[int, int]:
        """The free copies of each finite monomer."""
        left = dict(self.finite)
        for polymer, copies in partial:
            for m, n in polymer:
                if m in left:
                    left[m] -= n * copies
        return left


@dataclass(frozen=True)
class Part:
    """Some monomers of a network, in canonical order, and their System.

    Sites that are multiples of one another share a row. `sites[r]` has each of them, with its multiple of row r.
    """

    names: tuple[str, ...]
    system: System
    sites: tuple[tuple[tuple[str, int], ...], ...]

    @staticmethod
    def of(network: Network, monomers: Sequence[Monomer], weights: Weights = RIGID) -> Part:
        entries: dict[str, list[tuple[int, int]]] = {}
        for m, monomer in enumerate(monomers):
            for site, net in monomer.net.items():
                entries.setdefault(site, []).append((m, -net if site in network.flipped else net))
        sharing: dict[Vector, list[tuple[str, int]]] = {}
        for site, row in entries.items():
            if any(n < 0 for _, n in row):
                divisor = math.gcd(*(n for _, n in row))
                sharing.setdefault(tuple((m, n // divisor) for m, n in row), []).append((site, divisor))
        rows = tuple(sorted(sharing))
        sites, penalties = tuple([tuple(sharing[row]) for row in rows]), []
        if not weights.rigid:
            for r, shared in enumerate(sites):
                costs = [n * weights.cost(weight) for site, n in shared if (weight := weights.of(site)) is not None]
                penalties += [(r, sum(costs))] if len(costs) == len(shared) else []  # its sites break all or none
        counts = tuple(None if monomer.count == INF else int(monomer.count) for monomer in monomers)
        return Part(tuple(m.name for m in monomers), System(counts, rows, tuple(penalties), weights.per_merge), sites)

    @cached_property
    def index(self) -> dict[str, int]:
        return {name: m for m, name in enumerate(self.names)}

    def polymer(self, entries: Vector) -> Polymer:
        return Polymer(tuple((self.names[m], n) for m, n in entries))

    def vector(self, polymer: Polymer) -> Vector:
        return tuple((self.index[name], n) for name, n in polymer.monomers)


def connected(network: Network, monomers: Sequence[Monomer]) -> list[list[Monomer]]:
    """The groups of monomers that can form no bond with one another, each in the order given."""
    holders: dict[str, list[int]] = {}
    wanted = set()
    for m, monomer in enumerate(monomers):
        for site, net in monomer.net.items():
            holders.setdefault(site, []).append(m)
            if (net < 0) != (site in network.flipped):
                wanted.add(site)
    groups, seen = [], set()
    for first in range(len(monomers)):
        if first in seen:
            continue
        seen.add(first)
        group = [first]
        for m in group:
            for site in wanted.intersection(monomers[m].net):
                wanted.remove(site)
                fresh = [other for other in holders[site] if other not in seen]
                seen.update(fresh)
                group += fresh
        groups.append([monomers[m] for m in sorted(group)])
    return groups
