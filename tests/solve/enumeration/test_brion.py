"""Counting from the vertices of a polytope."""

import random
from collections import Counter
from fractions import Fraction
from math import prod

import pytest
from hypothesis import given

from benchmarks import families
from tbnlang import Session
from tbnlang.solve.context import Context
from tbnlang.solve.enumeration.brion import count_by_brion
from tbnlang.solve.plan import PLAN
from tbnlang.solve.stable import Listing, Solver
from tbnlang.solve.system import vector
from tests.support.routes import ran
from tests.support.strategies import seeds


def finished(run):
    with pytest.raises(StopIteration) as end:
        while True:
            next(run)
    return end.value.value


@given(seeds)
def test_against_adding_one_column_at_a_time(seed):
    rng = random.Random(seed)
    rows = rng.randint(1, 3)
    columns = [[rng.randint(1, 3), *rng.choices([-1, 0, 0, 1, 2], k=rows - 1)] for _ in range(rng.randint(1, 6))]
    copies = [rng.choice([0, 0, 1, 2, 3]) for _ in columns]
    totals = [sum(n * column[r] for n, column in zip(copies, columns, strict=True)) for r in range(rows)]
    totals[-1] += rng.random() < 0.2
    ways = Counter({(0,) * rows: 1})
    for column in columns:
        for before, n in list(ways.items()):
            for k in range(1, (totals[0] - before[0]) // column[0] + 1):
                ways[tuple(a + k * b for a, b in zip(before, column, strict=True))] += n
    sparse = [vector(dict(enumerate(column))) for column in columns]
    assert finished(count_by_brion(sparse, totals, totals[0])) == ways[tuple(totals)]


def test_three_gates_at_a_million_copies_continue_the_polynomial_of_few_copies():
    def by_tables(copies):
        solver = Solver(families.cascade(3, copies), context := Context(plan=PLAN.without("brion")))
        count = Listing(solver, "stable", True, None, True).stable().count
        assert ran(context.route, "count_by_elimination")
        return count

    known = {copies: by_tables(copies) for copies in range(1, 10)}

    def polynomial(x):
        return sum(y * prod(Fraction(x - k, n - k) for k in known if k != n) for n, y in known.items())

    assert polynomial(10) == by_tables(10) and polynomial(13) == by_tables(13)
    assert Session(families.cascade(3, 10**6), timeout=60).stable(count=True).count == polynomial(10**6)
