"""The search for cheap polymers against brute force, and the charges that it prunes by."""

import math
import random
from contextlib import suppress
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from scipy import sparse

from benchmarks.families import cascade, network
from tbnlang.model import Weights
from tbnlang.runtime.budget import Budget
from tbnlang.runtime.route import GaveUp
from tbnlang.solve.basis.completion import hilbert
from tbnlang.solve.colgen.growth import Charges, Growth
from tbnlang.solve.colgen.scaling import IterativeScaling
from tbnlang.solve.context import Context
from tbnlang.solve.system import Caps, Part, size
from tests.support.oracle import Oracle, flat
from tests.support.strategies import networks, seeds


def price(system, charges, polymer):
    rows = (n * charges.exposed[r] if n > 0 else -n * charges.short[r] for r, n in system.exposure(polymer))
    return sum(charges.monomers[m] * n for m, n in polymer) + sum(rows)


@given(networks(12), seeds)
def test_it_finds_each_polymer_under_its_ceiling_once(of, seed):
    rng = random.Random(seed)
    weak = Weights(own={site: Fraction(0) for site in of.site_names if rng.random() < 0.6})
    part = Part.of(of, of.ordered, weak)
    system, rows = part.system, range(len(part.system.rows))
    charges = Charges(
        [rng.randint(3, 6) for _ in of.monomers],
        [rng.choice([0, 0, 1, 4, math.inf]) for _ in rows],
        [rng.choice([0, 1, 5]) if r in system.breakable else math.inf for r in rows],
    )
    ceilings = [rng.choice([8, 15, 17]) for _ in of.monomers]  # so that none has more than five monomers
    expected = []
    for names in Oracle(of, weak).unsaturated_basis(5):
        polymer = tuple((part.index[name], names.count(name)) for name in sorted(set(names)))
        if price(system, charges, polymer) <= max(ceilings[m] for m, _ in polymer):
            expected.append(names)
    found = Growth(system, charges, Budget()).run(ceilings)
    assert sorted(flat(part.polymer(polymer)) for polymer in found) == sorted(expected)
    assert Growth(system, charges, Budget(), known=set(found[1:])).run(ceilings) == found[:1]


@given(networks(12), seeds)
def test_a_search_that_gave_up_goes_on_from_there(of, seed):
    rng, system = random.Random(seed), Part.of(of, of.ordered).system
    charges = Charges(
        [rng.randint(2, 4) for _ in of.monomers],
        [rng.randint(0, 2) for _ in system.rows],
        [math.inf] * len(system.rows),
    )
    ceilings = [18] * len(of.monomers)
    at_once, paused = Growth(system, charges, Budget()), Growth(system, charges, Budget())
    expected, found = at_once.run(ceilings), None
    while found is None:
        with suppress(GaveUp):
            found = paused.run(ceilings, 11)  # more than the nine monomers of the way back
    assert found == expected
    assert all(more >= own - 1e-9 for more, own in zip(paused.tried, at_once.tried, strict=True))
    assert Growth(system, charges, Budget()).run(ceilings, enough=2) == expected[:2]


def test_it_gives_up_on_too_many_steps_and_on_a_huge_polymer():
    of = network(("big", "a* " * 400), ("small", "a", 400))
    system = Part.of(of, of.ordered).system
    for most_steps, reason in ((50, "starts over 50"), (math.inf, "over 300 monomers")):
        with pytest.raises(GaveUp, match=reason):
            Growth(system, Charges([1, 1], [0], [math.inf]), Budget()).run([1000] * 2, most_steps)


def test_rows_that_need_monomers_of_their_own_are_charged_together():
    """Any 29 of the 30 sites could be bound within the ceiling. One row at a time, that is 2^29 polymers to try."""
    rivals = [(f"{kind}{i}", f"x{i}") for i in range(30) for kind in "ab"]
    of = network(("S", " ".join(f"x{i}*" for i in range(30))), *rivals)
    system = Part.of(of, of.ordered).system
    found = Growth(system, Charges([1] * 61, [0] * 30, [math.inf] * 30), Budget()).run([30] * 61, 1)
    assert len(found) == 60 and {size(polymer) for polymer in found} == {1}


def test_large_polymers_that_share_a_core_are_each_tested_truly():
    of = network(("hub", "a " * 9 + "b " * 9, 9), ("tie", "a* b* c"), ("end", "a*"), ("other", "b*"), ("lid", "c*"))
    system = Part.of(of, of.ordered).system
    charges = Charges([1] * 5, [0] * len(system.rows), [math.inf] * len(system.rows))
    found = Growth(system, charges, Budget()).run([22] * 5)
    assert set(found) == set(hilbert(system, Context(), caps=Caps(22))) and max(map(size, found)) > 16


@pytest.mark.parametrize("cost", [math.inf, 30.0, 2.0])
def test_charges_keep_every_price_and_none_is_negative(cost):
    of = cascade(3)
    system = Part.of(of, of.ordered).system
    rows = np.array([[dict(row).get(m, 0) for m in range(len(of.monomers))] for row in system.rows], float)
    rng = np.random.default_rng(1)
    prices = 5 + rows.T @ rng.uniform(0, min(cost, 30), len(rows))  # so a split with 5 for each monomer exists
    scaling = IterativeScaling(sparse.csr_array(rows), np.full(len(rows), cost), np.full(len(rows), False))
    charges = scaling.charges(prices, Budget())
    assert min(charges.monomers) > 4 and min(*charges.exposed, *charges.short) >= 0
    for copies in rng.integers(0, 3, (50, len(prices))):
        short = -(rows @ copies).clip(max=0).sum()
        expected = prices @ copies + (short * cost if short else 0)
        assert price(system, charges, tuple(enumerate(copies.tolist()))) == pytest.approx(expected)
