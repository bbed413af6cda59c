"""Pricing on its own, with no counts and no stable configuration in sight."""

import itertools
import random
from dataclasses import replace

from hypothesis import given

from tbnlang.solve.colgen.duals import Duals
from tbnlang.solve.colgen.pricers import ListPricer, MipPricer
from tbnlang.solve.context import Context
from tbnlang.solve.problem import Problem
from tbnlang.solve.system import Part, size, vector
from tests.support.oracle import Oracle, flat
from tests.support.strategies import networks, seeds


@given(networks(), seeds)
def test_it_finds_every_polymer_whose_price_is_under_a_ceiling(network, seed):
    rng, part, oracle = random.Random(seed), Part.of(network, network.ordered), Oracle(network)
    price, ceiling = [rng.randint(-3, 5) for _ in part.names], rng.randint(-2, 6)
    problem = Problem(replace(part.system, counts=(None,) * len(price)), box=(2,) * len(price))
    every = [vector(dict(enumerate(copies))) for copies in itertools.product(range(3), repeat=len(price))]
    saturated = [p for p in every if size(p) > 1 and not oracle.broken(flat(part.polymer(p)))]
    expected = sorted(p for p in saturated if sum(price[m] * n for m, n in p) <= ceiling)
    prices = Duals(problem, 0, tuple(-n for n in price), ())  # at scale 0, merges cost nothing
    for supply in MipPricer(problem, Context()), ListPricer(saturated, Context()):
        assert sorted(supply.under(prices, ceiling)) == expected
