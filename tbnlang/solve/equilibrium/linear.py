"""Solves the linear system of a Newton step."""

from typing import Any

import numpy as np

Array = Any
_DENSE_UP_TO = 200  # up to here, all the steps together take less time than importing the sparse solver


def solve(matrix: Array, right: Array) -> Array:
    """For a sparse matrix with a strong diagonal. If it is singular, the result is not finite."""
    try:
        if len(right) <= _DENSE_UP_TO:
            return np.linalg.solve(matrix.toarray(), right)
        from scipy.sparse.linalg import splu

        return splu(matrix.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0).solve(right)
    except (np.linalg.LinAlgError, RuntimeError):
        return np.full_like(right, np.nan)
