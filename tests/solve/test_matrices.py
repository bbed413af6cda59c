"""The sparse matrices that the browser has, held to SciPy's."""

import numpy as np
import pytest
from hypothesis import given
from scipy import sparse

from tbnlang.solve import rowwise
from tbnlang.solve.matrices import by_elimination
from tests.support.strategies import seeds


def dense(value):
    return value.toarray() if hasattr(value, "toarray") else np.asarray(value)


def results(kind, seed):
    rng = np.random.default_rng(seed)
    height, width = rng.integers(0, 7), rng.integers(1, 7)
    a, b = (
        kind.csr_array(rng.integers(-2, 3, (height, width)) * (rng.random((height, width)) < 0.5) * 1.0) for _ in "ab"
    )
    rows, columns = rng.integers(0, height or 1, 5 * bool(height)), rng.permutation(width)[: rng.integers(width + 1)]
    across, down = rng.integers(-9, 9, width) * 1.0, rng.integers(-9, 9, height) * 1.0
    (zeros := kind.csr_array((a.data * (a.data > 0), a.indices.copy(), a.indptr.copy()), a.shape)).eliminate_zeros()
    yield from (a.T, a + b, a - b, (a - a).nnz, -a, abs(a), a / 8, a.maximum(0), zeros.indptr, zeros.indices)
    yield from (a @ across, down @ a, a @ np.column_stack([across, -across]), a @ b.T, a.T @ b, (a.T @ b).nnz)
    yield from (
        a.sum(axis=0),
        a.sum(axis=1),
        (a.T @ b).diagonal(),
        a.nonzero(),
        a[rows],
        a[1:],
        a[:, columns],
        a[:, :1],
    )
    yield from [a[rows, rng.integers(0, width, len(rows))]] if height else []
    yield from (kind.vstack([a, b], format="csr"), kind.hstack([a, b], format="csr"), kind.diags_array(across) @ a.T)
    yield from (kind.eye_array(width, format="csr"), kind.csc_array((a.data, a.indices, a.indptr), a.shape[::-1]))


@given(seeds)
def test_every_operation_gives_what_scipy_does(seed):
    for ours, theirs in zip(results(rowwise, seed), results(sparse, seed), strict=True):
        assert np.array_equal(dense(ours), dense(theirs))


def test_a_product_too_large_for_one_go_is_made_in_parts():
    a = np.random.default_rng(0).integers(-1, 2, (150, 150)) * 1.0
    assert np.array_equal((rowwise.csr_array(a) @ rowwise.csr_array(a)).toarray(), a @ a)


def test_places_past_32_bits_stay_apart():
    far = rowwise.csr_array(([1, 2], [0, 2**17], [0, 1, *[1] * (2**17 - 1), 2]), (2**17 + 1, 2**17 + 1))
    assert [list(each) for each in (far + far).nonzero()] == [[0, 2**17], [0, 2**17]]


@pytest.mark.parametrize(("size", "entries"), [(1, 1), (300, 2), (300, 12)], ids=["one", "sparse", "filling in"])
def test_elimination_solves_for_a_vector_and_for_columns(size, entries):
    rng = np.random.default_rng(size)
    matrix = rng.random((size, size)) * (rng.random((size, size)) < entries / size) + 20 * np.eye(size)
    for wanted in (rng.random(size), rng.random((size, 3))):
        assert by_elimination(rowwise.csr_array(matrix), matrix @ wanted) == pytest.approx(wanted)


def test_elimination_passes_a_zero_on_the_diagonal_and_refuses_a_singular_matrix():
    assert by_elimination(rowwise.csr_array(np.array([[0.0, 2], [4, 0]])), [2, 8]) == pytest.approx([2, 1])
    with pytest.raises(np.linalg.LinAlgError):
        by_elimination(rowwise.csr_array(np.ones((3, 3))), np.ones(3))
