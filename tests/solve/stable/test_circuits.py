"""Central prices and growth: against brute force, against CP-SAT, and on circuits with known answers."""

import math
import random
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks import families
from tbnlang import Session
from tbnlang.model import Polymer
from tbnlang.model.condition import Measure, all_of, negate, positive
from tbnlang.solve.context import Context
from tbnlang.solve.plan import PLAN
from tbnlang.solve.stable import Listing, Solver
from tbnlang.solve.stable.check import check
from tbnlang.solve.stable.gap import gap
from tests.support.conditions import random_condition
from tests.support.listings import ask, assert_lists, oracle_for, oracle_meeting
from tests.support.routes import ALWAYS, Way, ran, ways
from tests.support.strategies import maybe_weights, networks, seeds

DENSE = PLAN.without("small_basis", "interior")
GROWN = PLAN.without("small_basis").changing("interior", monomers=ALWAYS)
NEARBY = GROWN.changing("neighbourhood", copies=ALWAYS)
growing = ways(
    Way(GROWN, "interior", "elimination"),
    Way(NEARBY, "interior", "neighbourhood"),
    Way(NEARBY.changing("neighbourhood", allowance=0), "interior", "elimination", giving_up=["neighbourhood"]),
    Way(GROWN.changing("interior", allowance=3), "interior", "simplex", giving_up=["interior"]),
    Way(GROWN.changing("elimination", allowance=0), "interior", "integer_master", giving_up=["elimination"]),
)
NO_BASIS = GROWN.changing("over_basis", allowance=0)


@growing
@given(networks(7), maybe_weights)
def test_stable(way, network, weight):
    oracle = oracle_for(network, weight)
    assert_lists(ask(network, "auto", "stable", weight=weight, context=way.context()), oracle, oracle.lowest()[1])


@growing
@given(networks(6), seeds, maybe_weights)
def test_best(way, network, seed, weight):
    drawn = random_condition(seed, oracle_for(network, weight))
    oracle = oracle_meeting(network, drawn.condition, weight)
    answer = ask(network, "auto", "best", drawn.condition, weight, context=way.context())
    assert_lists(answer, oracle, oracle.lowest(drawn.test)[1])


@ways(
    Way(GROWN, "over_basis"),
    Way(NO_BASIS, "interior", giving_up=["over_basis"]),
    Way(NO_BASIS.changing("interior", allowance=0), "over_basis", giving_up=["interior"]),
    Way(GROWN.changing("regions", monomers=ALWAYS), "regions"),
)
@given(networks(8), st.none() | seeds)
def test_local_and_gap(way, network, seed):
    oracle = oracle_for(network)
    least, traps = oracle.lowest()[0], list(filter(oracle.locally_stable, oracle.configurations()))
    drawn = None if seed is None else random_condition(seed, oracle)
    near = [c for c in traps if oracle.merges(c) <= least + 4 and (not drawn or drawn.test(c))]
    answer = ask(network, "auto", "local", drawn.condition if drawn else True, distance=4, context=way.context())
    assert_lists(answer, oracle, near)
    above = [oracle.merges(c) - least for c in traps if oracle.merges(c) > least]
    assert gap(Solver(network, way.context())).gap == min(above, default=None)


def built(*shape, **more):
    return running(families.circuit(*shape, **more))


def running(script):
    """A session that fails if a query leaves growth for the simplex master, or for an integer program."""

    def heard(line):
        assert PLAN.backend.name not in line and PLAN.simplex.name not in line

    session = Session(timeout=60, warn=heard)
    session.run("set explain = true")
    session.run(script)
    return session


@pytest.mark.parametrize("seed", range(25))
def test_growth_and_cp_sat_agree_on_gates_under_conditions_on_monomers(seed):
    rng = random.Random(seed)
    whole = built("mixture", 2, inputs=rng.random() < 0.5).network
    network = replace(whole, monomers=tuple(replace(m, count=rng.choice([1, 1, 1, 2])) for m in whole.monomers))
    names, atoms = [m.name for m in network.monomers], []
    for kind, size in rng.choices([("copies", 1), ("copies", 2), ("holding", 2), ("holding", 3)], k=rng.randint(1, 2)):
        atom = positive(Measure(kind, Polymer.of(rng.sample(names, size))))
        atoms.append(negate(atom) if rng.random() < 0.4 else atom)
    grown, dense = (
        Listing(Solver(network, Context(plan=plan)), "best", all_of(atoms), None, True).best()
        for plan in (GROWN, DENSE)
    )
    assert grown.complete and (grown.merges, grown.count) == (dense.merges, dense.count)


@pytest.mark.parametrize("shape", ["row", "tree"])
@pytest.mark.parametrize("copies", [1, 7, 10**6, 10**12])
def test_a_circuit_with_and_without_its_inputs(shape, copies):
    on, off = (built(shape, 20, inputs=inputs, copies=copies) for inputs in (True, False))
    page = on.stable()
    assert (page.merges, len(set(page.configurations)), page.stopped) == (80 * copies, 20, "limit")
    assert on.stable("free(out)", limit=1).distance == 0
    only = off.stable()
    assert (only.merges, only.count, only.complete) == (80 * copies, 1, True)
    assert off.best("free(out)", limit=1).distance == off.stable("free(out)").distance == 1
    assert off.best("free(base)").merges is None


def test_a_count_goes_along_the_structure():
    assert built("row", 100).stable(count=True).count == 2**101 - 1

    def ways(inputs):
        """Of a tree: in all, and with its output released."""
        if inputs == 1:
            return 1, 1
        (left, left_on), (right, right_on) = ways(inputs - inputs // 2), ways(inputs // 2)
        return left * right + 2 * left_on * right_on, 2 * left_on * right_on

    assert built("tree", 8).stable(limit=None).count == ways(9)[0]
    assert built("tree", 100).stable(count=True).count == ways(101)[0]


def test_weights_on_a_circuit():
    network = built("mixture", 6).network
    grown, dense = (
        ask(network, "auto", "stable", weight=Fraction(3, 4), limit=1, context=Context(plan=t)) for t in (GROWN, DENSE)
    )
    assert grown.energy == dense.energy


def test_a_gap_whose_basis_is_out_of_reach():
    session = Session(built("row", 40, inputs=False).network, timeout=60)
    assert session.gap().gap == 1
    assert session.within(0, local=True, count=True).count == 1


@pytest.mark.parametrize("copies", [2, 1_000, 10**6])
def test_a_long_row_without_its_first_input(copies):
    session = built("row", 150, copies=copies)
    session.run("count s[1].in = 0")
    only = session.stable()
    assert (only.merges, only.count, only.complete) == (600 * copies, 1, True)


@pytest.mark.parametrize("script", [families.fan_out(100), families.adder(4), families.multiplier(10)], ids=len)
def test_a_page_of_a_circuit_with_fan_out(script):
    """At rest, each starred monomer has one merge, and the `mid` of an AND gate has one more."""
    network, context = running(script).network, Context()
    page = Listing(Solver(network, context), "stable", True, 20, False).stable()
    at_rest = sum(m.count for m in network.monomers if any(site.starred for site, _ in m.sites))
    at_rest += sum(m.count for m in network.monomers if m.name.endswith(".short"))
    assert (page.merges, len(set(page.configurations))) == (at_rest, 20)
    assert ran(context.route, "neighbourhood") and not ran(context.route, "elimination", "gave up")


@pytest.mark.parametrize(("allowance", "finisher"), [(PLAN.elimination.allowance, "elimination"), (0, "neighbourhood")])
def test_a_long_list_goes_to_tables_unless_they_are_too_large(allowance, finisher):
    context = Context(plan=PLAN.changing("elimination", allowance=allowance))
    listing = Listing(Solver(running(families.shared_signal(6)).network, context), "stable", True, None, False)
    assert len(set(listing.stable().configurations)) == 3**6
    assert ran(context.route, "neighbourhood", "gave up") and ran(context.route, finisher)
    assert not ran(context.route, "integer_master")


def test_signals_that_cannot_run_out_tie_no_gates():
    assert running(families.multiplier(9)).stable(count=True).count == 3**81


@pytest.mark.parametrize("supply", range(11))
def test_a_signal_that_can_run_out_does(supply):
    """A gate is at rest, or has taken the signal and is in one of two states."""
    session = running(families.shared_signal(9))
    session.run(f"count e.in = {supply}")
    assert session.stable(count=True).count == sum(math.comb(9, k) * 2**k for k in range(supply + 1))


@pytest.mark.parametrize(
    "script",
    [
        families.shared_signal(30),
        families.wired([("or", "e", f"x{i}", f"y{i}") for i in range(30)]),
        families.fan_out(30, absent=0.3),
        families.circuit("row", 10, copies=10**6),
    ],
    ids=len,
)
def test_a_trap_of_a_region_is_one_of_the_whole_circuit(script):
    network, context = running(script).network, Context()
    answer = gap(Solver(network, context))
    assert answer.gap == 1 and ran(context.route, "regions") and not ran(context.route, "over_basis", "gave up")
    checked = check(Solver(network, Context()), answer.witness)
    assert checked.locally_stable and answer.witness.merges == running(script).stable(limit=1).merges + 1
