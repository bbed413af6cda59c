"""Barriers and paths, held to brute force on random networks."""

import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from hypothesis import assume, given
from hypothesis import strategies as st

from benchmarks.families import configuration
from tbnlang.model.condition import AtLeast, Measure, all_of, any_of, holds, negate
from tbnlang.model.errors import TbnError
from tbnlang.model.network import INF, Monomer, Network
from tbnlang.model.polymer import Polymer
from tbnlang.solve.context import Context
from tbnlang.solve.path import journey, lowest_path
from tbnlang.solve.path.landscape import Landscape
from tbnlang.solve.plan import PLAN
from tests.support.oracle import Oracle
from tests.support.routes import ALWAYS, Way, ways
from tests.support.strategies import as_weights, plenty, random_network, seeds, site_weights, weights

any_weight = st.one_of(weights, site_weights, st.sampled_from([Fraction(0), Fraction(7, 10), Fraction(5)]))


def lively_network(rng, copies):
    """One part or two, each with limiting monomers that have a choice of partners."""
    monomers = []
    pieces = rng.choice([1, 1, 2])
    for part in range(pieces):
        names = [f"{letter}{part}" for letter in "abcd"[: rng.randint(2, 4)]]
        left = copies // pieces
        while left:
            starred = left == copies // pieces or rng.random() < 0.2
            sites = [name + "*" * starred for name in rng.sample(names, rng.randint(1 + starred, len(names)))]
            count = min(left, rng.choice([1, 1, 1, 2]))
            monomers.append(Monomer.of(f"m{len(monomers)}", sites, count))
            left -= count
    return Network(tuple(monomers))


def draw(seed, copies, weight):
    """A network, its oracle, and two configurations that tend to be low."""
    rng = random.Random(seed)
    network = random_network(seed, copies) if rng.random() < 0.5 else lively_network(rng, copies)
    oracle = Oracle(network, weight, plenty(network))
    every = sorted(oracle.configurations(), key=lambda c: (oracle.energy(c), c))
    settled = [c for c in every if weight is None and oracle.locally_stable(c)] or every[:10]
    return rng, network, oracle, [rng.choice(rng.choice([every, settled, settled, settled])) for _ in range(2)]


def random_condition(rng, network, depth=2):
    if depth and rng.random() < 0.6:
        both = [random_condition(rng, network, depth - 1) for _ in range(2)]
        return rng.choice([all_of, all_of, any_of])(both)
    terms = {}
    for _ in range(rng.choice([1, 1, 1, 2])):
        kind = rng.choice(["copies", "copies", "holding", "holding", "holding", "merges", "polymers", "energy"])
        names = [rng.choice(network.monomers).name for _ in range(rng.choice([1, 2, 2, 3]))]
        measure = Measure(kind, Polymer.of(names)) if kind in ("copies", "holding") else Measure(kind)
        if not terms or measure.of(configuration(network), None) != INF:
            terms[measure] = Fraction(rng.choice([1, -1, 2]) if terms else 1)
    bound = rng.choice([1, 1, 1, 2]) if next(iter(terms)).polymer.size else Fraction(rng.randint(1, 10), 2)
    atom = AtLeast(tuple(terms.items()), Fraction(bound), strict=rng.random() < 0.15)
    return negate(atom) if rng.random() < 0.4 else atom


def enough(network, weight, *configurations):
    """An oracle whose stand-in for infinity covers these configurations, with a copy to spare."""
    endless = {m.name for m in network.monomers if m.count == INF}
    used = [sum(n * k for p, k in c.bound for name, n in p.monomers if name in endless) for c in configurations]
    return Oracle(network, weight, max(plenty(network), max(used) + 1))


EAGER = PLAN.without("first_path").changing("higher_ceiling", delay=0).changing("stable_bound", delay=-1)
EAGER = EAGER.changing("counters", copies=ALWAYS, delay=-2_000)


def solve(way, seed, start, goal, weight):
    """Every other time, what only large problems need is switched on at once, and no first path hides a miss."""
    plan = PLAN if seed % 2 else way.plan._replace(eager_splits=seed % 3, pile=seed % 5 // 2 - 1)
    return lowest_path(start, goal, replace(way.context(), plan=plan), as_weights(weight))


def assert_sound(answer, oracle, start):
    steps = [oracle.read(step) for step in answer.steps]
    assert answer.steps[0] == start
    assert all(after in set(oracle.neighbours(before)) for before, after in pairwise(steps))
    assert max(Counter(steps).values()) == 1
    assert max(map(oracle.energy, steps)) - oracle.energy(steps[0]) == answer.barrier == answer.lower_bound
    assert answer.optimal
    assert answer.stopped is None


def check_between(way, seed, copies, weight):
    _, network, _, ends = draw(seed, copies, weight)
    start, goal = (configuration(network, *end) for end in ends)
    answer = solve(way, seed, start, goal, weight)
    oracle = enough(network, weight, *answer.steps)
    assert_sound(answer, oracle, start)
    assert answer.steps[-1] == goal
    assert answer.barrier == oracle.barrier(oracle.read(start), oracle.read(goal).__eq__)


def check_where(way, seed, copies, weight):
    rng, network, _, ends = draw(seed, copies, weight)
    start = configuration(network, *ends[0])
    for _ in range(rng.choice([1, 20, 20, 20])):  # most of the time, hold out for one that can be met
        condition = random_condition(rng, network)
        if holds(condition, start, as_weights(weight)):
            condition = negate(condition)
        if any(holds(condition, configuration(network, *end), as_weights(weight)) for end in ends):
            break
    try:
        answer = solve(way, seed, start, condition, weight)
    except TbnError as error:  # the stable solver refuses to weigh two unbounded amounts against each other
        assume("without end" not in error.message)
        raise
    oracle = enough(network, weight, start, *answer.steps)
    expected = oracle.barrier(
        oracle.read(start), lambda c: holds(condition, configuration(network, *c), as_weights(weight))
    )
    assert answer.barrier == expected
    if expected is None:
        assert (answer.steps, answer.optimal) == ((), True)
    else:
        assert_sound(answer, oracle, start)
        assert [holds(condition, step, as_weights(weight)) for step in answer.steps].index(True) == len(
            answer.steps
        ) - 1


@ways(Way(EAGER, "first_path", "higher_ceiling", "counters"))
@given(seeds)
def test_saturated_barriers_match_brute_force(way, seed):
    check_between(way, seed, 8, None)


@ways(Way(EAGER, "higher_ceiling"))
@given(seeds, any_weight)
def test_weighted_barriers_match_brute_force(way, seed, weight):
    check_between(way, seed, 6, weight)


@given(seeds, st.none() | any_weight)
def test_the_early_refusal_counts_no_step_too_many(seed, weight):
    _, network, _, ends = draw(seed, 6, weight)
    start, goal = (configuration(network, *end) for end in ends)
    oracle = enough(network, weight, start, goal)
    reached, steps = {oracle.read(start)}, 0
    while oracle.read(goal) not in reached:
        reached, steps = {after for before in reached for after in oracle.neighbours(before)}, steps + 1
    assert (
        journey.Journey(Landscape(network, as_weights(weight), Context()), start, goal, None)._fewest_steps() <= steps
    )


@ways(Way(EAGER, "higher_ceiling", "guided"))
@given(seeds)
def test_barriers_to_a_condition_match_brute_force(way, seed):
    check_where(way, seed, 8, None)


@ways(Way(EAGER, "higher_ceiling"))
@given(seeds, any_weight)
def test_weighted_barriers_to_a_condition_match_brute_force(way, seed, weight):
    check_where(way, seed, 6, weight)
