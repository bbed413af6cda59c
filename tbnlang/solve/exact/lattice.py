"""Changes of coordinates that keep the integer points. A column is what one coordinate adds to each quantity."""

from collections.abc import Callable, Sequence
from operator import mul

Column = list[int]


def _less(column: Column, times: int, other: Column) -> Column:
    return [a - times * b for a, b in zip(column, other, strict=True)]


def isolate(columns: Sequence[Column], i: int) -> tuple[Column, list[Column]]:
    """By Euclid's algorithm, one column that moves quantity i, and the others, which no longer do."""
    moving, still = [c for c in columns if c[i]], [c for c in columns if not c[i]]
    while len(moving) > 1:
        least, *others = sorted(moving, key=lambda column: abs(column[i]))
        others = [_less(column, column[i] // least[i], least) for column in others]
        moving = [least, *(column for column in others if column[i])]
        still += [column for column in others if not column[i]]
    return moving[0], still


def reduced(columns: Sequence[Column], weights: Sequence[int], tick: Callable[[], None]) -> list[Column]:
    """Short and nearly orthogonal columns once each quantity is weighted, the longest last: LLL, in whole numbers.

    `volumes[k]` is the Gram determinant of the first k columns, and `along[k][j]` is `volumes[j + 1]` times the
    Gram-Schmidt coefficient of column k on column j. With these, every division below is exact.
    """
    basis, squares = list(columns), [weight * weight for weight in weights]
    volumes, along = [1], list[list[int]]()
    for k, column in enumerate(basis):
        tick()
        weighted = list(map(mul, column, squares))
        along.append([])
        for j in range(k + 1):
            product = sum(map(mul, weighted, basis[j]))
            for i in range(j):
                product = (volumes[i + 1] * product - along[k][i] * along[j][i]) // volumes[i]
            (along[k] if j < k else volumes).append(product)
    k = 1
    while k < len(basis):
        tick()
        for j in reversed(range(k)):
            if times := (2 * along[k][j] + volumes[j + 1]) // (2 * volumes[j + 1]):
                basis[k] = _less(basis[k], times, basis[j])
                along[k][: j + 1] = _less(along[k][: j + 1], times, [*along[j], volumes[j + 1]])
        last = along[k][k - 1]
        swapped = (volumes[k - 1] * volumes[k + 1] + last * last) // volumes[k]
        if 4 * swapped >= 3 * volumes[k]:  # Lovász's condition, with the usual 3/4
            k += 1
            continue
        basis[k - 1], basis[k] = basis[k], basis[k - 1]
        along[k - 1], along[k] = along[k][: k - 1], [*along[k - 1], last]
        for row in along[k + 1 :]:
            row[k - 1], row[k] = (
                (last * row[k - 1] + volumes[k - 1] * row[k]) // volumes[k],
                (volumes[k + 1] * row[k - 1] - last * row[k]) // volumes[k],
            )
        volumes[k], k = swapped, max(k - 1, 1)
    return basis
