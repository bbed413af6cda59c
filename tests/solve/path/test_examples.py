"""Paths on known networks, with huge counts, bad ends and stops."""

import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

from benchmarks import families
from benchmarks.families import configuration, cycle, cycle_ends, grid, grid_ends, network
from tbnlang import Session
from tbnlang.model import limits
from tbnlang.model.condition import AtLeast, Measure, all_of, negate, positive
from tbnlang.model.configuration import Configuration
from tbnlang.model.energy import RIGID, Weights
from tbnlang.model.errors import SolverError, TbnError
from tbnlang.model.network import INF, Monomer, Network
from tbnlang.model.polymer import Polymer
from tbnlang.solve.context import Context
from tbnlang.solve.path import lowest_path
from tbnlang.solve.path.landscape import Landscape, negated
from tbnlang.solve.path.replay import replay
from tbnlang.solve.stable import lowest
from tests.support.bases import StopsAfter

MILLION = 10**6
ROWS, COLUMNS = "G H1 H2 H3", "G V1 V2 V3"


def proven(start, goal, weight=None, checks=500_000):
    answer = lowest_path(start, goal, Context(StopsAfter(checks)), Weights(weight))
    assert (answer.optimal, answer.stopped) == (True, None)
    assert answer.barrier == answer.lower_bound == max(answer.energies) - answer.energies[0]
    return answer


def copies(of, polymers):
    return Configuration.of(of, {Polymer.of(names.split()): n for names, n in polymers.items()})


def together(names):
    return positive(Measure("holding", Polymer.of(names.split())))


def free(name):
    return positive(Measure("copies", Polymer.of([name])))


@pytest.mark.parametrize(("overlap", "length"), [(2, 6), (3, 9), (4, 16)])
def test_a_translator_cycle_has_its_overlap_as_barrier(overlap, length):
    assert proven(*cycle_ends(cycle(overlap, length), length)).barrier == overlap


@pytest.mark.parametrize(("catalysts", "barrier", "steps"), [(0, 20, 40), (1, 1, 42)])
def test_a_large_grid_gate_with_infinite_fuel(catalysts, barrier, steps):
    answer = proven(*grid_ends(grid(20, catalysts=catalysts), 20), checks=20_000)
    assert (answer.barrier, len(answer.steps) - 1) == (barrier, steps)


@pytest.mark.parametrize(("weight", "barrier"), [("0", "0"), ("1/2", "1"), ("3/2", "5/2"), ("1000000", "3")])
def test_weak_bonds_lower_the_grid_gates_barrier(weight, barrier):
    assert proven(*grid_ends(grid(3, fuel=1), 3), Fraction(weight)).barrier == Fraction(barrier)


def test_equal_ends_make_one_step():
    rows, _ = grid_ends(grid(3), 3)
    assert proven(rows, rows).steps == proven(rows, together("G H1")).steps == (rows,)


def test_a_condition_that_nothing_meets_has_no_path():
    answer = lowest_path(grid_ends(grid(3), 3)[0], free("G"), Context())
    assert (answer.barrier, answer.steps, answer.optimal) == (None, (), True)


@pytest.mark.parametrize(
    ("condition", "barrier", "steps"),
    [
        (all_of([together("G V1"), negate(together("G H1"))]), 12, 24),
        (together(" ".join(f"V{k + 1}" for k in range(12))), 11, 11),
        (AtLeast(((Measure("merges"), Fraction(1)),), Fraction(612)), 600, 600),
    ],
)
def test_conditions_on_a_grid_gate(condition, barrier, steps):
    answer = proven(grid_ends(grid(12), 12)[0], condition)
    assert (answer.barrier, len(answer.steps) - 1) == (barrier, steps)


@pytest.mark.parametrize("count", [1, MILLION])
def test_a_cascade_without_input_leaks(count):
    start = lowest(families.cascade(3, count, signal=False), negate(free("out3")), Context())
    answer = proven(start, free("out3"))
    assert (answer.barrier, answer.steps[-1].free["out3"]) == (2, 1)


@pytest.mark.parametrize(("catalysts", "weight", "barrier"), [(0, None, 3), (MILLION, None, 1), (0, Fraction(2), 3)])
def test_one_gate_of_a_million_changes(catalysts, weight, barrier):
    gates = grid(3, gates=MILLION, catalysts=catalysts)
    start, goal = copies(gates, {ROWS: MILLION}), copies(gates, {ROWS: MILLION - 1, COLUMNS: 1})
    assert proven(start, goal, weight, checks=30_000).barrier == barrier


def test_a_million_gates_that_switch_freely_do_not_hide_a_barrier():
    """K shares a fuel with the catalysed gates, and needs three merges to go from its rows to its columns."""
    other = grid(3).monomers
    other = [Monomer.of(m.name.lower(), [f"k{site}" for site, _ in m.sites], m.count) for m in other[1:]]
    gate = Monomer.of("K", ["x1_1*", *(f"kx{i}_{j}*" for i in "123" for j in "123")])
    both = Network((*grid(3, gates=MILLION, catalysts=1).monomers, gate, *other))
    start, goal = (copies(both, {ROWS: MILLION, f"K H1 {s}1 {s}2 {s}3": 1}) for s in "hv")
    assert proven(start, goal).barrier == 3
    assert proven(start, all_of([together("K v1"), negate(together("K h1"))])).barrier == 3


def test_only_as_many_of_a_million_polymers_are_split_as_the_path_needs():
    gates = grid(3, gates=MILLION + 1)
    start, goal = (copies(gates, {f"{ROWS} V1": MILLION, side: 1}) for side in (ROWS, COLUMNS))
    answer = proven(start, goal)
    assert answer.barrier == 0
    assert len(answer.steps) - 1 <= 12


def test_going_downhill_in_one_part_lowers_the_peak_in_another():
    both = Network(grid(3).monomers + families.figure1().monomers)
    low, high = "m1 m2", "m1 m3 m4"
    assert proven(configuration(both, ROWS, low), configuration(both, COLUMNS, low)).barrier == 3
    assert proven(configuration(both, ROWS, high), configuration(both, COLUMNS, high)).barrier == 2
    assert proven(configuration(both, ROWS, high), negate(together("G H1"))).barrier == 2


def test_parts_are_not_searched_in_every_combination():
    swaps = [m for i in range(60) for m in ((f"s{i}", f"a{i}*"), (f"l{i}", f"a{i}"), (f"r{i}", f"a{i}"))]
    many = Network(grid(3).monomers + network(*swaps).monomers)
    start, goal = (
        configuration(many, side, *(f"s{i} {hand}{i}" for i in range(60)))
        for side, hand in [(ROWS, "l"), (COLUMNS, "r")]
    )
    answer = proven(start, goal)
    assert (answer.barrier, len(answer.steps) - 1) == (3, 126)


def test_an_end_that_is_not_saturated_is_named_with_its_site():
    figure = families.figure1()
    good, bad = configuration(figure, "m1 m2"), configuration(figure, "m1 m3")
    with pytest.raises(TbnError, match=r"1:6: .* `b\*` .* `\{m1, m3\}`"):
        Session(figure).run("path {m1, m3} -> {m1, m2}")
    with pytest.raises(TbnError, match=r"^this configuration .* `b\*` .* `\{m1, m3\}`"):
        Session(figure).path(bad, good)
    with pytest.raises(TbnError, match=r"1:18: .* `a\*` .* `\{m1\}`"):
        Session(figure).run("path {m1, m2} -> {}")
    with pytest.raises(TbnError, match=r"^this configuration .* `a\*` .* `\{m1\}`"):
        Session(figure).path(good, configuration(figure))
    assert proven(bad, good, Fraction(2)).barrier == 0


def test_a_path_past_the_limit_is_refused(monkeypatch):
    gates = grid(3, gates=MILLION)
    start = copies(gates, {ROWS: MILLION})
    for goal in copies(gates, {COLUMNS: MILLION}), negate(together("G H1")):
        with pytest.raises(TbnError, match="limit"):
            lowest_path(start, goal, Context(StopsAfter(50_000)))
    gates = grid(3, gates=40_000)  # six steps for each
    with pytest.raises(TbnError, match="limit"):
        lowest_path(copies(gates, {ROWS: 40_000}), copies(gates, {COLUMNS: 40_000}), Context(StopsAfter(50)))
    monkeypatch.setattr(limits, "PATH_STEPS", 5)
    with pytest.raises(TbnError, match="limit"):
        lowest_path(*grid_ends(grid(3), 3), Context())


@pytest.mark.parametrize("reason", ["timeout", "memory", "interrupt"])
def test_a_stop_at_any_moment_gives_true_bounds(reason):
    start, goal = cycle_ends(cycle(3, 9), 9)
    bounds = set()
    for checks in 0, 30, 100, 300, 1_000, 3_000:
        answer = lowest_path(start, goal, Context(StopsAfter(checks, reason)))
        assert (answer.optimal, answer.stopped) == (False, reason)
        if answer.steps:
            assert (answer.steps[0], answer.steps[-1]) == (start, goal)
            assert answer.barrier == max(answer.energies) - answer.energies[0] >= 3
        assert answer.lower_bound <= 3
        bounds.add((answer.lower_bound, answer.barrier))
    assert {(0, None), (2, 8)} <= bounds


def test_progress_is_kept_current():
    lowest_path(*cycle_ends(cycle(2, 6), 6), context := Context())
    progress = context.progress
    assert (progress.phase, progress.bound, progress.found) == ("searching paths", "barrier ≥ 2, ≤ 2", 2)


def test_the_order_of_declaration_changes_nothing():
    forward = cycle(3, 9)
    backward = Network(forward.monomers[::-1])
    assert proven(*cycle_ends(forward, 9)).steps == proven(*cycle_ends(backward, 9)).steps


def test_a_wrong_path_does_not_pass_the_check():
    pair = network(("s", "a*"), ("t", "a"), ("u", "a", INF))
    start, goal = configuration(pair, "s t"), configuration(pair, "s u")
    landscape = Landscape(pair, RIGID, Context())
    s, t, u = range(3)
    bound = landscape.merge(s, t)[-1][0]
    faults = {
        "misses its goal": landscape.merge(bound, u),
        "not there": landscape.merge(t, u),
        "unbound": negated(landscape.merge(s, t)),
        "no merge or split": ((bound, -1), (u, -1), (t, 1)),
    }
    for fault, step in faults.items():
        with pytest.raises(SolverError, match=fault):
            replay(landscape, start, [step], goal)


def test_a_path_between_two_configurations_imports_no_solver():
    script = (
        "import sys; from benchmarks.families import *; from tbnlang.solve.context import Context;"
        "from tbnlang.solve.path import lowest_path;"
        "print(lowest_path(*grid_ends(grid(12), 12), Context()).barrier, {'ortools', 'numpy'} & set(sys.modules))"
    )
    root = Path(families.__file__).parents[1]
    assert subprocess.check_output([sys.executable, "-c", script], cwd=root, text=True).strip() == "12 set()"
