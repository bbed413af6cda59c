"""Brute force, written from the definitions. It shares no code with the solvers.

A configuration here is a sorted tuple of polymers, free monomers included, and a polymer a sorted tuple of names.
"""

import heapq
import itertools
import math
from collections import Counter
from fractions import Fraction
from functools import cache


class Oracle:
    """An infinite count is stood in for by `plenty` copies, while the limiting sides are still decided by infinity."""

    def __init__(self, network, weight=None, plenty=4):
        """`weight` is one for all sites, or has `own` ones and one for the `others`."""
        self.weight = weight
        self.own, self.others = getattr(weight, "own", {}), getattr(weight, "others", weight)
        self.endless = {m.name for m in network.monomers if m.count == math.inf}
        self.counts = {m.name: plenty if m.name in self.endless else m.count for m in network.monomers}
        self.sites = {m.name: Counter({(s.name, s.starred): n for s, n in m.sites}) for m in network.monomers}
        self.signs = {}
        for site in {name for sites in self.sites.values() for name, _ in sites}:
            total = sum(self._net(m, site) * (10**9 if m in self.endless else n) for m, n in self.counts.items())
            self.signs[site] = -1 if total < 0 else 1
        self.missing = cache(self._missing)
        self.splits = cache(self._splits)

    def _net(self, monomer, site):
        return self.sites[monomer][site, False] - self.sites[monomer][site, True]

    def _missing(self, polymer):
        totals = {site: sign * sum(self._net(m, site) for m in polymer) for site, sign in self.signs.items()}
        return [(self.own.get(site, self.others), -n) for site, n in totals.items() if n < 0]

    def broken(self, polymer):
        return sum(n for _, n in self.missing(polymer))

    def allowed(self, polymer):
        return all(weight is not None for weight, _ in self.missing(polymer))

    def _splits(self, polymer):
        """Every way to cut a polymer in two that the regime allows."""
        found = set()
        for first in submultisets(polymer):
            second = minus(polymer, first)
            if first and second and self.allowed(first) and self.allowed(second):
                found.add(tuple(sorted((first, second))))
        return found

    def configurations(self):
        """Those that leave unbound only sites with a weight."""

        @cache
        def partitions(left):
            if not left:
                return {()}
            found = set()
            for others in submultisets(left[1:]):
                polymer = (left[0], *others)
                if self.allowed(polymer):
                    found |= {tuple(sorted((polymer, *rest))) for rest in partitions(minus(left, polymer))}
            return found

        return partitions(tuple(sorted(Counter(self.counts).elements())))

    def merges(self, configuration):
        return sum(len(polymer) - 1 for polymer in configuration)

    def energy(self, configuration):
        missing = (item for polymer in configuration for item in self.missing(polymer))
        return Fraction(self.merges(configuration)) + sum((weight or 0) * n for weight, n in missing)

    def lowest(self, test=lambda configuration: True):
        """The least energy among the configurations that pass, and all that have it."""
        passing = [c for c in self.configurations() if test(c)]
        least = min(map(self.energy, passing), default=None)
        return least, {c for c in passing if self.energy(c) == least}

    def locally_stable(self, configuration):
        return not any(self.splits(polymer) for polymer in configuration)

    def basis(self, max_size):
        """The self-saturated polymers that cannot be split, up to a size, whatever the counts."""
        sizes = range(1, max_size + 1)
        polymers = (p for k in sizes for p in itertools.combinations_with_replacement(sorted(self.sites), k))
        return {p for p in polymers if not self.broken(p) and not self.splits(p)}

    def bonds(self, polymer):
        """How many of each site."""
        held = sum((self.sites[m] for m in polymer), Counter())
        return {site: min(held[site, False], held[site, True]) for site in self.signs}

    def unsaturated_basis(self, max_size):
        """The allowed polymers that lose a bond in every split."""

        def splits_freely(polymer):
            whole = sum(self.bonds(polymer).values())
            halves = ((half, minus(polymer, half)) for half in submultisets(polymer))
            return any(a and b and sum((*self.bonds(a).values(), *self.bonds(b).values())) == whole for a, b in halves)

        sizes = range(1, max_size + 1)
        polymers = (p for k in sizes for p in itertools.combinations_with_replacement(sorted(self.sites), k))
        return {p for p in polymers if self.allowed(p) and not splits_freely(p)}

    def neighbours(self, configuration):
        for i, polymer in enumerate(configuration):
            rest = configuration[:i] + configuration[i + 1 :]
            for halves in self.splits(polymer):
                yield tuple(sorted(rest + halves))
            for j in range(i, len(rest)):
                yield tuple(sorted((*rest[:j], *rest[j + 1 :], tuple(sorted(polymer + rest[j])))))

    def barrier(self, start, is_goal):
        """The least height of any path from `start` to a goal, or None."""
        heap, seen = [(self.energy(start), start)], {start}
        while heap:
            peak, configuration = heapq.heappop(heap)
            if is_goal(configuration):
                return peak - self.energy(start)
            for other in set(self.neighbours(configuration)) - seen:
                seen.add(other)
                heapq.heappush(heap, (max(peak, self.energy(other)), other))
        return None

    def read(self, configuration):
        """One of the product's configurations in this module's form."""
        bound = [flat(polymer) for polymer, copies in configuration.bound for _ in range(copies)]
        free = Counter(self.counts)
        free.subtract(name for polymer in bound for name in polymer)
        return tuple(sorted(bound + [(name,) for name in free.elements()]))


def flat(polymer):
    return tuple(sorted(name for name, n in polymer.monomers for _ in range(n)))


def minus(whole, part):
    return tuple(sorted((Counter(whole) - Counter(part)).elements()))


def submultisets(items):
    tally = sorted(Counter(items).items())
    for picks in itertools.product(*(range(n + 1) for _, n in tally)):
        yield tuple(name for (name, _), k in zip(tally, picks, strict=True) for _ in range(k))
