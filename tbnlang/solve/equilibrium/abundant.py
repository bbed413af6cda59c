"""The first stage, which is sure of its way from any start but sees only the abundant polymers.

x(P) = exp(λ·P − G(P)/RT), where λ minimises the convex function Σ x(P) − λ·totals, whose gradient is the error in
conserving each monomer. A damped Newton method finds it.
"""

import math

import numpy as np
from scipy import sparse

from tbnlang.solve.budget import Budget
from tbnlang.solve.equilibrium.linear import Array, solve

_CLOSE_ENOUGH = 1e-6  # from here the second stage needs a step or two for what this one can see
_ITERATIONS = 200  # several times what a mixture takes if it can conserve its monomers at all
_NEGLIGIBLE = 1e-18  # below the rounding of any sum that it would be part of


def approach(copies: Array, totals: Array, energies: Array, budget: Budget) -> Array:
    """The logarithms of the polymers' mole fractions."""
    transposed, sizes = copies.T.tocsr(), copies.sum(axis=1)
    potentials = np.log(totals)
    potentials -= max(float(((copies @ potentials - energies - math.log(totals.max())) / sizes).max()), 0.0)
    best, least = copies @ potentials - energies, math.inf
    for _ in range(_ITERATIONS):
        budget.check()
        logs = copies @ potentials - energies
        fractions = np.exp(logs)
        gradient = transposed @ fractions - totals
        if (residual := float(np.abs(gradient / totals).max())) < least:
            best, least = logs, residual
        if not _CLOSE_ENOUGH < residual < math.inf:
            break
        budget.bound = f"error {residual:.0e}"
        # A polymer far below every total changes no step, and in a large basis most are.
        felt = np.flatnonzero(fractions * sizes**2 > totals.min() * _NEGLIGIBLE)
        some = copies[felt]
        hessian = some.T @ (sparse.diags_array(fractions[felt]) @ some)
        # The extra diagonal bounds a step while polymers underflow, and settles directions that change nothing.
        damping = np.abs(gradient) / 100 + hessian.diagonal() * 1e-13 + totals * 1e-20
        scale = sparse.diags_array((hessian.diagonal() + damping) ** -0.5)
        direction = -(scale @ solve(scale @ (hessian + sparse.diags_array(damping)) @ scale, scale @ gradient))
        potentials = potentials + direction * _step(logs, copies @ direction, gradient @ direction)
    return best


def _step(logs: Array, changes: Array, slope: float) -> float:
    """A length that lowers the function well. Only its change is summed, so that pM is not lost beside mM."""
    fractions = np.exp(logs)

    def gain(length: float) -> float:
        moves = length * changes
        if (logs + moves).max() > 100:  # far past any mole fraction, and short of overflow
            return math.inf
        grown = np.where(moves < 1, fractions * np.expm1(np.minimum(moves, 1)), np.exp(logs + moves) - fractions)
        return float((grown - fractions * moves).sum() + length * slope)

    length = 1.0
    while gain(length) > length * slope / 10 and length > 1e-12:  # a tenth of what the slope promises (Armijo)
        length /= 2
    while 1 <= length < 64 and gain(2 * length) < gain(length):  # from far above, a Newton step is only one unit
        length *= 2
    return length
