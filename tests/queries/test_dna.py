"""`energies = dna` and `pairings` in the queries, and sequences on their way in and out."""

import copy
import math
import pickle
import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import permutations
from pathlib import Path

import pytest
from hypothesis import given, reject

from benchmarks.families import cascade_in_a_tube, with_sequences
from tbnlang import Session, load, to_svg
from tbnlang.model.energy import thermal_energy, water
from tbnlang.solve.plan import PLAN
from tests.support import precise
from tests.support.running import session, tbn
from tests.support.strategies import seeds
from tests.support.tubes import SEARCHING, planned

pytestmark = pytest.mark.filterwarnings("ignore")
PAIR = 'monomer p = {x}; monomer q = {x*}; mix {p, q} at 100 nM; bond x = bases("GTCAGGTTACCA")\n'


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_duplex_has_its_own_stacks_and_the_initiation():
    """GT TC CA AG GG GT TT TA AC CC CA. The stack that joins it to a neighbour is given back."""
    enthalpy, entropy = -89.0 + 0.2, -238.2 - 5.7 + 11 * 0.368 * math.log(0.05 + 0.12 * 2)
    answer = session(PAIR).equilibrium(energies="dna", temperature=50, sodium="50 mM", magnesium="4 mM", unit="M")
    constant = answer["{p, q}"] / answer["p"] / answer["q"]
    assert -thermal_energy(50) * math.log(constant) == pytest.approx(enthalpy - 323.15 * entropy / 1000)


def test_without_the_option_only_the_length_counts_and_a_note_says_so_once():
    ran = tbn("-e", PAIR + 'show concentration(p); show bases("GGG"); bond x = 12 * per_base; show concentration(p)')
    first, length, second = ran.out.split("\n\n")
    assert first == second.strip() and length == "-51/10" and ran.err.count("`energies = dna` counts") == 1


@pytest.mark.parametrize(
    ("statements", "said"),
    [
        ("set sodium = 50 mM", "change nothing without `energies = dna`"),
        ("set temperature = 60", "`energies = dna` follows that"),
        ("set energies = dna; bond x = -9", "stays that number at any temperature and salt: `x`"),
        ("set energies = dna; bond x = none", "lets no site break"),
        ("set energies = dna, per_base = -1", "ignores `per_base`"),
        ("set energies = dna, penalty_h = 1", "ignores `penalty_h`"),
        ('bond x = bases("GUCA")', "`U` is read as `T`"),
    ],
)
def test_what_is_ignored_is_told_once(statements, said):
    assert tbn("-e", f"{PAIR}{statements}; equilibrium; show concentration(p)").err.count(said) == 1


def test_a_melted_bond_is_0_and_dna_alone_gets_no_warning():
    ran = tbn("-e", PAIR + "equilibrium with energies = dna, temperature = 100, sodium = 1e-300 M", "--json")
    assert not ran.err and ran.objects[0]["converged"]
    assert session(PAIR).equilibrium(energies="dna", temperature=100, sodium="1 mM").bonds == {"x": 0}


def test_weights_files_leak_and_vary_take_the_same_energies():
    made = session(PAIR + "set energies = dna, temperature = 45")
    answer, thermal = made.equilibrium(), thermal_energy(45)
    weight = -float(answer.bonds["x"]) / (thermal * math.log(water(45) / 1e-7))
    assert made.stable(copy="100 nM").weights.of("x") == Fraction(round(100 * weight), 100) != Fraction(160, 100)
    assert made.leak().found[0].concentration == made.vary("p", 1).value == pytest.approx(answer["p"])
    made.run('export "t.cfe"')
    assert float(Path("t.cfe").read_text().split()[-1]) == pytest.approx(answer.energies[0])


def assert_mass_action(answer, celsius):
    """With every free monomer listed, each polymer follows from those and from its energy."""
    rho, energies = water(celsius) * 1e9, dict(zip(dict(answer.polymers), answer.energies, strict=True))
    logs = {p: math.log(amount / rho) + energies[p] / thermal_energy(celsius) for p, amount in answer.polymers}
    free = {p.monomers[0][0]: log for p, log in logs.items() if p.size == 1}
    assert logs == pytest.approx({p: sum(n * free[name] for name, n in p.monomers) for p in logs}, abs=1e-4)
    for monomer in answer.network.monomers:
        held = sum(dict(p.monomers).get(monomer.name, 0) * amount for p, amount in answer.polymers)
        assert held == pytest.approx(monomer.concentration * 10**9, rel=1e-5)


@pytest.mark.parametrize("celsius", [5, 37, 60, 99])
@pytest.mark.parametrize("excess", [True, False])
def test_without_the_basis_it_has_the_same_digits(celsius, excess):
    """At 99 °C, what a polymer gives back is a gain."""
    network, options = with_sequences(cascade_in_a_tube(2, excess), 8), {"energies": "dna", "temperature": celsius}
    assert_mass_action(whole := Session(network).equilibrium(limit=None, **options), celsius)
    grown = planned(network, SEARCHING).equilibrium(above="1 fM", limit=None, **options)
    assert dict(grown.polymers) == pytest.approx({p: c for p, c in whole.polymers if c >= 1e-6}, rel=6e-6)
    near, far = (planned(network, plan).vary("hold2", 5, **options) for plan in (PLAN, SEARCHING))
    assert {e[:2]: e.low for e in far.effects} == pytest.approx({e[:2]: e.low for e in near.effects}, rel=6e-6)


def ways(network, polymer):
    """Every way to give each site of a scarcer side a partner of its own, over the ways to relabel equal monomers."""
    sites = Counter()
    for name, copies in polymer.monomers:
        sites.update({site: copies * n for site, n in network.monomer(name).sites})
    count = Fraction(1)
    for fewer, more in {site.name: sorted((sites[site], sites[site.complement()])) for site in sites}.values():
        if more > 8:
            reject()
        count *= len(set(permutations(range(more), fewer)))
    return count / math.prod(len(set(permutations(range(copies)))) for _, copies in polymer.monomers)


@given(seeds)
def test_pairings_are_those_of_a_brute_force(seed):
    network, rng = precise.random_mixture(seed), random.Random(seed)
    if len(network.monomers) > 6 or max(n for monomer in network.monomers for _, n in monomer.sites) > 4:
        reject()
    monomers = tuple(replace(m, concentration=Fraction(rng.randint(1, 999), 10**9)) for m in network.monomers)
    made = Session(replace(network, monomers=monomers))
    plain, counted = (made.equilibrium(limit=None, bond=-6, pairings=each) for each in (False, True))
    before = dict(zip(dict(plain.polymers), plain.energies, strict=True))
    for (polymer, _), energy in zip(counted.polymers, counted.energies, strict=True):
        assert math.exp((before[polymer] - energy) / thermal_energy(37)) == pytest.approx(ways(network, polymer))
    assert_mass_action(counted, 37)


@pytest.mark.parametrize("sites", [4, 60])
def test_a_receptor_with_equal_sites_is_binomial(sites):
    made = session(
        f"monomer R = {{{sites} a*}} concentration 1 fM; monomer L = {{a}} concentration 200 nM; bond a = -12"
    )
    answer = made.equilibrium(containing="R", above="1e-40 M", pairings=True)
    odds = made.concentration("L", pairings=True) * 1e-9 / water(37) * math.exp(12 / thermal_energy(37))
    expected = {k + 1: 1e-6 * math.comb(sites, k) * odds**k / (1 + odds) ** sites for k in range(sites + 1)}
    assert {polymer.size: amount for polymer, amount in answer.polymers} == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("name", "text", "query", "notes"),
    [
        ("f.pil", "length a = 9\nR = a* a* @initial 1 nM\nL = a @initial 9 nM", "equilibrium; equilibrium", 1),
        ("f.pil", "length a = 9\nR = a* a* @initial 1 nM\nL = a @initial 9 nM", "equilibrium with pairings = true", 0),
        ("f.pil", "length a = 9\nD = a( + ) @initial 1 nM\nL = a a @initial 0 nM", "equilibrium above 1 fM", 0),
        ("f.tbn", "monomer R = {2 a*}; monomer L = {a}; bond a = -9", "equilibrium with copy = 1 nM", 0),
    ],
)
def test_a_note_points_to_pairings(name, text, query, notes):
    Path(name).write_text(text)
    assert tbn(name, "-e", query).err.count("`pairings = true` counts") == notes


def bonds_of(text):
    Path("f.pil").write_text(text)
    ran = tbn("f.pil", "-e", "show")
    return [line.removeprefix("bond ") for line in ran.out.splitlines() if line.startswith("bond")], ran.err


@pytest.mark.parametrize(
    ("text", "bonds"),
    [
        ("sequence a = ac gn\nsequence b = NNN\nS = a b*", ['a = bases("ACGN")', "b = 3 * per_base"]),
        ("sequence a* = AACG\nS = a", ['a = bases("CGTT")']),
        ("length a = 4\nsequence b = AACG\nequal a b*\nS = a", ['a = bases("CGTT")']),
        ("sequence a = RNNG\nsequence b = WNCN\nequal a b\nS = b", ['a = bases("ANCG")']),
        (
            "length a = 2\nlength b = 3\nsequence c = AACGT\nsup-sequence X = a b*\nequal X c\nS = c",
            ['a = bases("AA")', 'b = bases("ACG")'],
        ),
        (
            "length a = 2\nlength b = 3\nlength c = 5\nsup-sequence X = a b\nequal X* c\nsequence c = AACGG\nS = X",
            ['a = bases("CC")', 'b = bases("GTT")'],
        ),
        (
            "sequence p = AACC\nlength q = 3\nstrand U = p\nstrand V = q\nstructure D = U + V : .(((+)))",
            ['p[1] = bases("A")', 'q = bases("GGT")'],
        ),
    ],
)
def test_letters_follow_their_domains_through_pil(text, bonds):
    assert bonds_of(text)[0] == bonds


def test_letters_that_disagree_are_told():
    bonds, said = bonds_of("sequence a = AAAA\nsequence b = AAAC\nequal a b\nS = b")
    assert bonds == ['a = bases("AAAA")'] and "f.pil:3:9: warning: one domain is given two sequences" in said


def test_a_pil_letter_that_is_no_base_stops_only_what_needs_it():
    Path("f.pil").write_text("sequence x = GTXA\nD = x( + ) @initial 1 nM")
    plain, dna = (tbn("f.pil", "-e", f"equilibrium with energies = {each}") for each in ("length", "dna"))
    assert plain.status == 0 and "f.pil:1:16: warning: `X` is not a base" in plain.err
    assert dna.status == 2 and "f.pil:1:16: error: `X` is not a base" in dna.err


def test_a_sequence_is_kept_by_every_way_out():
    long = "".join(random.Random(0).choices("ACGT", k=7249))
    made = session(f'{PAIR}monomer m = {{y, z, w}}; bond y*, w = bases("aa\u00a0cG"); bond z = bases("{long}")')
    made.run('set bond = bases("GC"), sodium = 0, magnesium = 12.5 mM, energies = dna, pairings = true; export "s.tbn"')
    saved, network = Path("s.tbn").read_text(), made.network
    assert 'y = bases("CGTT")' in saved and 'w = bases("AACG")' in saved and long in saved
    load("s.tbn").run('export "again.tbn"')
    assert Path("again.tbn").read_text() == saved and dict(network.bonds)["y"] == Fraction(-68, 10)
    assert Session(network).network == pickle.loads(pickle.dumps(network)) == copy.deepcopy(network) == network
    made.set_bases("w", "AACC")
    assert made.network != network


def test_a_melting_curve_is_drawn_on_a_linear_axis():
    made = session(PAIR + "set energies = dna")
    melting = to_svg(made.sweep("show concentration({p, q}) with temperature = T", T=range(20, 91, 5)))
    opening = to_svg(made.sweep("show concentration(p) with temperature = T", T=range(0, 31, 2)))
    assert "T (°C)" in melting and "tspan" not in melting and "tspan" in opening
