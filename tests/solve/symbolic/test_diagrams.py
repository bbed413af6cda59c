"""Sets of rows, held to the rows themselves."""

import operator
import random

import pytest
from hypothesis import given

from benchmarks import families
from tbnlang.model.inputs import Inputs
from tbnlang.runtime.budget import Budget, Stopped
from tbnlang.solve.symbolic.diagrams import NONE, Diagrams, Outgrown
from tests.support.strategies import seeds

NETWORK = families.network(*((f"m{i}", f"s{i % 3}") for i in range(60)))
INPUTS = Inputs(((None, "m0"), ("m1", "m2", "m3"), ("m4", "m5"), (None, "m6"), (None, "m7")))


@given(seeds)
def test_the_rows_in_which_a_sum_has_a_sign(seed):
    rng, diagrams = random.Random(seed), Diagrams(INPUTS, NETWORK, Budget())
    worths, level = {name: rng.choice([-7, -2, -1, 1, 2, 3]) for name in INPUTS.monomers}, rng.randint(-5, 5)
    test = rng.choice([operator.eq, operator.ne, operator.lt, operator.ge])
    addends = [{0: -diagrams.present[name], n: diagrams.present[name]} for name, n in worths.items()]
    found = diagrams.where([*addends, {-level: diagrams.every}], lambda sign: test(sign, 0))
    right = [row for row in INPUTS.rows() if test(sum(worths[name] for name in row), level)]
    assert diagrams.count(found) == len(right) and diagrams.count(diagrams.every) == INPUTS.count == 48
    for row in right:
        assert diagrams.first(found) == row
        found = diagrams.both(found, -diagrams.only(row))
    assert diagrams.both(found, diagrams.every) == NONE


def test_a_diagram_that_explodes_can_be_stopped():
    diagrams = Diagrams(Inputs(tuple((None, f"m{i}") for i in range(60))), NETWORK, budget := Budget())
    rng = random.Random(0)
    addends = [{0: -rows, rng.randint(-(10**15), 10**15): rows} for rows in diagrams.present.values()]
    with pytest.raises(Outgrown), diagrams.allowing(5000):
        diagrams.where(addends, lambda sign: sign > 0)
    budget.reason = "interrupt"
    with pytest.raises(Stopped):
        diagrams.where(addends, lambda sign: sign > 0)
