"""Refinement in logarithms, which settles every polymer against its own size, however rare it is.

The components are the basis species of chemical speciation, switched as in Bethke (2008), chapter 5.

Each component's equation is written as two sums of positive terms, and solved as log(left) = log(right). Only
logarithms are kept, so nothing underflows, and a start that is a thousand powers of ten off is one step away.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from tbnlang.solve.context import Context
from tbnlang.solve.equilibrium.components import Components
from tbnlang.solve.equilibrium.linear import MARGIN, ROUNDING, probes, product, solve
from tbnlang.solve.matrices import Array, sparse

_NEGLIGIBLE = 1e-18  # a term that is this part of its sum changes no step
_OVERTAKEN = 2.0  # a polymer this far above one of its components, in logarithms, calls for new components
_UNFELT = 50.0  # in logarithms: a million polymers this far below a component add less than its rounding
_ROUNDS = 100  # random mixtures take fewer than ten
_HALVINGS = 4  # a Newton step that has to be shorter does less good than a sweep
_WORTH_A_STEP = 1e-12  # no digit past the twelfth is shown


@dataclass(frozen=True)
class Refined:
    """A solution.

    `logs` are of mole fractions, and -inf for none at all. Each may be off by its `errors`, which can be inf.
    `components` are over the polymers `live`, and are None if there is no solution.
    """

    logs: Array
    errors: Array
    live: Array
    components: Components | None


class _Linearised(NamedTuple):
    """The equations near a point. `weights` has each polymer's part of each. The last two bound the rounding."""

    jacobian: Array
    weights: Array
    in_logs: Array
    in_sums: Array


class _Equations:
    """Conservation in the logarithms of the components. A total is one more term, which those do not change."""

    def __init__(self, components: Components, logs: Array, energies: Array, log_water: float) -> None:
        self.shares, self._spanning = components.shares, components.spanning
        self._offsets = self.shares @ energies[components.rows] - energies
        self._sizes = abs(self.shares)
        self._rounded = self._sizes @ np.abs(energies[components.rows]) + np.abs(energies)
        self._totals = np.array([exact_log(abs(total)) - log_water if total else 0 for total in components.totals])
        signs = sparse.diags_array([float((total < 0) - (total > 0)) for total in components.totals]).tocsr()
        # In a large basis most polymers are far below every component. They are left out, unless a side needs them.
        self._log_sizes = np.log(self._sizes.sum(axis=1))
        near = logs + self._log_sizes > logs[components.rows].min() - _UNFELT - _OVERTAKEN
        for self._felt in (near, np.full(len(near), True)):
            felt = sparse.diags_array(self._felt.astype(float)).tocsr() @ self.shares
            both = sparse.hstack([felt.T.tocsr(), signs], format="csr")
            self._sides = sparse.vstack([both.maximum(0), (-both).maximum(0)], format="csr")  # all left, then all right
            self._sides.eliminate_zeros()
            self._lengths, self._log_shares = np.diff(self._sides.indptr), np.log(self._sides.data)
            if self._lengths.all():
                break

    def vanishing(self) -> Array | None:
        """The polymers in a sum that has to be 0. None if a sum has to be negative."""
        count = len(self._totals)
        one_sided = np.flatnonzero(self._lengths[count:] == 0)
        terms = np.unique(self._sides[one_sided].indices)
        return None if not self._spanning or (terms >= self.shares.shape[0]).any() else terms

    def logs(self, unknowns: Array) -> Array:
        return self.shares @ unknowns + self._offsets

    def overtaken(self, unknowns: Array) -> bool:
        """Whether a polymer has risen past one of its components, or one that was left out has come to matter."""
        logs = self.logs(unknowns)
        rarest = np.minimum.reduceat(unknowns[self.shares.indices], self.shares.indptr[:-1])
        return bool(np.where(self._felt, logs > rarest + _OVERTAKEN, logs + self._log_sizes > rarest - _UNFELT).any())

    def evaluate(self, unknowns: Array) -> tuple[Array, Array]:
        """log(left) − log(right) of each equation, and the part that each term is of its side."""
        sides, count = self._sides, len(unknowns)
        terms = np.concatenate([self.logs(unknowns), self._totals])[sides.indices] + self._log_shares
        tops = np.maximum.reduceat(terms, sides.indptr[:-1])
        parts = np.exp(terms - np.repeat(tops, self._lengths))
        sums = np.add.reduceat(parts, sides.indptr[:-1])
        parts /= np.repeat(sums, self._lengths)
        return tops[:count] - tops[count:] + np.log(sums[:count] / sums[count:]), parts

    def linearised(self, unknowns: Array, parts: Array) -> _Linearised:
        count, kept = len(unknowns), np.flatnonzero(parts > _NEGLIGIBLE)
        starts = np.searchsorted(kept, self._sides.indptr)
        sides = sparse.csr_array((parts[kept], self._sides.indices[kept], starts), self._sides.shape)
        weights = (sides[:count] - sides[count:])[:, : self.shares.shape[0]]
        terms = np.abs(np.concatenate([self.logs(unknowns), self._totals])) + MARGIN
        return _Linearised(
            product(weights, self.shares),
            weights,
            ROUNDING * (self._sizes @ np.abs(unknowns) + self._rounded + MARGIN),
            ROUNDING * ((sides[:count] + sides[count:]) @ terms),
        )

    def sweep(self, unknowns: Array, unmet: Array, context: Context) -> Array:
        """Solve each unmet equation for its own component. That always lowers the dual function."""
        unknowns, sides = unknowns.copy(), self._sides
        logs = np.concatenate([self.logs(unknowns), self._totals])
        for k in np.flatnonzero(unmet).tolist():
            context.check()
            left, right = (slice(*sides.indptr[r : r + 2]) for r in (k, k + len(unknowns)))
            terms = np.concatenate([sides.indices[left], sides.indices[right]])
            shares = np.concatenate([sides.data[left], -sides.data[right]])
            slopes = np.where(terms < self.shares.shape[0], shares, 0)
            move = _root(logs[terms] + np.log(np.abs(shares)), slopes, left.stop - left.start)
            logs[terms] += move * slopes
            unknowns[k] += move
        return unknowns


def exact_log(amount: Fraction) -> float:
    """To the last digit, also where the amount is too small for a float."""
    shift = amount.denominator.bit_length() - amount.numerator.bit_length()
    return math.log(amount) if abs(shift) < 1000 else math.log(amount * Fraction(2) ** shift) - shift * math.log(2)


def _root(terms: Array, slopes: Array, left: int) -> float:
    """Where the first `left` of exp(term + slope × move) add up to the others. Their ratio rises with the move."""
    low, high, move = -math.inf, math.inf, 0.0
    for _ in range(_ROUNDS):
        gap = rate = 0.0
        for sign, side in ((1, slice(left)), (-1, slice(left, None))):
            logs = terms[side] + move * slopes[side]
            parts = np.exp(logs - logs.max())
            gap += sign * (logs.max() + math.log(parts.sum()))
            rate += sign * (parts @ slopes[side]) / parts.sum()
        if abs(gap) < 1e-3:  # Newton's method on all equations does the rest
            break
        low, high = (low, move) if gap > 0 else (move, high)
        reach = 1 + 4 * abs(move) + abs(gap)  # a side that is all but constant would send it out of range
        move -= math.copysign(min(abs(gap) / max(rate, _NEGLIGIBLE), reach), gap)
        move = move if low < move < high else (low + high) / 2
    return move


def refine(
    copies: Array,
    amounts: Sequence[Fraction],
    water: float,
    energies: Array,
    start: Array,
    context: Context,
    guessed: int = 0,
) -> Refined:
    """`start` is the dual Newton method's result. `energies` are G/RT, less any part that is linear in the monomers.

    The last `guessed` rows stand in for polymers that were left out. Each may be wrong by all that it is.
    """
    logs, errors, live = start.copy(), np.full(len(start), math.inf), np.arange(len(start))
    equations, polished = None, False
    for _ in range(_ROUNDS):
        context.check()
        if equations is None:
            components = Components.of(copies[live], logs[live], amounts, context.budget)
            equations = _Equations(components, logs[live], energies[live], math.log(water))
            if (vanishing := equations.vanishing()) is None:
                break
            if len(vanishing):  # only a basis that `max_size` has cut can have any
                logs[live[vanishing]], errors[live[vanishing]] = -math.inf, 0
                live, equations = np.delete(live, vanishing), None
                continue
        unknowns = logs[live[components.rows]]
        gaps, parts = equations.evaluate(unknowns)
        near = equations.linearised(unknowns, parts)
        noise = abs(near.weights) @ near.in_logs + near.in_sums
        step, excess = solve(near.jacobian, gaps), _excess(gaps, noise)
        if not excess.any():
            left = np.abs(equations.shares @ step)
            # One more step helps where a huge polymer makes two equations nearly the same.
            if not polished and _WORTH_A_STEP < left.max() < 1e-3:
                logs[live], polished = equations.logs(unknowns - step), True
                continue
            near = near._replace(in_logs=near.in_logs + (live >= len(start) - guessed))
            logs[live] = equations.logs(unknowns)
            errors[live] = np.nan_to_num(left + _spread(equations, near), nan=math.inf)
            return Refined(logs, errors, live, components)
        context.progress.bound = f"error {excess.max():.0e} in the rare polymers"
        trials = (unknowns - step / 2**k for k in range(_HALVINGS) if np.isfinite(step).all())
        for k, trial in enumerate(trials):  # one is taken if it gains a quarter of what its length promises
            if np.linalg.norm(_excess(equations.evaluate(trial)[0], noise)) < np.linalg.norm(excess) * (1 - 2**-k / 4):
                unknowns = trial
                break
        else:
            unknowns = equations.sweep(unknowns, excess, context)
        logs[live] = equations.logs(unknowns)
        if not np.isfinite(logs[live]).all():
            break
        if equations.overtaken(unknowns):
            equations = None
    return Refined(start, np.full(len(start), math.inf), live, None)


def _excess(gaps: Array, noise: Array) -> Array:
    """What rounding does not explain."""
    return np.maximum(np.abs(gaps) - MARGIN * noise, 0)


def _spread(equations: _Equations, near: _Linearised) -> Array:
    """What rounding does to the solution, found by adding noise of its size."""
    in_logs, in_sums = np.split(probes(np.concatenate([near.in_logs, near.in_sums])), [len(near.in_logs)])
    moves = equations.shares @ solve(near.jacobian, near.weights @ in_logs + in_sums)
    return MARGIN * (np.abs(moves).max(axis=1) + near.in_logs)
