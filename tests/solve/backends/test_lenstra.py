"""The exact solver for programs with huge ranges, and its turns with CP-SAT."""

import random

from hypothesis import given

from tbnlang.solve import integer
from tbnlang.solve.backends import lenstra
from tbnlang.solve.context import Context
from tbnlang.solve.program import Program, evaluate
from tests.support.programs import random_program
from tests.support.strategies import seeds


def found(program):
    return [values for values in lenstra.search(program, lambda: None) if values is not None]


@given(seeds)
def test_it_lists_every_solution_once(seed):
    program, points = random_program(seed)
    assert sorted(found(program)) == sorted(integer.solutions(program, Context())) == points


@given(seeds)
def test_its_last_solution_is_the_optimum(seed):
    program, points = random_program(seed)
    program.objective = [(v, random.Random(seed + v).randint(-20, 20)) for v in range(len(program.bounds))]
    least = sorted(evaluate(program.objective, point) for point in points)[:1]
    for last in found(program)[-1:], filter(None, [integer.solve(program, Context())]):
        assert [evaluate(program.objective, values) for values in last] == least


def test_the_greatest_amount_that_two_coins_cannot_pay():
    """It is ab − a − b, by Sylvester. Branching on either variable would take a billion steps to show it."""
    a, b = 1_000_000_007, 998_244_353
    for amount, ways in (a * b - a - b, 0), (a * b - a - b + 1, 1), (a * b, 2):
        program = Program()
        program.require([(program.variable(10**12), a), (program.variable(10**12), b)], amount, amount)
        assert len(list(integer.solutions(program, Context()))) == ways


def test_an_optimum_that_no_float_tells_from_the_next():
    program = Program()
    picks = [program.variable(1) for _ in range(8)]
    program.require([(pick, 1) for pick in picks], 3, 3)
    program.objective = [(pick, 2**56 + 5 * pick % 8) for pick in picks]
    assert evaluate(program.objective, integer.solve(program, Context())) == 3 * 2**56 + 3
