"""`possibly` for all rows at once, held to each row by itself."""

import random
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings

from benchmarks import families
from tbnlang.model import INF, Network, Polymer
from tbnlang.model.condition import AtLeast, Measure, all_of, any_of, holds, negate, positive
from tbnlang.model.inputs import Inputs
from tbnlang.runtime.budget import Budget
from tbnlang.solve.context import Context
from tbnlang.solve.plan import PLAN
from tbnlang.solve.stable import Listing, Solver
from tbnlang.solve.symbolic.diagrams import NONE, Diagrams
from tbnlang.solve.symbolic.possible import Possibilities
from tests.support.running import session
from tests.support.strategies import as_weights, maybe_weights, random_network, seeds


def random_inputs(rng, names, most=4):
    listed = rng.sample(names, min(rng.randint(1, most), len(names)))
    cut = rng.choice([0, 0, 2, 3]) if len(listed) > 2 else 0
    return Inputs((*[tuple(listed[:cut])] * bool(cut), *((None, name) for name in listed[cut:])))


def random_condition(rng, names, depth=2):
    if depth and rng.random() < 0.4:
        return rng.choice([all_of, any_of])(random_condition(rng, names, depth - 1) for _ in "ab")
    free, pair = Measure("copies", Polymer.of([rng.choice(names)])), Polymer.of(rng.choices(names, k=2))
    measure = rng.choice([free, free, free, Measure("holding", pair), Measure("copies", pair), Measure("merges")])
    atom = AtLeast(((measure, Fraction(1)),), Fraction(rng.choice([1, 1, 2])))
    return negate(atom) if rng.random() < 0.3 else atom


def in_row(network, inputs, row):
    absent = inputs.monomers.keys() - row
    return Network(tuple(replace(m, count=0) if m.name in absent else m for m in network.monomers))


def verdicts(network, inputs, conditions, weights, plan, times):
    """For each condition and row: True, False, or None where it is not decided."""
    diagrams, context = Diagrams(inputs, network, Budget()), Context(plan=plan)
    possibilities = Possibilities(network, weights, diagrams, context)
    for condition in conditions:
        yes, no = possibilities.verdicts(condition, diagrams.every, times)
        assert diagrams.both(yes, no) == NONE
        for row in inputs.rows():
            found = [diagrams.both(rows, diagrams.only(row)) != NONE for rows in (yes, no)]
            yield condition, row, found[0] if any(found) else None


@pytest.mark.parametrize("plan", [PLAN, PLAN.without("petri")], ids=["with the net", "tables alone"])
@given(seeds, maybe_weights)
def test_small_networks_with_flipped_sites_weights_and_infinite_counts(plan, seed, weight):
    rng, network, weights = random.Random(seed), random_network(seed, 10), as_weights(weight)
    inputs = random_inputs(rng, [m.name for m in network.monomers])
    finite = [m.name for m in network.monomers if m.count != INF or m.name not in inputs.monomers]
    conditions, stable = [random_condition(rng, finite) for _ in range(3)], {}
    for row in inputs.rows():
        listing = Listing(Solver(in_row(network, inputs, row), Context(), weights), "stable", True, None, False)
        stable[row] = listing.stable().configurations
    for condition, row, found in verdicts(network, inputs, conditions, weights, plan, 16):
        assert found is any(holds(condition, each, weights) for each in stable[row])


@settings(max_examples=settings().max_examples // 3)
@given(seeds)
def test_the_net_alone_is_right_on_circuits_that_are_short_of_copies(seed):
    rng = random.Random(seed)
    network = session(families.fan_out(rng.randint(2, 4), seed), warn=lambda _: None).network
    gates = {m.name.partition(".")[0] for m in network.monomers}
    copies = {gate: rng.choice([None, None, 1, 2]) for gate in sorted(gates)}
    network = Network(tuple(replace(m, count=copies[m.name.partition(".")[0]] or m.count) for m in network.monomers))
    signals = [m.name for m in network.monomers if m.name.endswith((".in", ".out"))]
    inputs = random_inputs(rng, [name for name in signals if name.endswith(".in")], most=3)
    frees = [positive(Measure("copies", Polymer.of([rng.choice(signals)]))) for _ in range(3)]
    conditions = [frees[0], all_of([frees[1], frees[2]]), all_of([frees[0], negate(frees[1])])]
    conditions.append(replace(frees[2], bound=Fraction(2)))
    for condition, row, found in verdicts(
        network, inputs, conditions, as_weights(None), PLAN.without("diagram_tables"), 1
    ):
        if found is not None:
            listing = Listing(Solver(in_row(network, inputs, row), Context()), "best", condition, 1, False)
            assert found is (listing.example(beyond_stable=False) is not None)


@pytest.mark.parametrize("seed", [0, 5, 6])
def test_the_net_alone_decides_a_circuit_with_the_copies_that_fan_out_needs(seed):
    gates = 25
    network = session(families.fan_out(gates, seed), warn=lambda _: None).network
    inputs = Inputs(tuple((None, m.name) for m in network.monomers if m.name.endswith(".in")))
    diagrams = Diagrams(inputs, network, Budget())
    possibilities = Possibilities(network, as_weights(None), diagrams, Context(plan=PLAN.without("diagram_tables")))
    on = {name.removesuffix(".in"): rows for name, rows in diagrams.present.items()}
    for line in families.fan_out(gates, seed).splitlines():
        if "_gate" in line:
            first, second, name, _ = line.partition("(")[2].split(", ")
            on[name] = (diagrams.both if "and_gate" in line else diagrams.either)(on[first], on[second])
            free = positive(Measure("copies", Polymer.of([f"{name}.out"])))
            assert possibilities.verdicts(free, diagrams.every, 1) == (on[name], -on[name])


def test_a_cycle_that_gains_a_monomer_is_not_taken_for_empty():
    """A gate reads a signal and one made from it. No swap can go first, but together they free `out`."""
    network = session(families.wired([("or", "b", "a", "w"), ("and", "a", "w", "y")])).network
    inputs, free = Inputs(((None, "a.in"), (None, "b.in"))), positive(Measure("copies", Polymer.of(["y.out"])))
    for _, row, found in verdicts(network, inputs, [free], as_weights(None), PLAN, 4):
        listing = Listing(Solver(in_row(network, inputs, row), Context()), "best", free, 1, False)
        assert found is True and listing.example(beyond_stable=False) is not None
