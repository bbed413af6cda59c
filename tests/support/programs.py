"""Small integer programs, solved by trying every point."""

import itertools
import random

from tbnlang.solve.program import Program, evaluate


def random_program(seed, far=10**20):
    """A program with all of its solutions, found by trying every point."""
    rng, program = random.Random(seed), Program()
    count = rng.randint(1, 4)
    for _ in range(count):
        low = rng.choice([0, 0, -5, far])
        program.variable(low + rng.choice([0, 1, [300, 40, 12, 6][count - 1], [99, 30, 11, 5][count - 1]]), low)
    for _ in range(rng.randint(0, 3)):
        terms = [(v, rng.randint(-9, 9)) for v in range(count)]
        middle = evaluate(terms, [rng.randint(*ends) for ends in program.bounds]) + rng.randint(-1, 1)
        program.require(terms, *rng.choice([(middle, middle), (middle, None), (None, middle), (middle, middle + 3)]))
    points = itertools.product(*(range(low, high + 1) for low, high in program.bounds))
    return program, [list(point) for point in points if all(meets(row, point) for row in program.rows)]


def meets(row, point):
    value = evaluate(row.terms, point)
    return (row.low is None or value >= row.low) and (row.high is None or value <= row.high)
