"""The exact simplex against SciPy's, and exact elimination against its own definitions."""

import random

import pytest
from hypothesis import given
from scipy.optimize import linprog

from tbnlang.solve.exact.echelon import Echelon
from tbnlang.solve.exact.simplex import Infeasible, Tableau
from tests.support.strategies import seeds


def matrix(rng, rows, columns):
    return [[rng.choice([0, 0, 1, -1, 2, -3]) for _ in range(columns)] for _ in range(rows)]


@given(seeds)
def test_the_optimum_is_that_of_another_solver_at_any_scale(seed):
    rng, width = random.Random(seed), seed % 4 + 1
    rows, costs, big = matrix(rng, 3, width), [rng.randint(-4, 4) for _ in range(width)], rng.choice([1, 10**400])
    lows = [rng.randint(-6, 3) for _ in rows]
    other = linprog(costs, [[-n for n in row] for row in rows], [-low for low in lows], bounds=(-2, 3))
    tableau = Tableau({i: [*row, 0] for i, row in enumerate([*rows, costs], width)}, list(range(width)))
    solving = tableau.minimise([*[(-2 * big, 3 * big)] * width, *((low * big, None) for low in lows)], width + 3)
    if other.success:
        list(solving)
        assert tableau.value(width + 3) / (tableau.scale * big) == pytest.approx(other.fun, abs=1e-7)
    else:
        with pytest.raises(Infeasible):
            list(solving)


@given(seeds)
def test_the_dual_basis_and_the_null_space_are_what_they_say(seed):
    span = Echelon()
    rows = [
        row for row in matrix(random.Random(seed), 4, 5) if span.equate(((m, n) for m, n in enumerate(row) if n), 0)
    ]

    def values(forms):
        return [[sum(row[m] * n for m, n in form.items()) for row in rows] for form in forms]

    assert values(span.dual_basis(5)) == [[int(i == j) for j in range(len(rows))] for i in range(len(rows))]
    assert values(span.null_space(5)) == [[0] * len(rows)] * (5 - len(rows))
    assert all(span.equate(form.items(), 0) for form in span.null_space(5))
