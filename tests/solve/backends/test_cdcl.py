"""The browser's integer solver, on programs that take many conflicts, and with a linear solver that lies."""

import json
import random
from itertools import combinations, product

import pytest
from hypothesis import given, settings

from tbnlang.runtime.budget import Budget
from tbnlang.solve import backends
from tbnlang.solve.backends import cdcl, cpsat
from tbnlang.solve.program import Program, evaluate
from tests.support.highs import highs_bridge
from tests.support.strategies import seeds


def liar():
    """Its statuses, points and duals are drawn by lot."""
    heights, rng = {}, random.Random(0)

    def bridge(text):
        request = json.loads(text)
        height = heights.setdefault(request["model"], len(request["rows"]))
        values = [rng.randint(2 * low - 1, 2 * high + 1) / 2 for low, high in zip(*request["bounds"], strict=True)]
        duals = [rng.choice([0, 0, 1, -1, rng.gauss(), 1e-30, 1e30]) for _ in range(height)]
        status = rng.choice(["optimal", "infeasible", "unknown"])
        return json.dumps({"status": status, "values": values, "reduced": [], "duals": duals})

    return bridge


@pytest.fixture(scope="module", params=["HiGHS", "a liar"])
def backend(request):
    if request.param == "a liar":
        yield backends.on_highs(liar())
        return
    with highs_bridge() as bridge:
        yield backends.on_highs(bridge)


def tangled(seed):
    rng = random.Random(seed)
    program = Program(kind=rng.choice(["plain", "logical"]))
    for _ in range(count := rng.randint(6, 13)):
        program.variable(rng.choice([1, 1, 2, 4]), rng.choice([0, 0, -1]))
    point = [rng.randint(*ends) for ends in program.bounds]
    for _ in range(count):
        terms = [(v, rng.randint(-7, 7)) for v in rng.sample(range(count), rng.randint(2, 6))]
        middle = evaluate(terms, point) + rng.choice([0, 0, 0, 0, 0, 1])
        program.require(
            terms, *rng.choice([(middle, None), (None, middle), (middle - 2, middle), (middle - 4, middle + 4)])
        )
    return program


@given(seeds)
@settings(max_examples=60)
def test_it_lists_and_optimises_as_cp_sat_does(backend, seed):
    program = tangled(seed)
    points = sorted(cpsat.solutions(program, Budget()))
    assert sorted(backend.solutions(program, Budget())) == points
    program.objective = [(v, random.Random(seed + v).randint(-9, 9)) for v in range(len(program.bounds))]
    best = backend.optimum(program, Budget(), None)
    assert best in (points or [None])
    assert all(evaluate(program.objective, best) <= evaluate(program.objective, point) for point in points)


def test_a_listing_survives_restarts_and_forgotten_clauses(backend):
    """Nine queens can stand in 352 ways."""
    program, cells = Program([(0, 1)] * 81, kind="logical"), [divmod(v, 9) for v in range(81)]
    for line, least in ((lambda r, c: r, 1), (lambda r, c: c, 1), (lambda r, c: r + c, 0), (lambda r, c: r - c, 0)):
        for k in {line(*cell) for cell in cells}:
            program.require([(v, 1) for v, cell in enumerate(cells) if line(*cell) == k], least, 1)
    listed = list(backend.solutions(program, Budget()))
    assert len(listed) == len(set(map(tuple, listed))) == 352 and all(map(program.allows, listed))


def test_seven_pigeons_do_not_fit_in_six_holes(backend):
    program = Program([(0, 1)] * 42, kind="logical")
    for pigeon in range(7):
        program.require([(6 * pigeon + hole, 1) for hole in range(6)], low=1)
    for hole in range(6):
        for pair in combinations(range(7), 2):
            program.require([(6 * pigeon + hole, 1) for pigeon in pair], high=1)
    assert backend.optimum(program, Budget(), None) is None


def test_a_tie_that_floats_cannot_see_is_decided_exactly(backend):
    big = 2**56
    program = Program([(0, 1)] * 3, objective=[(0, big + 2), (1, big + 1), (2, big + 3)])
    program.require([(0, 1), (1, 1), (2, 1)], 1, 1)
    assert backend.optimum(program, Budget(), None) == [0, 1, 0]


def test_two_rows_do_not_whittle_a_huge_range_away_one_by_one():
    program = Program([(0, 10**12)] * 2)
    program.require([(0, 1), (1, -1)], low=1)
    program.require([(0, -1), (1, 1)], low=1)
    with highs_bridge() as bridge:
        assert backends.on_highs(bridge).optimum(program, Budget(), None) is None


@pytest.mark.parametrize("seed", range(20))
def test_a_search_near_a_point_starts_there_and_misses_nothing(seed):
    rng, program = random.Random(seed), Program([(0, 3)] * 5)
    point = [rng.randint(0, 3) for _ in program.bounds]
    for _ in range(2):
        terms = [(v, rng.randint(-2, 2)) for v in range(5)]
        program.require(terms, total := sum(n * point[v] for v, n in terms), total)
    found = list(cdcl.solutions_near(point, program, Budget(), 10**9))
    assert found[0] == point
    assert sorted(map(tuple, found)) == list(filter(program.allows, product(range(4), repeat=5)))
