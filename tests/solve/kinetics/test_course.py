"""Time courses against closed forms, a brute force on SciPy, `equilibrium` and `path`."""

import itertools
import math
import random
from collections import Counter

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from tbnlang import Session
from tbnlang.model import limits
from tbnlang.runtime.budget import Budget
from tbnlang.solve.plan import PLAN
from tests.support import mass_action
from tests.support.mass_action import RT, WATER
from tests.support.running import FIGURE1
from tests.support.strategies import seeds
from tests.support.tubes import planned

SOME = settings(max_examples=settings().max_examples // 3)
PAIR = "monomer a = {x}; monomer b = {x*}\n"


def quiet(text):
    (made := Session(warn=lambda _: None)).run(text)
    return made


def random_tube(seed, types=3):
    """Its script, and the same for the brute force."""
    rng = random.Random(seed)
    monomers = {
        f"m{i}": [rng.choice("abc") + rng.choice(["", "*"]) for _ in range(rng.randint(1, 3))] for i in range(types)
    }
    used = sorted({site.rstrip("*") for sites in monomers.values() for site in sites})
    bonds = {site: -rng.randint(5, 15) for site in used if rng.random() < 0.7}
    start = {
        tuple(sorted(rng.choices(list(monomers), k=rng.choice([1, 1, 2])))): rng.choice([1, 30, 100, 1000])
        for _ in range(4)
    }
    options = {"penalty": rng.choice([None, 2]), "pairings": rng.random() < 0.3, "k_swap": rng.choice([1, 50])}
    lines = [f"monomer {name} = {{{', '.join(sites)}}}" for name, sites in monomers.items()]
    lines += [f"bond {site} = {bond}" for site, bond in bonds.items()]
    lines.append("mix " + ", ".join(f"{{{', '.join(polymer)}}} at {amount} nM" for polymer, amount in start.items()))
    lines.append(
        f"set penalty_g = {options['penalty']}, pairings = {options['pairings']}, k_swap = {options['k_swap']}"
    )
    return "\n".join(lines), (monomers, bonds, start), options


def names(polymer):
    return tuple(name for name, n in polymer.monomers for _ in range(n))


@SOME
@given(seeds, st.sampled_from([1, 600, 1e5]))
def test_curves_are_those_of_all_reactions_on_scipy(seed, until):
    script, tube, options = random_tube(seed)
    answer = quiet(script).simulate(until, limit=None)
    right, top = mass_action.course(*tube, answer.times, 7, **options), max(tube[2].values())
    assume(max(curve.max() for polymer, curve in right.items() if len(polymer) >= 6) < 1e-6 * top)
    found = {names(curve.polymer): curve for curve in answer.polymers}
    for polymer, curve in right.items():
        if polymer not in found:
            assert curve.max() < 1.1e-4 * top
            continue
        off = abs(np.array(found[polymer].concentrations) - curve)
        assert (off <= 1e-3 * curve + 1e-5 * top).all()
        assert off[-1] <= found[polymer].errors[-1] + 1e-9 * top


@SOME
@given(seeds)
def test_monomers_are_conserved(seed):
    script, (_, _, start), _ = random_tube(seed, types=5)
    course, totals = quiet(script).simulate("3 d").course, Counter()
    for polymer, amount in start.items():
        totals.update({name: amount * polymer.count(name) for name in polymer})
    values, part = course.at(course.samples(), course.species).values, course.rates.mixture.part
    for name, total in totals.items():
        copies = np.array([dict(polymer).get(part.index[name], 0) for polymer in course.species])
        assert values @ copies == pytest.approx(total * 1e-9, rel=1e-6)


@SOME
@given(seeds)
def test_a_long_run_ends_at_equilibrium(seed):
    script, (_, _, start), _ = random_tube(seed, types=4)
    made = quiet(script)
    right, found = dict(made.equilibrium(limit=None).polymers), made.simulate(1e16, limit=None)
    ends = {curve.polymer: curve.end for curve in found.polymers}
    assert found.complete
    for polymer in right | ends:
        assert ends.get(polymer, 0) == pytest.approx(right.get(polymer, 0), rel=2e-3, abs=1e-4 * max(start.values()))


@pytest.mark.parametrize("nanomolar", [1e-6, 10, 1e5])
def test_a_merge_that_cannot_be_undone(nanomolar):
    rate = 3e6 * nanomolar * 1e-9
    answer = quiet(f"{PAIR}mix a + b at {nanomolar} nM").simulate(100 / rate)
    assert answer["a"].concentrations == pytest.approx([nanomolar / (1 + rate * t) for t in answer.times], rel=2e-4)
    assert answer["a"].half_time == pytest.approx(50 / 51 / rate, rel=5e-4)


def test_a_trace_in_a_billion_times_as_much_decays_exponentially():
    made = quiet(f"{PAIR}mix a at 1 fM, b at 1 uM")
    answer = made.simulate(1)
    assert answer["a"].concentrations == pytest.approx([1e-6 * math.exp(-3 * t) for t in answer.times], rel=2e-4)
    assert made.reaches("a", 5e-7) == pytest.approx(math.log(2) / 3, rel=5e-4)


@pytest.mark.parametrize("bond", [-5, -14, -30])
def test_a_split_takes_the_time_to_break_and_the_time_to_swap(bond):
    wait = math.exp(-bond / RT) / WATER / 3e6 + 1 / 50
    made = quiet(f"{PAIR}bond x = {bond}; mix {{a, b}} at 1e-30 nM")
    assert made.concentration("{a, b}", after=wait) == pytest.approx(1e-30 / math.e, rel=5e-4, abs=0)


def test_a_merge_of_two_alike_goes_at_k_times_the_square():
    made = quiet("monomer a = {x}; mix a at 1 uM; set penalty_g = -2, penalty_h = -2, k_swap = 0.001")
    rate = math.exp(2 / RT) * 0.001
    assert made.concentration("{2 a}", after=1) == pytest.approx(rate * 1e-12 * 1e9, rel=2e-3)


GRID = "import grid; use grid_gate({0}); mix {{G, H[1..{0}]}} + (V[i] for i in 1..{0})"
BARRIERS = [
    (PAIR + "monomer c = {x}; mix {a, b} + c", "{b, c}", 1),
    (FIGURE1 + "mix {m1, m3, m4} + m2", "{m1, m2}", 1),
    (FIGURE1 + "mix {m1, m2} + m3 + m4", "{m1, m3, m4}", 2),
    (GRID.format(2), "{G, V[1..2]}", 2),
    (GRID.format(3), "{G, V[1..3]}", 3),
]


@pytest.mark.parametrize(("recipe", "product", "barrier"), BARRIERS)
def test_the_order_of_the_initial_rate_is_one_more_than_the_barrier(recipe, product, barrier):
    assert quiet(recipe).path("start", product).barrier == barrier
    low, high = (quiet(f"{recipe} at {c} nM").concentration(product, after=100) for c in (10, 100))
    assert math.log10(high / low) == pytest.approx(barrier + 1, abs=0.005)


AUTOCATALYST = """\
monomer base = {2 t*, 2 a*, u*, b*};  monomer key = {t, a, b};  monomer signal = {a, u};  monomer fuel = {u, 2 a, b}
bond t, u = -14
mix {base, key, signal} + fuel at 1 nM
set penalty_g = 1.9, penalty_h = 1.9, k_swap = 0.003
"""


def test_a_faint_leak_that_an_autocatalyst_amplifies():
    """The leak alone would make a billionth, which is under the usual floor."""
    network, start = (made := quiet(AUTOCATALYST)).network, {("base", "key", "signal"): 1, ("fuel",): 1}
    monomers = {m.name: [str(site) for site, n in m.sites for _ in range(n)] for m in network.monomers}
    bonds = {site: float(bond) for site, bond in network.bonds}
    right = mass_action.course(monomers, bonds, start, [0, 2e5], 7, k_swap=0.003, penalty=1.9)[("signal",)][-1]
    assert right > 0.01
    assert made.simulate(2e5)["signal"].end == pytest.approx(right, rel=5e-4)
    blind = planned(network, PLAN.without("deeper_floor"))
    blind.run(AUTOCATALYST)
    assert "signal" not in [names(curve.polymer)[0] for curve in blind.simulate(2e5).polymers]


def test_the_splits_of_a_large_polymer_are_bounded():
    """Of its 2^30 splits, only those that take off a tile or two are fast enough."""
    script = "monomer S = {x[i]* for i in 1..30}; for i in 1..30 do monomer T[i] = {x[i]} end; set bond = -22\n"
    made = quiet(script + "mix {S, T[1..30]} at 1 fM")
    wait = math.exp(22 / RT) / WATER / 3e6
    answer = made.simulate(wait / 1e5)
    assert answer.complete and answer["T[7]"].end == pytest.approx(1e-11, rel=2e-3, abs=0)


def test_bounded_splits_are_those_that_trying_all_finds():
    script = (
        "monomer S = {4 a*, 3 b*, c*}; monomer A = {a}; monomer B = {a, b}; monomer C = {b, c}; monomer D = {c*, a}\n"
    )
    made = quiet(script + "bond a = -9; bond b = -14; mix {2 S, 4 A, 4 B, 3 C, D} at 1 nM")
    course = made.simulate(1e-6).course
    rates, (polymer,) = course.rates, course.start
    found = rates.splits(polymer, 1e-6, Budget())
    copies, columns = np.array([n for _, n in polymer]), rates.columns(polymer)
    halves = np.array(list(itertools.product(*(range(n + 1) for n in copies)))[1:-1])
    logs = rates.logs(halves @ columns, (copies - halves) @ columns, (halves.sum(1), (copies - halves).sum(1)))
    fast = {min(tuple(half), tuple(copies - half)) for half in halves[rates.split(logs) > 1e-6]}
    listed = list(map(tuple, found.halves))
    assert fast <= set(listed) and len(set(listed)) == len(listed) < len(halves) / 2 and len(fast) > 20


def test_polymers_that_keep_growing_are_right_as_far_as_they_go(monkeypatch):
    monkeypatch.setattr(limits, "SIMULATED_POLYMERS", 25)
    answer = quiet("monomer a = {x}; mix a at 1 uM; set penalty_g = -30, penalty_h = -30").simulate("1 h")
    assert answer.stopped == "growth" and 0.1 < answer.reached == answer.times[-1] < 10
    right = mass_action.course({"a": ["x"]}, {}, {("a",): 1000}, answer.times, 60, penalty=-30)
    for curve in answer.polymers:
        assert curve.concentrations == pytest.approx(right[names(curve.polymer)], rel=1e-3, abs=0.01)
