from fractions import Fraction

import pytest

from benchmarks.families import configuration, network
from tbnlang.model import Weights
from tbnlang.solve.system import Part

PAIR = network(("base", "a* b* b*"), ("top", "a b b"))


def test_proportional_sites_share_a_row_and_keep_their_names():
    part = Part.of(PAIR, PAIR.ordered)
    assert (part.system.rows, part.sites) == ((((0, -1), (1, 1)),), ((("a", 1), ("b", 2)),))


@pytest.mark.parametrize(
    ("weights", "energy"),
    [
        (Weights(Fraction(1, 4)), Fraction(3, 4)),
        (Weights(Fraction(1, 4), {"b": Fraction(1, 3)}), Fraction(11, 12)),
        (Weights(None, {"a": Fraction(0), "b": Fraction(5)}), 10),
    ],
)
def test_a_row_costs_what_all_of_its_sites_do(weights, energy):
    system = Part.of(PAIR, PAIR.ordered, weights).system
    assert weights.energy(system.cost(((0, 1),))) == configuration(PAIR).energy(weights) == energy


def test_one_site_without_a_weight_holds_its_whole_row():
    assert not Part.of(PAIR, PAIR.ordered, Weights(None, {"a": Fraction(1)})).system.allows(((0, 1),))
