"""The master problem: equilibrium over a fixed list of polymers, which mixtures that are alike can share."""

from functools import cached_property

import numpy as np

from tbnlang.solve.context import Context
from tbnlang.solve.equilibrium.dual_newton import doubts, dual_newton
from tbnlang.solve.equilibrium.linear import ROUNDING, Hessian
from tbnlang.solve.equilibrium.refinement import Refined, refine
from tbnlang.solve.equilibrium.solved import Solved
from tbnlang.solve.matrices import Array, sparse
from tbnlang.solve.mixture import Mixture
from tbnlang.solve.portfolio import running

_LEAST_FELT = 1e-14  # of a total: the least stand-in that a sum in floats does not lose


class Master:
    """A list of polymers, of which `live` has those that are possible, over the monomers that are present.

    Unless it is the `whole` basis, each monomer also has two stand-ins for the polymers that were left out. One holds a
    copy and one gives one back. They cancel at the potentials of the search, and keep the potentials near those. All
    of each counts as error.
    """

    def __init__(self, mixture: Mixture, polymers: Array, whole: bool = False) -> None:
        self.polymers, self._possible = polymers, mixture.possible(polymers)
        self._missing, self._copies = mixture.missing(polymers[self._possible]), polymers
        self._offsets = mixture.offsets(polymers[self._possible])
        if not whole:
            every = sparse.eye_array(len(mixture.amounts), format="csr")[mixture.present]
            self._copies = sparse.vstack([polymers, every, -every], format="csr")
            self._possible = np.concatenate([self._possible, np.arange(polymers.shape[0], self._copies.shape[0])])
        self.live = self._copies[self._possible][:, mixture.present]
        self._hessian = Hessian(self.live)

    @cached_property
    def _sizes(self) -> Array:
        return abs(self.live)

    def energies(self, mixture: Mixture) -> Array:
        return mixture.breaking(self._missing) + self._offsets

    def _with_stand_ins(self, mixture: Mixture, centre: Array, left_out: Array) -> Array:
        return np.concatenate([self.energies(mixture), centre - left_out, -centre - left_out])

    def over_basis(self, mixture: Mixture, start: Array, context: Context) -> tuple[Solved, Array]:
        """The solution and its potentials."""
        energies, settled = self.energies(mixture), Refined(np.zeros(0), np.zeros(0), self._possible, None)
        if len(start):
            start = dual_newton(self._hessian, mixture.totals, energies, start, context)
            settled = self._refined(mixture, energies, self.live @ start - energies, 0, context)
        return self._solved(mixture, settled), start

    def potentials(self, mixture: Mixture, centre: Array, left_out: Array, start: Array, context: Context) -> Array:
        """In floats. `left_out` has the logarithm of the mole fraction of each monomer's stand-ins at the `centre`."""
        left_out = np.maximum(left_out, np.log(mixture.totals * _LEAST_FELT))
        energies, close = self._with_stand_ins(mixture, centre, left_out), np.exp(left_out) / mixture.totals
        return dual_newton(self._hessian, mixture.totals, energies, start, context, close)

    def over_pool(
        self, mixture: Mixture, centre: Array, left_out: Array, in_floats: bool, context: Context
    ) -> tuple[Solved, Array]:
        """The solution and its potentials."""
        totals, guessed = mixture.totals, 2 * len(centre)
        left_out = np.maximum(left_out, np.log(totals * _LEAST_FELT)) if in_floats else left_out
        energies = self._with_stand_ins(mixture, centre, left_out)
        close = np.exp(left_out) / totals if in_floats else None
        after = dual_newton(self._hessian, totals, energies, centre, context, close)
        logs = self.live @ after - energies
        if in_floats:
            rounding = ROUNDING * (self._sizes @ np.abs(after) + np.abs(energies))
            settled = Refined(logs, doubts(self._hessian, totals, logs, rounding, guessed), np.arange(len(logs)), None)
        else:
            settled = self._refined(mixture, energies, logs, guessed, context)
        return self._solved(mixture, settled), centre + settled.logs[-guessed:][: len(centre)] - left_out

    def _refined(self, mixture: Mixture, energies: Array, logs: Array, guessed: int, context: Context) -> Refined:
        with running(context, context.plan.refinement):
            return refine(self.live, mixture.amounts_present, mixture.water, energies, logs, context, guessed)

    def _solved(self, mixture: Mixture, settled: Refined) -> Solved:
        return Solved.of(mixture, self._copies, self.polymers.shape[0], self._possible, settled)
