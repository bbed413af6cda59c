"""The differential equations of some reversible merges, and the linear systems of their Jacobian."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from tbnlang.solve.matrices import HAS_SCIPY, Array, factorised, sparse

_DENSE_WORK = 4e7  # multiplications, past which SciPy's sparse LU is sooner, even with its import


class MassAction:
    """Reaction r is first[r] + second[r] ⇌ whole[r], with the rate constants on[r] and off[r].

    Most species are *leaves*: no half of any other. Their block of the Jacobian is diagonal. So a linear system is
    solved by its Schur complement, which is small enough to be dense.
    """

    def __init__(self, species: int, places: Array, on: Array, off: Array) -> None:
        """`places` has the rows first, second and whole."""
        self._size, self._on, self._off = species, on, off
        self._first, self._second, self._whole = places
        self._places = places.ravel()
        self._rows, self._columns = np.repeat(places, 3, axis=0).ravel(), np.tile(self._places, 3)
        is_half = np.bincount(places[:2].ravel(), minlength=species) > 0
        self._halves, self._leaves = np.flatnonzero(is_half), np.flatnonzero(~is_half)

    def fluxes(self, y: Array) -> Array:
        """v(y), the net rate of each reaction"""
        return self._on * y[self._first] * y[self._second] - self._off * y[self._whole]

    def traffic(self, y: Array) -> float:
        """The highest rate at which anything splits, to which the rounding of v is in proportion."""
        return float((self._off * y[self._whole]).max(initial=0))

    def varied(self, y: Array, dy: Array) -> Array:
        """v'(y) dy"""
        first, second = self._first, self._second
        return self._on * (dy[first] * y[second] + y[first] * dy[second]) - self._off * dy[self._whole]

    def change(self, fluxes: Array) -> Array:
        """S v"""
        used = -fluxes
        return np.bincount(self._places, np.concatenate([used, used, fluxes]), self._size)

    def solver(self, y: Array, shift: float) -> Callable[[Array], Array]:
        """For the matrix shift I − S v'(y). A singular one raises RuntimeError or LinAlgError."""
        slopes = np.concatenate([self._on * y[self._second], self._on * y[self._first], -self._off])
        entries, n = np.concatenate([slopes, slopes, -slopes]), self._size
        if HAS_SCIPY and len(self._halves) ** 2 * n > _DENSE_WORK:
            places, indices, starts = self._pattern
            data = np.bincount(places, np.concatenate([entries, np.full(n, shift)]))
            solve: Callable[[Array], Array] = factorised(sparse.csc_array((data, indices, starts), (n, n))).solve
            return solve
        return self._by_schur_complement(entries, shift)

    @cached_property
    def _pattern(self) -> tuple[Array, Array, Array]:
        """Where each entry goes in compressed columns, with the diagonal last; and their indices and starts."""
        n = self._size
        cells, places = np.unique(
            np.append(self._columns * n + self._rows, np.arange(n) * (n + 1)), return_inverse=True
        )
        return places, cells % n, np.searchsorted(cells // n, np.arange(n + 1))

    @cached_property
    def _blocks(self) -> Array:
        """Where each entry goes: in the rows of the halves, in the rows of the leaves, or on the leaves' diagonal."""
        n, m = self._size, len(self._halves)
        order = np.argsort(np.append(self._halves, self._leaves))
        rows, columns = order[self._rows], order[self._columns]
        below = np.where(columns < m, m * n + (rows - m) * m + columns, m * n + (n - m) * m + rows - m)
        return np.where(rows < m, rows * n + columns, below)

    def _by_schur_complement(self, entries: Array, shift: float) -> Callable[[Array], Array]:
        halves, leaves, n, m = self._halves, self._leaves, self._size, len(self._halves)
        cells = np.bincount(self._blocks, entries, m * n + (n - m) * (m + 1)).astype(float, copy=False)
        upper, diagonal = cells[: m * n].reshape(m, n), cells[len(cells) - (n - m) :] + shift
        beside, below = upper[:, m:] / diagonal, cells[m * n : len(cells) - (n - m)].reshape(n - m, m)
        inverse = np.linalg.inv(upper[:, :m] + shift * np.eye(m) - beside @ below)

        def solve(right: Array) -> Array:
            result, rest = np.empty(n), right[leaves]
            result[halves] = known = inverse @ (right[halves] - beside @ rest)
            result[leaves] = (rest - below @ known) / diagonal
            return result

        return solve
