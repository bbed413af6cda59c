"""What intended polymers can turn into: the smallest face of the cone of self-saturated polymers that holds them.

A reaction conserves monomers, so it makes no polymer with a monomer that they lack. It conserves sites too. So where
none of them exposes a site, no product can: another would be short of it. Such a row is closed.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property

from tbnlang.model import INF, Count, Network, Polymer, Site, limits, monomer_totals, name_key
from tbnlang.solve.context import Context
from tbnlang.solve.exact.echelon import Echelon
from tbnlang.solve.split import find_split
from tbnlang.solve.system import Part, System, Vector, connected


@dataclass(frozen=True)
class Face:
    """A face of the cone. `network` has the monomers of the intended polymers, in the amounts that those hold."""

    network: Network
    intended: tuple[Polymer, ...]
    toeholds: tuple[str, ...]

    @staticmethod
    def of(network: Network, polymers: Mapping[Polymer, Count], breakable: Container[str]) -> Face:
        totals = monomer_totals(polymers)
        held = [monomer for monomer in network.monomers if monomer.name in totals]
        if (most := max((n for n in totals.values() if n != INF), default=0)) <= limits.COUNT:
            held = [replace(m, count=totals[m.name], concentration=None) for m in held]
        else:  # concentrations have no limit
            endless = most * limits.SITES_PER_MONOMER * len(held)
            held = [replace(m, count=1, concentration=Fraction(min(totals[m.name], endless))) for m in held]
        oriented = replace(network, monomers=tuple(held))
        loose = {site.name for polymer in polymers for site in oriented.unbound(polymer) if site.name in breakable}
        return Face(oriented, tuple(polymers), tuple(sorted(loose, key=name_key)))

    def around(self, polymer: Polymer) -> Face:
        """The parts that have this polymer's monomers. No reaction that makes those needs any other part."""
        groups = ({each.name for each in group} for group in connected(self.cone, self.cone.ordered))
        group = set[str]().union(*(group for group in groups if any(name in group for name, _ in polymer.monomers)))
        if len(group) in (0, len(self.part.names)):
            return self
        network = replace(self.network, monomers=tuple(m for m in self.network.monomers if m.name in group))
        return Face(network, tuple(p for p in self.intended if p.monomers[0][0] in group), self.toeholds)

    @cached_property
    def part(self) -> Part:
        """Without the toeholds."""
        whole, toeholds = Part.of(self.network, self.network.ordered), set(self.toeholds)
        kept = [r for r, sites in enumerate(whole.sites) if any(site not in toeholds for site, _ in sites)]
        system = System(whole.system.counts, tuple(whole.system.rows[r] for r in kept))
        return Part(whole.names, system, tuple(whole.sites[r] for r in kept))

    @cached_property
    def places(self) -> dict[Vector, int]:
        """The intended polymers, each with its position."""
        return {self.part.vector(polymer): i for i, polymer in enumerate(self.intended)}

    @cached_property
    def closed(self) -> frozenset[int]:
        system = self.part.system
        return frozenset(range(len(system.rows))) - {r for polymer in self.places for r, _ in system.exposure(polymer)}

    @cached_property
    def dimension(self) -> int:
        """The sum of the intended polymers is above 0 on every other row, so only the closed ones confine the face."""
        equations = Echelon()
        return len(self.part.names) - sum(equations.equate(self.part.system.rows[r], 0) for r in sorted(self.closed))

    @cached_property
    def cone(self) -> Network:
        """A network whose basis is that of the face. A closed row is there twice, once with each sign."""
        monomers = []
        for monomer, column in zip(self.network.ordered, self.part.system.columns, strict=True):
            sites = [(Site(f"+{r}", n < 0), abs(n)) for r, n in column]
            sites += [(Site(f"-{r}", n > 0), abs(n)) for r, n in column if r in self.closed]
            monomers.append(replace(monomer, sites=tuple(sites or [(Site("idle"), 1)])))
        return Network(tuple(monomers))

    @cached_property
    def polymer(self) -> Callable[[Vector], Polymer]:
        """One object for each, as reactions name the same polymers over and over."""
        return cache(self.part.polymer)

    def unbound(self, polymer: Polymer) -> list[Site]:
        return [site for site in self.network.unbound(polymer) if site.name not in self.toeholds]

    def halves(self, polymer: Polymer, context: Context) -> list[Polymer]:
        """Two that it can split into, or none."""
        found = find_split(self.part.system, self.part.vector(polymer), context) if polymer.size > 1 else None
        return list(map(self.polymer, found or ()))

    def has_monomers(self, polymer: Polymer) -> bool:
        return all(name in self.part.index for name, _ in polymer.monomers)

    def holds(self, polymer: Polymer) -> bool:
        if not self.has_monomers(polymer):
            return False
        return all(n > 0 and r not in self.closed for r, n in self.part.system.exposure(self.part.vector(polymer)))
