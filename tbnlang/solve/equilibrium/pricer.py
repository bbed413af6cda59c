"""Finds the polymers that a pool lacks at some potentials, and says at which others that search still holds."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tbnlang.solve.colgen.growth import Charges, Growth
from tbnlang.solve.colgen.scaling import IterativeScaling
from tbnlang.solve.context import Context
from tbnlang.solve.matrices import Array, sparse
from tbnlang.solve.mixture import Mixture
from tbnlang.solve.system import Vector

SPARE = 1.0  # searched past what is needed, so that a slight move of the prices calls for no new search
_CHEAP = 200_000  # monomers in all the polymers that a search tried: the next can go all the way in about a second
# polymers tried with each monomer: in a long row of gates, a deeper search takes only a few times more
_UNCROWDED = 500
_FEW_STALE = 0.2  # of the monomers: a search from more takes nearly as long as one from all


class Search(NamedTuple):
    """One that has ended. It found every polymer within `SPARE` of the `ceilings`, having `tried` so many."""

    potentials: Array
    charges: Array
    ceilings: Array
    tried: Array
    short: Array = None  # the charges for missing bonds

    def kept(self, mixture: Mixture, potentials: Array) -> Array:
        """For a mixture near that of the search: the least part of its price that a polymer keeps, by its monomers.

        It is 0 for a monomer that can now expose a site which no polymer could.
        """
        origin, kept = mixture.origin, np.minimum(1 - (potentials - self.potentials) / self.charges, 1)
        assert origin is not None
        shares = np.where((mixture.turned | origin.closed) & ~mixture.closed, 0.0, 1.0)
        weaker = np.flatnonzero(mixture.costs < origin.costs)
        shares[weaker] = 1 - (origin.costs[weaker] - mixture.costs[weaker]) / self.short[weaker]
        if len(changed := np.flatnonzero(shares < 1)):
            sides = sparse.diags_array(np.where(np.isinf(mixture.costs[changed]), 1.0, -1.0)) @ mixture.rows[changed]
            rows, monomers = sides.maximum(0)[:, mixture.present].nonzero()
            np.minimum.at(kept, monomers, shares[changed][rows])
        return np.maximum(kept, 0)

    @property
    def is_cheap(self) -> bool:
        return bool(self.tried.sum() < max(_CHEAP, _UNCROWDED * len(self.tried)))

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

    def __init__(self, mixture: Mixture, origin: TubePricer | None = None) -> None:
        """It starts with the polymers of the `origin`."""
        self._mixture, self._origin = mixture, origin
        self.polymers: set[Vector] = origin.polymers.copy() if origin else set()
        self.copies: Array = origin.copies if origin else mixture.matrix(())  # in the order in which they came
        self._charged: tuple[Array, Charges] | None = None
        self._paused: tuple[tuple[Charges, list[float]], Growth] | None = None

    @cached_property
    def _scaling(self) -> IterativeScaling:
        mixture = self._mixture
        scaling = IterativeScaling(mixture.rows[:, mixture.present], mixture.costs, mixture.closed)
        if self._origin:
            scaling.site_duals += np.where(mixture.turned, -1, 1) * self._origin._scaling.site_duals
        return scaling

    def admit(self, polymers: list[Vector]) -> None:
        """They have to be new."""
        if polymers:
            self.polymers.update(polymers)
            self.copies = sparse.vstack([self.copies, self._mixture.matrix(tuple(polymers))], format="csr")

    def charges(self, potentials: Array, context: Context) -> Charges:
        if self._charged is None or self._charged[0] is not potentials:
            self._charged = potentials, self._scaling.charges(-potentials, context.budget)
        return self._charged[1]

    def exhaustive(
        self, potentials: Array, ceilings: Array, most_steps: int, context: Context, barred: Sequence[int] = ()
    ) -> Search:
        """Among the polymers that hold none of the `barred` monomers."""
        charges = self.charges(potentials, context)
        each = np.array(charges.monomers)
        each[list(barred)] = math.inf
        tried = self.add(charges._replace(monomers=each.tolist()), ceilings + SPARE, most_steps, context)
        return Search(potentials, each, ceilings, np.maximum(tried, 1), np.array(charges.short))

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
