"""Sparse matrices, and their linear systems: SciPy's where it is installed, or else our own."""

from collections.abc import Sequence
from heapq import heapify, heappop, heappush
from importlib import import_module
from importlib.util import find_spec
from itertools import accumulate, chain, pairwise
from typing import Any

import numpy as np

Array = Any
HAS_SCIPY = find_spec("scipy") is not None
_STAND_IN = "tbnlang.solve.rowwise"
_MOST_TIES = 60  # a row with more entries takes longer in Python than its share of a dense solve does


class _Library:
    """`scipy.sparse`, or its stand-in. It is imported at its first use, which a small `simulate` never comes to."""

    def __getattr__(self, name: str) -> Any:
        setattr(self, name, found := getattr(import_module("scipy.sparse" if HAS_SCIPY else _STAND_IN), name))
        return found


sparse: Any = _Library()


def matrix(vectors: Sequence[Sequence[tuple[int, int]]], width: int) -> Any:
    """With one sparse vector in each row."""
    entries = np.fromiter(chain.from_iterable(chain.from_iterable(vectors)), float).reshape(-1, 2)
    starts = list(accumulate(map(len, vectors), initial=0))
    return sparse.csr_array((entries[:, 1], entries[:, 0].astype(int), starts), (len(vectors), width))


def solve_sparse(matrix: Any, right: Any) -> Any:
    """Pivots are taken from the diagonal. A singular matrix raises RuntimeError or LinAlgError."""
    return factorised(matrix).solve(right) if HAS_SCIPY else by_elimination(matrix, right)


def factorised(matrix: Any) -> Any:
    """It takes SciPy."""
    from scipy.sparse.linalg import splu

    return splu(matrix.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0)


def by_elimination(matrix: Any, right: Any) -> Any:
    """Gauss's method, the shortest row first. When all rows have grown long, the rest is solved as a dense matrix."""
    columns, data, result = matrix.indices.tolist(), matrix.data.tolist(), np.array(right, float)
    rows = [dict(zip(columns[a:b], data[a:b], strict=True)) for a, b in pairwise(matrix.indptr.tolist())]
    for r, row in enumerate(rows):  # now a row also says which others have its column
        for c in row:
            rows[c].setdefault(r, 0.0)
    heapify(waiting := [(len(row), r) for r, row in enumerate(rows)])
    pivots: dict[int, float] = {}
    while waiting and waiting[0][0] <= _MOST_TIES:
        length, r = heappop(waiting)
        if r in pivots or length != len(row := rows[r]) or not row.get(r):
            continue
        pivots[r] = row.pop(r)
        for other in row:
            changed = rows[other]
            times = changed.pop(r) / pivots[r]
            for c, value in row.items():
                changed[c] = changed.get(c, 0.0) - times * value
            result[other] -= times * result[r]
            heappush(waiting, (len(changed), other))
    if left := {r: i for i, r in enumerate(r for r in range(len(rows)) if r not in pivots)}:
        dense = np.zeros((len(left), len(left)))
        for r, i in left.items():
            dense[i, [left[c] for c in rows[r]]] = list(rows[r].values())
        result[list(left)] = np.linalg.solve(dense, result[list(left)])
    for r in reversed(pivots):
        result[r] = (result[r] - np.array(list(rows[r].values())) @ result[list(rows[r])]) / pivots[r]
    return result
