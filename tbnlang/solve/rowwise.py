"""The part of `scipy.sparse` that the solvers use, on NumPy alone, for the browser.

Pyodide's own index has SciPy. But it is a large download, and the playground's build takes only from npm and PyPI.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

_AT_ONCE = 1_000_000  # products of two entries that are held at a time, which takes some 50 MB


class RowMatrix:
    """A sparse matrix in compressed rows (CSR).

    Row r has `data[indptr[r] : indptr[r + 1]]`, in the columns that `indices` has there.
    """

    __array_ufunc__ = None  # so that NumPy leaves `vector @ matrix` to this class

    def __init__(self, parts: tuple[Any, Any, Any], shape: tuple[int, int]) -> None:
        self.data = np.asarray(parts[0], float)
        self.indices, self.indptr = np.asarray(parts[1], np.intp), np.asarray(parts[2], np.intp)
        self.shape = shape

    @property
    def nnz(self) -> int:
        return len(self.data)

    @property
    def _rows(self) -> Any:
        """The row of each entry."""
        return np.repeat(np.arange(self.shape[0]), np.diff(self.indptr))

    @property
    def T(self) -> RowMatrix:
        return _arranged(self.data, self.indices, self._rows, (self.shape[1], self.shape[0]))

    def tocsr(self) -> RowMatrix:
        return self

    def toarray(self) -> Any:
        dense = np.zeros(self.shape)
        dense[self._rows, self.indices] = self.data
        return dense

    def nonzero(self) -> tuple[Any, Any]:
        return self._rows[self.data != 0], self.indices[self.data != 0]

    def diagonal(self) -> Any:
        on = self._rows == self.indices
        return _totals(self.indices[on], self.data[on], min(self.shape))

    def sum(self, axis: int) -> Any:
        return _totals(self._rows if axis else self.indices, self.data, self.shape[1 - axis])

    def eliminate_zeros(self) -> None:
        kept = np.flatnonzero(self.data)
        self.data, self.indices, self.indptr = self.data[kept], self.indices[kept], np.searchsorted(kept, self.indptr)

    def _holding(self, data: Any) -> RowMatrix:
        return RowMatrix((data, self.indices, self.indptr), self.shape)

    def maximum(self, zero: int) -> RowMatrix:
        assert zero == 0
        (positive := self._holding(np.maximum(self.data, 0))).eliminate_zeros()
        return positive

    def __abs__(self) -> RowMatrix:
        return self._holding(np.abs(self.data))

    def __neg__(self) -> RowMatrix:
        return self._holding(-self.data)

    def __truediv__(self, divisor: float) -> RowMatrix:
        return self._holding(self.data / divisor)

    def __add__(self, other: RowMatrix) -> RowMatrix:
        both = vstack([self, other])
        return _summed(both.data, np.concatenate([self._rows, other._rows]), both.indices, self.shape)

    def __sub__(self, other: RowMatrix) -> RowMatrix:
        return self + -other

    def __getitem__(self, key: Any) -> Any:
        """Some rows, `[:, columns]` with no column twice, or `[rows, columns]` for a vector of single entries."""
        if not isinstance(key, tuple):
            chosen = np.arange(self.shape[0])[key]
            at, starts = self._entries_of(chosen)
            return RowMatrix((self.data[at], self.indices[at], starts), (len(chosen), self.shape[1]))
        if isinstance(key[0], slice):
            chosen, places = np.arange(self.shape[1])[key[1]], np.full(self.shape[1], -1)
            places[chosen] = np.arange(len(chosen))
            kept = np.flatnonzero(places[self.indices] >= 0)
            parts = self.data[kept], places[self.indices[kept]], np.searchsorted(kept, self.indptr)
            return RowMatrix(parts, (self.shape[0], len(chosen)))
        some = self[key[0]]
        return some._holding(np.where(some.indices == key[1][some._rows], some.data, 0)).sum(axis=1)

    def _entries_of(self, rows: Any) -> tuple[Any, Any]:
        """Where the entries of these rows are, and where each row starts among them."""
        lengths = np.diff(self.indptr)[rows]
        starts = np.concatenate([[0], lengths.cumsum()])
        return np.arange(starts[-1]) + np.repeat(self.indptr[rows] - starts[:-1], lengths), starts

    def __matmul__(self, other: Any) -> Any:
        if not isinstance(other, RowMatrix):
            if other.ndim == 2:
                return np.column_stack([self @ column for column in other.T])
            return _totals(self._rows, self.data * other[self.indices], self.shape[0])
        if (half := self.shape[0] // 2) and np.diff(other.indptr)[self.indices].sum(dtype=float) > _AT_ONCE:
            return vstack([self[:half] @ other, self[half:] @ other])
        at, starts = other._entries_of(self.indices)
        data, rows = (np.repeat(each, np.diff(starts)) for each in (self.data, self._rows))
        return _summed(data * other.data[at], rows, other.indices[at], (self.shape[0], other.shape[1]))

    def __rmatmul__(self, vector: Any) -> Any:
        return _totals(self.indices, self.data * vector[self._rows], self.shape[1])


def _totals(places: Any, values: Any, length: int) -> Any:
    return np.bincount(places, values, length).astype(float)  # of no values, NumPy gives integers


def _arranged(data: Any, rows: Any, columns: Any, shape: tuple[int, int]) -> RowMatrix:
    order = np.argsort(rows, kind="stable")
    return RowMatrix((data[order], columns[order], np.searchsorted(rows[order], np.arange(shape[0] + 1))), shape)


def _summed(data: Any, rows: Any, columns: Any, shape: tuple[int, int]) -> RowMatrix:
    """Entries in one place are added up, and a sum of 0 is not stored."""
    width, cells = max(shape[1], 1), shape[0] * shape[1]
    places = rows.astype(np.int64) * width + columns  # in the browser, a plain integer has 32 bits
    if cells <= len(data):
        distinct, sums = np.arange(cells), _totals(places.astype(np.intp), data, cells)
    else:
        distinct, which = np.unique(places, return_inverse=True)
        sums = _totals(which, data, len(distinct))
    rows, columns = np.divmod(distinct[sums != 0], width)
    return _arranged(sums[sums != 0], rows, columns, shape)


def csr_array(parts: Any, shape: tuple[int, int] | None = None) -> RowMatrix:
    """Without a shape, from a dense matrix."""
    if shape is not None:
        return RowMatrix(parts, shape)
    rows, columns = np.nonzero(parts)
    return _arranged(parts[rows, columns], rows, columns, parts.shape)


def csc_array(parts: tuple[Any, Any, Any], shape: tuple[int, int]) -> RowMatrix:
    return RowMatrix(parts, (shape[1], shape[0])).T


def diags_array(values: Sequence[float]) -> RowMatrix:
    return RowMatrix((values, np.arange(len(values)), np.arange(len(values) + 1)), (len(values), len(values)))


def eye_array(size: int, format: str = "csr") -> RowMatrix:
    return diags_array([1.0] * size)


def vstack(blocks: Sequence[RowMatrix], format: str = "csr") -> RowMatrix:
    starts = np.concatenate([[0], *(np.diff(block.indptr) for block in blocks)]).cumsum()
    data, columns = np.concatenate([block.data for block in blocks]), np.concatenate([b.indices for b in blocks])
    return RowMatrix((data, columns, starts), (len(starts) - 1, blocks[0].shape[1]))


def hstack(blocks: Sequence[RowMatrix], format: str = "csr") -> RowMatrix:
    return vstack([block.T for block in blocks]).T
