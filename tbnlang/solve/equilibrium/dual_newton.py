"""The dual Newton method (Dirks et al., 2007). It is sure of its way from any start, but sees only abundant polymers.

x(P) = exp(λ·P − G(P)/RT), where λ minimises the convex function Σ x(P) − λ·totals, whose gradient is the error in
conserving each monomer. A damped Newton method finds it.
"""

import math

import numpy as np

from tbnlang.solve.context import Context
from tbnlang.solve.equilibrium.linear import MARGIN, Hessian, probes
from tbnlang.solve.matrices import Array

_CLOSE_ENOUGH = 1e-6  # from here refinement needs a step or two for what this one can see
_ITERATIONS = 200  # several times what a mixture takes if it can conserve its monomers at all


def lowered(copies: Array, totals: Array, energies: Array, potentials: Array) -> Array:
    """Potentials under which no polymer is above the largest total. Each monomer gives way for its worst polymer."""
    excess = (copies @ potentials - energies - math.log(totals.max())) / copies.sum(axis=1)
    over, drops = np.flatnonzero(excess > 0), np.zeros(len(totals))
    rows, monomers = copies[over].nonzero()
    np.maximum.at(drops, monomers, excess[over][rows])
    return potentials - drops


def dual_newton(
    hessian: Hessian, totals: Array, energies: Array, potentials: Array, context: Context, close: Array = None
) -> Array:
    """Better potentials than these. `close` has the relative error that will do for each monomer."""
    close = _CLOSE_ENOUGH if close is None else close
    copies, transposed = hessian.copies, hessian.transposed
    best, least = potentials, math.inf
    for _ in range(_ITERATIONS):
        context.check()
        logs = copies @ potentials - energies
        fractions = np.exp(logs)
        gradient = transposed @ fractions - totals
        if (residual := float(np.abs(gradient / totals / close).max())) < least:
            best, least = potentials, residual
        if not 1 < residual < math.inf:
            break
        context.progress.bound = f"error {np.abs(gradient / totals).max():.0e}"
        # The extra diagonal bounds a step while polymers underflow, and settles directions that change nothing.
        damping = np.abs(gradient) / 100 + totals * 1e-20
        direction = -hessian.solve(fractions, gradient[:, None], damping, totals.min())[:, 0]
        potentials = potentials + direction * _step(logs, copies @ direction, gradient @ direction)
    return best


def doubts(hessian: Hessian, totals: Array, logs: Array, rounding: Array, guessed: int) -> Array:
    """How far each logarithm may be off. The last `guessed` rows, two for each monomer, may be wholly wrong."""
    copies, fractions = hessian.copies, np.exp(logs)
    left_out = fractions[-guessed:].reshape(2, -1).sum(axis=0)

    def errors(unknown: Array) -> Array:
        pushes = np.column_stack([hessian.transposed @ fractions - totals, probes(unknown)])
        moves = np.abs(copies @ hessian.solve(fractions, pushes))
        return np.nan_to_num(moves[:, 0] + MARGIN * (moves[:, 1:].max(axis=1) + rounding), nan=math.inf)

    if not len(rows := np.flatnonzero((first := errors(left_out))[:-guessed] > 1)):
        return first
    loose = copies[rows]
    # Such a polymer is past the linear estimate. It may take up all that is left out of its monomers, and others too.
    rise = np.minimum(loose @ left_out, np.minimum.reduceat(totals[loose.indices], loose.indptr[:-1]))
    np.maximum.at(left_out, loose.indices, np.repeat(rise, np.diff(loose.indptr)))
    return errors(left_out)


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
