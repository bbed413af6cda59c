"""The linear algebra of a Newton step, and of its error."""

from typing import Any

import numpy as np

from tbnlang.solve.matrices import solve_sparse, sparse

Array = Any
ROUNDING = 2.0**-52  # the relative error of one operation on floats
_PROBES = 8  # draws of noise that estimate an error; `MARGIN` covers how few they are
MARGIN = 4  # the largest of 8 normal deviates is under a quarter of their spread 2 times in a million
_FULL = 0.1  # a matrix with this part of its entries filled is sooner worked on as a dense one
_DENSE_UP_TO = 200  # up to here, all the steps together take less time than importing the sparse solver


def solve(matrix: Array, right: Array) -> Array:
    """For a sparse matrix with a strong diagonal. If it is singular, the result is not finite."""
    try:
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
    return sizes[:, None] * np.random.default_rng(0).standard_normal((len(sizes), _PROBES))
