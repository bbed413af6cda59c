"""Turns duals, some of them negative, into charges that a search can prune by.

With A for the rows, write the prices as y = w + Aᵀu. Then y·P = w·P + u·(A P), whatever u is. So a monomer is charged
w, an exposed site u, and a missing bond its cost less u. Any u from 0 to that cost is sound. A good one makes the least
w large, and here it is one that lowers Σ exp(−w). It is found by iterative scaling, in which all rows move at once.
"""

from typing import Any

import numpy as np

from tbnlang.runtime.budget import Budget
from tbnlang.solve.colgen.growth import Charges
from tbnlang.solve.matrices import sparse

# In exp(−sharpness × w), which evens w out to within about its inverse. Duals are some tens, so the first is for
# polymers of tens of monomers, and the others for those of hundreds.
_SHARPNESSES = 2.0, 8.0, 32.0
_SWEEPS = 300  # what is left after these changes the steps of a search by less than they would cost
_AT_REST = 2e-3  # over the sharpness: a row that moves by less has no more to give
_MOMENTUM = 0.8  # the part of its last move that a row keeps, since rows that share monomers move slowly


class IterativeScaling:
    """Generalised iterative scaling (Darroch and Ratcliff, 1972), with momentum.

    Each call starts from the last one's u. `rows` has a column for each monomer, and `costs` is infinite for a row that
    cannot break. No polymer may expose a row that is `closed`, so there u can have either sign. It is kept in
    `site_duals`.
    """

    def __init__(self, rows: Any, costs: Any, closed: Any) -> None:
        self._columns, self._costs, self._closed = rows.T.tocsr(), costs, closed
        takers, givers = (-rows).maximum(0), rows.maximum(0)
        self._moving = np.flatnonzero((takers.sum(axis=1) > 0) & (givers.sum(axis=1) > 0))
        self._sides = sparse.vstack([takers[self._moving], givers[self._moving]], format="csr")
        self._sides.eliminate_zeros()
        # A monomer's w moves with all of its rows, so each may go only its share of the way.
        busiest = self._by_side(np.maximum, abs(rows).sum(axis=0)[self._sides.indices]).reshape(2, -1)
        self._pace = 1 / busiest.sum(axis=0)
        self.site_duals = np.zeros(rows.shape[0])

    def _by_side(self, operation: Any, values: Any) -> Any:
        return operation.reduceat(values, self._sides.indptr[:-1]) if len(values) else values

    def charges(self, duals: Any, budget: Budget) -> Charges:
        """Some monomers' charges are 0 or less if a polymer's price is, and may be so if one is close to it."""
        u = self.site_duals
        for sharpness in _SHARPNESSES:
            self._even_out(duals, sharpness, budget)
            if not -2 < sharpness * (each := duals - self._columns @ u).min(initial=np.inf) < 1 / 2:
                break
        return Charges(each.tolist(), np.where(self._closed, np.inf, u).tolist(), (self._costs - u).tolist())

    def _even_out(self, duals: Any, sharpness: float, budget: Budget) -> None:
        u, moving, sides, pace = self.site_duals, self._moving, self._sides, self._pace / sharpness
        low, high = np.where(self._closed, -np.inf, 0)[moving], self._costs[moving]
        lengths, move = np.diff(sides.indptr), np.zeros(len(moving))
        for _ in range(_SWEEPS):
            budget.check()
            logs = sharpness * (self._columns @ u - duals)[sides.indices]
            tops = self._by_side(np.maximum, logs)
            sums = self._by_side(np.add, sides.data * np.exp(logs - np.repeat(tops, lengths)))
            taking, giving = (tops + np.log(sums)).reshape(2, -1)
            move = np.clip(u[moving] + pace * (taking - giving) + _MOMENTUM * move, low, high) - u[moving]
            u[moving] += move
            if np.abs(move).max(initial=0) * sharpness < _AT_REST:
                break
