"""The linear algebra of a Newton step, and of its error."""

from functools import lru_cache

import numpy as np

from tbnlang.solve.matrices import Array, solve_sparse, sparse

ROUNDING = 2.0**-52  # the relative error of one operation on floats
_PROBES = 8  # draws of noise that estimate an error; `MARGIN` covers how few they are
MARGIN = 4  # the largest of 8 normal deviates is under a quarter of their spread 2 times in a million
_FULL = 0.1  # a matrix with this part of its entries filled is sooner worked on as a dense one
_DENSE_UP_TO = 200  # up to here, all the steps together take less time than importing the sparse solver
_MOST_PAIRS = 300_000  # summing more takes longer than a sparse product of only the polymers that are felt
_NEGLIGIBLE = 1e-18  # below the rounding of any sum that it would be part of


class Hessian:
    """The matrix Σ x(P) P Pᵀ over the rows P of `copies`, at any mole fractions x.

    A small one is dense, and is summed from a list of each polymer's pairs of monomers, which is made once.
    """

    def __init__(self, copies: Array) -> None:
        self.copies, self.transposed, self._sizes = copies, copies.T.tocsr(), abs(copies).sum(axis=1)
        lengths, width = np.diff(copies.indptr), copies.shape[1]
        self._is_dense = width <= _DENSE_UP_TO and (lengths.astype(float) ** 2).sum() <= _MOST_PAIRS
        if self._is_dense:
            self._rows = np.repeat(np.arange(len(lengths)), squares := lengths**2)
            places = np.arange(len(self._rows)) - np.repeat(squares.cumsum() - squares, squares)
            left, right = (copies.indptr[self._rows] + each for each in np.divmod(places, lengths[self._rows]))
            self._cells = copies.indices[left] * width + copies.indices[right]
            self._products = copies.data[left] * copies.data[right]

    def solve(self, fractions: Array, right: Array, damping: Array = None, least: float = 0) -> Array:
        """`right` has a column for each system. `damping` is added to the diagonal, with a trace of that itself.

        A polymer far below the `least` total changes nothing, and in a large basis most are.
        """
        width = self.copies.shape[1]
        matrix: Array
        if self._is_dense:
            matrix = np.bincount(self._cells, self._products * fractions[self._rows], width**2).reshape(width, width)
        else:
            some = self.copies[felt := np.flatnonzero(fractions * self._sizes**2 > least * _NEGLIGIBLE)]
            matrix = some.T @ (sparse.diags_array(fractions[felt]) @ some)
        extra = np.zeros(width) if damping is None else damping + matrix.diagonal() * 1e-13
        scale = (matrix.diagonal() + extra) ** -0.5
        if self._is_dense:
            matrix.flat[:: width + 1] += extra
            matrix *= scale
            matrix *= scale[:, None]
        else:
            matrix = sparse.diags_array(scale) @ (matrix + sparse.diags_array(extra)) @ sparse.diags_array(scale)
        return scale[:, None] * solve(matrix, scale[:, None] * right)


def solve(matrix: Array, right: Array) -> Array:
    """For a matrix with a strong diagonal. If it is singular, the result is not finite."""
    try:
        if isinstance(matrix, np.ndarray):
            return np.linalg.solve(matrix, right)
        if len(right) <= _DENSE_UP_TO or _is_full(matrix):
            return np.linalg.solve(matrix.toarray(), right)
        return solve_sparse(matrix, right)
    except (np.linalg.LinAlgError, RuntimeError):
        return np.full_like(right, np.nan)


def product(left: Array, right: Array) -> Array:
    if left.shape[0] > _DENSE_UP_TO and _is_full(left) and _is_full(right):
        return sparse.csr_array(left.toarray() @ right.toarray())
    return left @ right


def _is_full(matrix: Array) -> bool:
    return bool(matrix.nnz > _FULL * matrix.shape[0] * matrix.shape[1])


def probes(sizes: Array) -> Array:
    """Columns of noise of these sizes, the same on every run."""
    return sizes[:, None] * _noise(len(sizes))


@lru_cache(2)
def _noise(length: int) -> Array:
    return np.random.default_rng(0).standard_normal((length, _PROBES))
