"""A network in a tube, and the energy of each of its polymers."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from tbnlang.model import Network, TbnError, Weights
from tbnlang.model.energy import thermal_energy, water
from tbnlang.model.units import DEFAULT_UNIT
from tbnlang.solve.matrices import Array, matrix
from tbnlang.solve.pairings import log_pairings
from tbnlang.solve.system import UNCAPPED, Caps, Part, Vector

_LEAST_MOLAR, _MOST_MOLAR = Fraction(1, 10**100), 10**6  # so that Newton's method stays inside the range of a float
_NEARLY_BALANCED = 1e-9  # of the sites in a row: far above what rounding can do to their sum


@dataclass(frozen=True)
class Mixture:
    """A network in a tube.

    `penalty` is the free energy at 37 °C and the enthalpy of one association. Each polymer of two or more monomers
    pays `given_back` once. These and `bonds` are in kcal/mol. With `pairings`, each has its statistical factor.

    A matrix of `copies` has a row for each polymer, and a column for each monomer in canonical order.

    One that is `nearby` another has the rows of its `origin`. Only those that cannot break follow the limiting side.
    """

    network: Network
    temperature: float = 37.0
    penalty: tuple[float, float] | None = None
    unit: str = DEFAULT_UNIT
    engine: str = "auto"
    caps: Caps = UNCAPPED
    bonds: Mapping[str, Fraction] = field(default_factory=dict)
    given_back: float = 0.0
    pairings: bool = False
    origin: Mixture | None = field(default=None, compare=False, repr=False)

    def nearby(self, amounts: Mapping[str, Fraction], bonds: Mapping[str, Fraction]) -> Mixture:
        """With some amounts or bonds changed. The same monomers have to be present, and the same bonds breakable."""
        monomers = (
            replace(m, concentration=amounts[m.name]) if m.name in amounts else m for m in self.network.monomers
        )
        network = replace(self.network, monomers=tuple(monomers)) if amounts else self.network
        return replace(self, network=network, bonds={**self.bonds, **bonds} if bonds else self.bonds, origin=self)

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

    @property
    def per_polymer(self) -> float:
        """By how much G/RT falls when a polymer splits in two, of which neither is a free monomer."""
        return self.per_merge - self.given_back / thermal_energy(self.temperature)

    @cached_property
    def amounts(self) -> list[Fraction]:
        for monomer in self.network.ordered:
            if not self.origin and monomer.concentration and not _LEAST_MOLAR <= monomer.concentration <= _MOST_MOLAR:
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
    def _excess(self) -> Array:
        """The sign of each row's sum over the tube, exactly. They are the origin's rows, if there is one."""
        first, amounts = self.origin or self, np.zeros(len(self.amounts))
        amounts[self.present] = self.totals
        sums, rows = first.rows @ amounts, first.part.system.rows
        close = np.isinf(self.costs) & (np.abs(sums) <= _NEARLY_BALANCED * (first._sizes @ amounts))
        for r in np.flatnonzero(close).tolist():
            sums[r] = _sign_of_sum(rows[r], self.amounts)
        return np.sign(sums)

    @cached_property
    def _sizes(self) -> Array:
        return abs(self.rows)

    @cached_property
    def turned(self) -> Array:
        """The rows that have the other sign in the origin."""
        return (self._excess < 0) & np.isinf(self.costs)

    @cached_property
    def part(self) -> Part:
        if self.origin is None:
            return Part.of(self.network, self.network.ordered, Weights(own=dict.fromkeys(self.bonds, Fraction(0))))
        part = self.origin.part
        if not self.turned.any():
            return part
        pairs = zip(part.system.rows, self.turned.tolist(), strict=True)
        rows = tuple(tuple([(m, -n) for m, n in row]) if turned else row for row, turned in pairs)
        return replace(part, system=replace(part.system, rows=rows))

    @cached_property
    def rows(self) -> Array:
        return self.origin.rows if self.origin and not self.turned.any() else self.matrix(self.part.system.rows)

    @cached_property
    def costs(self) -> Array:
        """What each unit by which a row is short adds to G/RT. It is infinite if the row cannot break."""
        if self.origin and self.bonds is self.origin.bonds:
            return self.origin.costs
        part = (self.origin or self).part
        costs = np.full(len(part.sites), math.inf)
        for r in part.system.breakable:
            costs[r] = math.fsum(-n * float(self.bonds[site]) for site, n in part.sites[r])
        return costs / thermal_energy(self.temperature)

    @cached_property
    def closed(self) -> Array:
        """The rows that cannot break and that balance exactly. What one polymer exposed, another would be short of."""
        return (self._excess == 0) & np.isinf(self.costs)

    @property
    def is_like_its_origin(self) -> bool:
        """Whether the same polymers are possible in both."""
        return self.origin is not None and not self.turned.any() and bool((self.closed == self.origin.closed).all())

    def matrix(self, vectors: Sequence[Vector]) -> Array:
        return matrix(vectors, len(self.amounts))

    def possible(self, copies: Array) -> Array:
        """The polymers that neither hold an absent monomer nor expose a closed row. The others have none."""
        form = np.array([not amount for amount in self.amounts], float) + self.closed.astype(float) @ self.rows
        possible = copies @ form == 0
        if self.origin:  # they can come from a tube whose limiting sides are others
            possible &= (copies @ -self.rows[np.flatnonzero(np.isinf(self.costs))].T).maximum(0).sum(axis=1) == 0
        return np.flatnonzero(possible)

    def missing(self, copies: Array) -> Array:
        """The units by which each polymer is short, with a column for each row that can break."""
        return (copies @ -self.rows[np.flatnonzero(np.isfinite(self.costs))].T).maximum(0)

    def offsets(self, copies: Array) -> Array:
        """The part of each polymer's `energies` that is not from bonds."""
        offsets = self.offsets_by_size(copies.sum(axis=1))
        return offsets - log_pairings(self.network, copies) if self.pairings else offsets

    def offsets_by_size(self, sizes: Array) -> Array:
        """The same without `pairings`."""
        return np.where(sizes == 1, -self.per_merge, -self.per_polymer)

    def energies(self, copies: Array) -> Array:
        """G/RT, less a part that is linear in the monomers and so changes no concentration."""
        return self.breaking(self.missing(copies)) + self.offsets(copies)

    def breaking(self, missing: Array) -> Array:
        return missing @ self.costs[np.isfinite(self.costs)]

    def free_energies(self, copies: Array) -> Array:
        """G, in kcal/mol. The linear part counts a bond for every limiting site, and a merge for every monomer."""
        flipped, thermal = self.network.flipped, thermal_energy(self.temperature)
        bound = [
            float(sum(self.bonds.get(s.name, 0) * n for s, n in monomer.sites if s.starred != (s.name in flipped)))
            for monomer in self.network.ordered
        ]
        return copies @ (np.array(bound) + self.per_merge * thermal) + self.energies(copies) * thermal


def _sign_of_sum(row: Vector, amounts: Sequence[Fraction]) -> int:
    common = math.lcm(*(amounts[m].denominator for m, _ in row))
    total = sum(n * amounts[m].numerator * (common // amounts[m].denominator) for m, n in row)
    return (total > 0) - (total < 0)
