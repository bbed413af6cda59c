"""What a configuration costs: one for each merge, and its site's weight for each missing bond."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property


@dataclass(frozen=True)
class Weights:
    """A site has its `own` weight, or else `others`. One with no weight cannot be left unbound.

    Solvers work in costs: energies times `per_merge`, which makes them whole.
    """

    others: Fraction | None = None
    own: Mapping[str, Fraction] = field(default_factory=dict)

    @cached_property
    def rigid(self) -> bool:
        """Whether no bond can break, so that only saturated configurations count and energy is merges."""
        return self.others is None and not self.own

    @cached_property
    def per_merge(self) -> int:
        return math.lcm(*(weight.denominator for weight in (self.others or 0, *self.own.values())))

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
