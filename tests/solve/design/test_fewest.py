"""The fewest site types, held to a brute force over every row."""

import itertools
import random
from functools import cache

import pytest
from hypothesis import given

from tbnlang import Polymer
from tbnlang.solve.basis import Bases
from tbnlang.solve.context import Context
from tbnlang.solve.design import FewRepeats, Forced, design
from tests.support.bases import StopsAfter
from tests.support.designs import assert_meets, brief, dense, halves, polymers, random_polymers
from tests.support.strategies import seeds


def short(row, polymer, names):
    return sum(a * b for a, b in zip(row, dense(polymer, names), strict=True)) < 0


def allowed_rows(asked, repeats):
    rows = itertools.product(range(-repeats, repeats + 1), repeat=len(asked.names))
    return [row for row in rows if not any(short(row, polymer, asked.names) for polymer in asked.wanted)]


def brute_force(asked):
    """The fewest rows that meet every demand, or None."""
    demands = [[polymer] for polymer in asked.unwanted] + [pair for p in asked.wanted for pair in halves(p)]
    met = {
        frozenset(d for d, demand in enumerate(demands) if any(short(row, half, asked.names) for half in demand))
        for row in allowed_rows(asked, asked.repeats)
    }

    @cache
    def fewest(left):
        return 1 + min(fewest(left - each) for each in met if min(left) in each) if left else 0

    return fewest(frozenset(range(len(demands)))) if len(frozenset().union(*met)) == len(demands) else None


@given(seeds)
def test_the_number_of_site_types_is_the_least(seed):
    rng, wanted = random.Random(seed), random_polymers(seed, monomers=5, polymers=4)
    names = sorted({name for polymer in wanted for name, _ in polymer.monomers})
    unwanted = {Polymer.of(rng.choices(names, k=rng.randint(1, 3))): 0 for _ in range(rng.randint(0, 5))}
    asked = brief(wanted, [polymer for polymer in unwanted if polymer not in wanted], rng.choice([1, 2]))
    if (least := brute_force(asked)) is not None:
        answer = design(asked, Context(), Bases())
        assert (answer.sites, answer.optimal, answer.complete, answer.extra) == (max(least, 1), True, True, None)
        assert_meets(answer.network, wanted, asked.unwanted)
        assert max(n for monomer in answer.network.monomers for _, n in monomer.sites) <= asked.repeats
        return
    with pytest.raises((Forced, FewRepeats)) as refusal:
        design(asked, Context(), Bases())

    def possible(repeats):
        demand = list(map(asked.polymer, refusal.value.demand))
        return any(short(row, half, names) for row in allowed_rows(asked, repeats) for half in demand)

    if refusal.type is Forced:
        assert not possible(3)
    elif refusal.value.least <= 3:
        assert possible(refusal.value.least) and not possible(refusal.value.least - 1)


def ring(n):
    pairs = {(i, j): Polymer.of([f"T{i}", f"B{(i + j) % n}"]) for i in range(n) for j in range(n)}
    wanted = [pair for (_, j), pair in pairs.items() if j < 2] + [Polymer.of([f"T{i}"]) for i in range(n)]
    return wanted, [pair for (_, j), pair in pairs.items() if j >= 2]


@pytest.mark.parametrize(("n", "repeats", "sites"), [(4, 1, 4), (6, 2, 3)])
def test_a_ring_without_its_wrong_pairs(n, repeats, sites):
    answer = design(brief(*ring(n), repeats), Context(), Bases())
    assert (answer.sites, answer.optimal) == (sites, True)
    assert_meets(answer.network, *ring(n))


def test_splits_of_a_large_polymer_are_found_as_they_are_needed():
    """Taking off one monomer is not the only way for it to split: each pair could go together."""
    pairs = [[f"A{i}", f"B{i}"] for i in range(5)]
    wanted = [Polymer.of(["G", *itertools.chain(*pairs)]), *(Polymer.of([name]) for pair in pairs for name in pair)]
    assert_meets(design(brief(wanted, []), Context(), Bases()).network, wanted)
    chain = [Polymer.of({"A": 1, "B": 2, "C": 4, "D": 8, "E": 2})]
    assert_meets(design(brief(chain, []), Context(), Bases()).network, chain)


def test_a_large_sum_of_wanted_polymers_is_refused():
    first, second = ([f"{letter}{i}" for i in range(20)] for letter in "AB")
    with pytest.raises(Forced) as refusal:
        design(brief(map(Polymer.of, [first, second, first + second]), []), Context(), Bases())
    assert [len(each.terms) for each in refusal.value.sums] == [2]


@pytest.mark.parametrize("repeats", [5, 1000])
def test_the_rows_are_light(repeats):
    network = design(brief(polymers("A B, B C, B"), polymers("A C"), repeats), Context(), Bases()).network
    assert [monomer.net for monomer in network.monomers] == [{"s0": -1}, {"s0": 1}, {"s0": -1}]


def test_a_stop_gives_a_true_network_and_a_true_bound():
    wanted, unwanted = ring(6)
    answers = [design(brief(wanted, unwanted), Context(StopsAfter(int(1.4**k))), Bases()) for k in range(27)]
    for answer in answers:
        assert answer.lower_bound <= 3 <= (answer.sites or 3) and answer.complete == answer.optimal
        if answer.declared:
            assert_meets(answer.network, wanted, unwanted)
    assert {(each.declared, each.optimal) for each in answers} == {(False, False), (True, False), (True, True)}
