"""Finds the polymers that a pool lacks at some potentials, and says at which others that search still holds."""

import math
from typing import NamedTuple

import numpy as np

from tbnlang.solve.colgen.growth import Charges, Growth
from tbnlang.solve.colgen.scaling import IterativeScaling
from tbnlang.solve.context import Context
from tbnlang.solve.equilibrium.linear import Array
from tbnlang.solve.equilibrium.mixture import Mixture
from tbnlang.solve.matrices import sparse
from tbnlang.solve.system import Vector

SPARE = 1.0  # searched past what is needed, so that a slight move of the prices calls for no new search
_CHEAP = 200_000  # monomers in all the polymers that a search tried: the next can go all the way in about a second
_FEW_STALE = 0.2  # of the monomers: a search from more takes nearly as long as one from all


class Search(NamedTuple):
    """One that has ended. It found every polymer within `SPARE` of the `ceilings`, having `tried` so many."""

    potentials: Array
    charges: Array
    ceilings: Array
    tried: Array

    @property
    def is_cheap(self) -> bool:
        return bool(self.tried.sum() < _CHEAP)

    def stale(self, potentials: Array) -> Array:
        """The monomers that have become too much cheaper since. The search still holds for polymers without them.

        No polymer's price has fallen by a larger part of itself than the charge of one of its monomers has.
        """
        return (potentials - self.potentials) * (self.ceilings.max() + SPARE) > SPARE * self.charges

    def is_outdated(self, potentials: Array) -> bool:
        """Whether prices have moved too far for its count of what it left out, or for mending it here and there."""
        return bool(np.abs(potentials - self.potentials).max() > SPARE or self.stale(potentials).mean() > _FEW_STALE)

    def covers(self, ceilings: Array, potentials: Array) -> bool:
        return bool((ceilings <= self.ceilings).all() and not self.stale(potentials).any())


class TubePricer:
    """A pricer by `Growth`, which adds to `polymers`. Its arrays are over the monomers that are present.

    A search that gives up goes on from there, if it is the next to be asked for.
    """

    def __init__(self, mixture: Mixture) -> None:
        self._mixture, self.polymers = mixture, set[Vector]()
        self.copies = mixture.matrix(())  # a row for each, in the order in which they came
        self._scaling = IterativeScaling(mixture.rows[:, mixture.present], mixture.costs, mixture.closed)
        self._charged: tuple[Array, Charges] | None = None
        self._paused: tuple[tuple[Charges, list[float]], Growth] | None = None

    def admit(self, polymers: list[Vector]) -> None:
        """They have to be new."""
        if polymers:
            self.polymers.update(polymers)
            self.copies = sparse.vstack([self.copies, self._mixture.matrix(tuple(polymers))], format="csr")

    def charges(self, potentials: Array, context: Context) -> Charges:
        if self._charged is None or self._charged[0] is not potentials:
            self._charged = potentials, self._scaling.charges(-potentials, context.budget)
        return self._charged[1]

    def exhaustive(self, potentials: Array, ceilings: Array, most_steps: int, context: Context) -> Search:
        charges = self.charges(potentials, context)
        tried = self.add(charges, ceilings + SPARE, most_steps, context)
        return Search(potentials, np.array(charges.monomers), ceilings, np.maximum(tried, 1))

    def add(
        self, charges: Charges, ceilings: Array, most_steps: int, context: Context, enough: float = math.inf
    ) -> Array:
        """The polymers under the ceilings, or `enough` of them. It returns how many were tried with each monomer."""
        mixture = self._mixture
        each, tops = np.full(len(mixture.amounts), math.inf), np.full(len(mixture.amounts), -math.inf)
        each[mixture.present], tops[mixture.present] = charges.monomers, ceilings
        asked = charges._replace(monomers=each.tolist()), tops.tolist()
        if self._paused is None or self._paused[0] != asked:
            self._paused = asked, Growth(mixture.part.system, asked[0], context.budget, self.polymers)
        growth = self._paused[1]
        self.admit(growth.run(asked[1], most_steps, enough))
        self._paused, context.progress.found = None, len(self.polymers)
        return np.array(growth.tried)[mixture.present]
