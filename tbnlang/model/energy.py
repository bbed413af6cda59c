"""What a configuration costs: one for each merge, and its site's weight for each missing bond. And the solvent."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property


@dataclass(frozen=True)
class Weights:
    """The energies of missing bonds.

    A site has its `own` weight, or else `others`. One with no weight cannot be left unbound.

    The sites `from_bonds` got theirs from a bond energy. Solvers work in costs: energies times `per_merge`, which
    makes them whole.
    """

    others: Fraction | None = None
    own: Mapping[str, Fraction | None] = field(default_factory=dict, hash=False)
    from_bonds: frozenset[str] = frozenset()

    @cached_property
    def rigid(self) -> bool:
        """Whether no bond can break, so that only saturated configurations count and energy is merges."""
        return all(weight is None for weight in (self.others, *self.own.values()))

    @cached_property
    def per_merge(self) -> int:
        return math.lcm(*(weight.denominator for weight in (self.others, *self.own.values()) if weight))

    @property
    def some_below_a_merge(self) -> bool:
        return any(weight is not None and weight < 1 for weight in (self.others, *self.own.values()))

    def of(self, site: str) -> Fraction | None:
        return self.own.get(site, self.others)

    def cost(self, energy: Fraction) -> int:
        return energy.numerator * self.per_merge // energy.denominator

    def energy(self, cost: int) -> Fraction:
        return Fraction(cost, self.per_merge)


RIGID = Weights()


def thermal_energy(celsius: float) -> float:
    """RT, in kcal/mol."""
    return 0.001987204259 * (celsius + 273.15)


def water(celsius: float) -> float:
    """The molarity of water, from the density formula of Tanaka et al. (2001)."""
    t = celsius
    return 999.974950 * (1 - (t - 3.983035) ** 2 * (t + 301.797) / 522528.9 / (t + 69.34881)) / 18.0152
