"""A network in a tube, and the energy of each of its polymers."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

import numpy as np

from tbnlang.model import Network, TbnError, Weights
from tbnlang.model.energy import thermal_energy, water
from tbnlang.model.units import DEFAULT_UNIT
from tbnlang.solve.colgen.scaling import matrix
from tbnlang.solve.equilibrium.linear import Array
from tbnlang.solve.system import UNCAPPED, Caps, Part, Vector

_LEAST_MOLAR, _MOST_MOLAR = Fraction(1, 10**100), 10**6  # so that Newton's method stays inside the range of a float


@dataclass(frozen=True)
class Mixture:
    """A network in a tube.

    `penalty` is the free energy at 37 °C and the enthalpy of one association. It and `bonds` are in kcal/mol.

    A matrix of `copies` has a row for each polymer, and a column for each monomer in canonical order.
    """

    network: Network
    temperature: float = 37.0
    penalty: tuple[float, float] | None = None
    unit: str = DEFAULT_UNIT
    engine: str = "auto"
    caps: Caps = UNCAPPED
    bonds: Mapping[str, Fraction] = field(default_factory=dict)

    @property
    def water(self) -> float:
        return water(self.temperature)

    @property
    def per_merge(self) -> float:
        """G/RT for each monomer of a polymer after the first."""
        if self.penalty is None:
            return 0.0
        (g, h), kelvin = self.penalty, self.temperature + 273.15
        return ((g - h) * kelvin / 310.15 + h) / thermal_energy(self.temperature) - math.log(self.water)

    @cached_property
    def amounts(self) -> list[Fraction]:
        for monomer in self.network.ordered:
            if monomer.concentration and not _LEAST_MOLAR <= monomer.concentration <= _MOST_MOLAR:
                raise TbnError(
                    f"the concentration of `{monomer.name}` is past the limit: it goes from 1e-100 M to 1e6 M"
                )
        return [monomer.concentration or Fraction(0) for monomer in self.network.ordered]

    @property
    def amounts_present(self) -> list[Fraction]:
        return [amount for amount in self.amounts if amount]

    @cached_property
    def present(self) -> Array:
        return np.flatnonzero([bool(amount) for amount in self.amounts])

    @cached_property
    def totals(self) -> Array:
        """The mole fractions of the monomers that are present."""
        return np.array([float(amount) for amount in self.amounts_present]) / self.water

    @cached_property
    def part(self) -> Part:
        return Part.of(self.network, self.network.ordered, Weights(own=dict.fromkeys(self.bonds, Fraction(0))))

    @cached_property
    def rows(self) -> Array:
        return self.matrix(self.part.system.rows)

    @cached_property
    def costs(self) -> Array:
        """What each unit by which a row is short adds to G/RT. It is infinite if the row cannot break."""
        costs = np.full(len(self.part.sites), math.inf)
        for r in self.part.system.breakable:
            costs[r] = float(sum(-self.bonds[site] * n for site, n in self.part.sites[r]))
        return costs / thermal_energy(self.temperature)

    @cached_property
    def closed(self) -> Array:
        """The rows that cannot break and that balance exactly. What one polymer exposed, another would be short of."""
        balanced = [not sum(n * self.amounts[m] for m, n in row) for row in self.part.system.rows]
        return np.array(balanced, bool) & np.isinf(self.costs)

    def matrix(self, vectors: tuple[Vector, ...]) -> Array:
        return matrix(vectors, len(self.amounts))

    def possible(self, copies: Array) -> Array:
        """The polymers that neither hold an absent monomer nor expose a closed row. The others have none."""
        form = np.array([not amount for amount in self.amounts], float) + self.closed.astype(float) @ self.rows
        return np.flatnonzero(copies @ form == 0)

    def energies(self, copies: Array) -> Array:
        """G/RT, less a part that is linear in the monomers and so changes no concentration."""
        weak = np.flatnonzero(np.isfinite(self.costs))
        return (copies @ -self.rows[weak].T).maximum(0) @ self.costs[weak] - self.per_merge

    def free_energies(self, copies: Array) -> Array:
        """G, in kcal/mol. The linear part counts a bond for every limiting site, and a merge for every monomer."""
        flipped, thermal = self.network.flipped, thermal_energy(self.temperature)
        bound = [
            float(sum(self.bonds.get(s.name, 0) * n for s, n in monomer.sites if s.starred != (s.name in flipped)))
            for monomer in self.network.ordered
        ]
        return copies @ (np.array(bound) + self.per_merge * thermal) + self.energies(copies) * thermal
