"""Configurations: partitions of a network into polymers, and their energy."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from tbnlang.model.energy import Weights
from tbnlang.model.errors import TbnError
from tbnlang.model.network import INF, Count, Monomer, Network, Site
from tbnlang.model.polymer import Polymer


@dataclass(frozen=True, slots=True)
class Configuration:
    """A partition of a network into polymers.

    `bound` holds the polymers of two or more monomers, with their copies. Every other monomer is free.
    """

    network: Network = field(compare=False, repr=False)
    bound: tuple[tuple[Polymer, int], ...]

    @staticmethod
    def of(network: Network, polymers: Mapping[Polymer, Count]) -> Configuration:
        """The configuration with these polymers. It is an error if the network does not have their monomers."""
        check_supply(polymers, network.monomer)
        bound = [(polymer, int(copies)) for polymer, copies in polymers.items() if copies and polymer.size > 1]
        return Configuration(network, tuple(sorted(bound, key=lambda item: item[0].sort_key)))

    @property
    def free(self) -> dict[str, Count]:
        """The free copies of each monomer that has any."""
        return dict(self.free_in_turn()[1])

    def free_in_turn(self) -> tuple[int, Iterator[tuple[str, Count]]]:
        """How many monomers have free copies, and each with those. The first few take no look at all the others."""
        used, network = monomer_totals(dict(self.bound)), self.network
        spent = sum(n == network.by_name[name].count for name, n in used.items())
        left = ((monomer.name, monomer.count - used.get(monomer.name, 0)) for monomer in network.present)
        return len(network.present) - spent, (item for item in left if item[1])

    @property
    def polymers(self) -> tuple[tuple[Polymer, Count], ...]:
        """Every polymer with its copies, free monomers last."""
        return (*self.bound, *((Polymer(((name, 1),)), n) for name, n in self.free.items()))

    @property
    def merges(self) -> int:
        return sum(copies * (polymer.size - 1) for polymer, copies in self.bound)

    @property
    def unbound(self) -> list[tuple[Polymer, Site, int]]:
        """Each limiting site without a partner: its polymer, the site, and how many in all copies of that polymer."""
        return [
            (polymer, site, int(n * copies))
            for polymer, copies in self.polymers
            for site, n in self.network.unbound(polymer).items()
        ]

    def energy(self, weight: Fraction | Weights | None = None) -> Fraction:
        """Merges, plus `weight` for each bond short of the maximum."""
        weights = weight if isinstance(weight, Weights) else Weights(weight)
        unbound = () if weights.rigid else self.unbound
        return Fraction(self.merges + sum(n * (weights.of(site.name) or 0) for _, site, n in unbound))


def check_supply(polymers: Mapping[Polymer, Count], named: Callable[[str], Monomer]) -> None:
    """It is an error if these polymers cannot be made from the monomers' counts."""
    for polymer, copies in polymers.items():
        if copies != INF and (not isinstance(copies, int) or copies < 0):
            raise TbnError(f"a polymer's copies are a whole number from 0 up, not {copies}")
        if copies == INF and polymer.size > 1:
            raise TbnError("only a free monomer can have infinitely many copies")
    for name, needed in monomer_totals(polymers).items():
        if needed > (count := named(name).count):
            raise TbnError(f"this configuration uses {needed} of `{name}`, but the network has {count}")


def monomer_totals(polymers: Mapping[Polymer, Count]) -> dict[str, Count]:
    totals: dict[str, Count] = {}
    for polymer, copies in polymers.items():
        for name, n in polymer.monomers:
            totals[name] = INF if INF in (copies, totals.get(name)) else totals.get(name, 0) + n * copies
    return totals


def forbidden(configuration: Configuration, weights: Weights) -> list[tuple[Polymer, Site]]:
    """The unbound sites whose bonds cannot break."""
    return [(polymer, site) for polymer, site, _ in configuration.unbound if weights.of(site.name) is None]


def reaction(before: Configuration, after: Configuration) -> tuple[Counter[Polymer], Counter[Polymer]]:
    """What is used up, and what is made. Free monomers are told from the rest, as their counts may be infinite."""
    change = Counter(dict(after.bound))
    change.subtract(dict(before.bound))
    for polymer, copies in list(change.items()):
        if copies:
            for name, n in polymer.monomers:
                change[Polymer(((name, 1),))] -= n * copies
    return -change, +change
