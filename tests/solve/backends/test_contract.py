"""What every back end has to do. To hold a new one to it, add it to the fixture."""

import math
import random
from contextlib import ExitStack, closing
from dataclasses import replace
from itertools import islice

import pytest
from hypothesis import given, settings

from tbnlang.model import SolverError
from tbnlang.runtime.budget import Budget, Stopped
from tbnlang.runtime.route import GaveUp
from tbnlang.solve import backends
from tbnlang.solve.backends import cpsat
from tbnlang.solve.context import Context
from tbnlang.solve.program import Program, TooLarge, evaluate
from tests.support.highs import highs_bridge
from tests.support.listings import ask, assert_lists
from tests.support.oracle import Oracle
from tests.support.programs import random_program
from tests.support.second_backend import SECOND
from tests.support.strategies import networks, plenty, seeds

KINDS = ["plain", "small", "symmetric", "logical"]


@pytest.fixture(
    scope="module", params=["OR-tools", "OR-tools' public API", "OR-tools without threads", "second", "HiGHS"]
)
def backend(request):
    with pytest.MonkeyPatch.context() as patch, ExitStack() as stack:
        if "public" in request.param:
            patch.setattr(cpsat, "layer", lambda: cpsat.Public)
        if "threads" in request.param:
            patch.setattr(cpsat, "has_threads", lambda: False)
            patch.setattr("tbnlang.runtime.threads.has_threads", lambda: False)
        if request.param == "HiGHS":
            yield backends.on_highs(stack.enter_context(highs_bridge()))
        else:
            yield SECOND if request.param == "second" else backends.NATIVE


def stopped():
    budget = Budget()
    budget.reason = "interrupt"
    return budget


@given(seeds)
@settings(max_examples=30)
def test_duals_prove_the_optimum_after_each_change(backend, seed):
    rng = random.Random(seed)
    rows = [(n, rng.choice([n, math.inf])) for n in rng.choices(range(9), k=rng.randint(1, 4))]
    linear, columns, costs = backend.linear(rows), [{r: 1} for r in range(len(rows))], [50] * len(rows)
    assert [linear.add(column.items(), 50) for column in columns] == list(range(len(rows)))
    for _ in range(4):
        columns.append({r: rng.randint(-1, 3) for r in range(len(rows))})
        costs.append(rng.randint(1, 9))
        assert linear.add(columns[-1].items(), costs[-1]) == len(columns) - 1
        changed = rng.randrange(len(costs))
        costs[changed] = rng.randint(1, 30)
        linear.charge(changed, costs[changed])
        duals = linear.solve(Budget())
        values = [linear.value(c) for c in range(len(columns))]
        for r, (low, high) in enumerate(rows):
            assert (
                low - 1e-6
                <= sum(column.get(r, 0) * x for column, x in zip(columns, values, strict=True))
                <= high + 1e-6
            )
            assert duals[r] >= -1e-6 or low == high
        assert min(values) >= -1e-6
        assert all(evaluate(column.items(), duals) <= cost + 1e-6 for column, cost in zip(columns, costs, strict=True))
        assert evaluate(enumerate(costs), values) == pytest.approx(evaluate(enumerate(n for n, _ in rows), duals))


def test_a_column_keeps_to_its_most(backend):
    linear = backend.linear([(5, 5)])
    cheap, dear = linear.add([(0, 1)], 1, 2), linear.add([(0, 1)], 7)
    assert [*linear.solve(Budget()), linear.value(cheap), linear.value(dear)] == pytest.approx([7, 2, 3])


def test_a_linear_program_takes_the_largest_counts_and_costs_when_it_starts_warm(backend):
    linear = backend.linear([(10**12 - 1, 10**12 - 1), (1, 1)])
    columns = [linear.add([(r, 1)], 8_000_000) for r in range(2)]
    linear.solve(Budget())
    columns += [linear.add([(0, 1)], cost) for cost in (1_000_000, 999_999)]
    assert linear.solve(Budget()) == pytest.approx([999_999, 8_000_000], abs=1e-3)
    assert [round(linear.value(column)) for column in columns] == [0, 1, 0, 10**12 - 1]


def test_a_linear_program_may_be_empty(backend):
    assert backend.linear([]).solve(Budget()) == []


def test_a_linear_program_without_an_optimum_is_an_error(backend):
    linear = backend.linear([(5, 5)])
    linear.add([(0, -1)], 1)
    with pytest.raises(SolverError):
        linear.solve(Budget())


@given(seeds)
@settings(max_examples=40)
def test_the_optimum_is_the_least_and_is_reported_last(backend, seed):
    (program, points), seen = random_program(seed, far=10**6), []
    program.kind = KINDS[seed % len(KINDS)]
    assert backend.optimum(program, Budget(), None) in (points or [None])
    program.objective = [(v, random.Random(seed + v).randint(-20, 20)) for v in range(len(program.bounds))]
    best = backend.optimum(program, Budget(), seen.append)
    assert all(values in points for values in seen) and [best] == (seen[-1:] if points else [None])
    assert not points or evaluate(program.objective, best) == min(evaluate(program.objective, p) for p in points)


@given(seeds)
@settings(max_examples=40)
def test_each_solution_comes_once_and_in_the_same_order(backend, seed):
    program, points = random_program(seed, far=10**6)
    program.kind = KINDS[seed % len(KINDS)]
    listed = list(backend.solutions(program, Budget()))
    assert sorted(listed) == points and listed == list(backend.solutions(program, Budget()))


def test_a_vast_enumeration_starts_at_once_and_ends_with_its_budget(backend):
    budget = Budget()
    with closing(backend.solutions(Program([(0, 1)] * 40), budget)) as coming:
        assert len(set(map(tuple, islice(coming, 2_500)))) == 2_500
        budget.reason = "interrupt"
        with pytest.raises(Stopped):
            list(islice(coming, 10_000))


def test_a_budget_that_has_ended_stops_each_kind_of_work(backend):
    linear, program = backend.linear([(1, 1)]), Program([(0, 5)])
    linear.add([(0, 1)], 1)
    for work in (
        linear.solve,
        lambda b: backend.optimum(program, b, None),
        lambda b: next(backend.solutions(program, b)),
    ):
        with pytest.raises(Stopped):
            work(stopped())


def market_split():
    """No solver decides it in years."""
    rng, program = random.Random(1), Program([(0, 1)] * 90)
    for _ in range(10):
        weights = rng.choices(range(100), k=90)
        program.require(enumerate(weights), sum(weights) // 2, sum(weights) // 2)
    return program


def test_a_hard_program_ends_at_the_time_out(backend):
    with pytest.raises(Stopped, match="timeout"):
        backend.optimum(market_split(), Budget(timeout=0.2), None)


def test_patience_never_passes_for_a_proof(backend):
    hard = replace(market_split(), patience=0.001)
    with pytest.raises(Stopped if backend is SECOND else GaveUp):
        backend.optimum(hard, Budget(timeout=0.2 if backend is SECOND else None), None)
    assert backend.optimum(Program([(0, 5)], objective=[(0, -1)], patience=1), Budget(), None) == [5]


@pytest.mark.parametrize("top", [2**55, 2**61, 2**70])
def test_huge_numbers_are_exact_or_refused(backend, top):
    program = Program([(top - 3, top), (0, 3)], objective=[(0, -2), (1, -1)])
    program.require([(0, 1), (1, 1)], high=top + 1)
    try:
        assert backend.optimum(program, Budget(), None) == [top, 1]
    except TooLarge:
        assert top > 2**60


@pytest.mark.parametrize("method", ["patterns", "slots"])
@given(networks(5))
@settings(max_examples=12)
def test_the_stable_solver_needs_nothing_else(backend, method, network):
    oracle = Oracle(network, None, plenty(network))
    assert_lists(ask(network, method, "stable", context=Context(backend=backend)), oracle, oracle.lowest()[1])


@given(seeds)
@settings(max_examples=30)
def test_a_centre_is_optimal_and_uses_every_column_that_some_optimum_does(backend, seed):
    rng = random.Random(seed)
    totals = [rng.randint(1, 9) for _ in range(rng.randint(1, 4))]
    rows = range(len(totals))
    columns = [([(r, 1)], 5) for r in rows]
    columns += [([(r, rng.randint(1, 3)) for r in rows], rng.randint(1, 20)) for _ in range(3)]
    centre = backend.centre(totals, columns * 2, Budget())
    costs = [cost for _, cost in columns * 2]
    assert evaluate(enumerate(costs), centre.values) == pytest.approx(evaluate(enumerate(totals), centre.duals))
    for c, (entries, cost) in enumerate(columns):
        assert centre.reduced[c] == pytest.approx(cost - evaluate(entries, centre.duals), abs=1e-6)
        assert centre.is_used(c) == centre.is_used(c + len(columns)) == (centre.reduced[c] < 1e-6)


def test_a_centre_is_none_without_a_solution_and_heeds_its_budget(backend):
    assert backend.centre([1], [([(0, -1)], 1)], Budget()) is None
    with pytest.raises(Stopped):
        backend.centre([1], [([(0, 1)], 1)], stopped())
