"""Concentrations when bonds can break."""

import math
from fractions import Fraction

import mpmath
import pytest
from hypothesis import given, reject

from tbnlang import Network, Polymer, Session
from tbnlang.model import Weights
from tests.support import precise
from tests.support.oracle import Oracle, flat
from tests.support.running import FIGURE1, session, tbn
from tests.support.strategies import seeds

pytestmark = pytest.mark.filterwarnings("ignore:.*so dense")
PAIR = "monomer p = {t} concentration 100 nM; monomer q = {t*} concentration 100 nM\n"


def small_mixture(seed):
    of = precise.with_random_bonds(precise.random_mixture(seed), seed)
    if max(n for monomer in of.monomers for _, n in monomer.sites) > 10:
        reject()
    return of


@pytest.mark.parametrize("bond", [0, -12, -60, -100_000])
def test_a_duplex_has_its_closed_form(bond):
    """free² K = 100 nM − free"""
    found = dict(session(f"{PAIR}bond t = {bond}").equilibrium(unit="M").polymers)
    with mpmath.workdps(60):
        constant = mpmath.exp(-bond / (mpmath.mpf("0.001987204259") * mpmath.mpf("310.15"))) / precise.water()
        free = 2 * mpmath.mpf("1e-7") / (1 + mpmath.sqrt(1 + 4 * constant * mpmath.mpf("1e-7")))
        for polymer, amount in found.items():
            assert abs(precise.number(amount) / (free if polymer.size == 1 else free**2 * constant) - 1) < 1e-7
    assert len(found) == 3


@given(seeds)
def test_the_polymers_their_energies_and_six_right_digits(seed):
    of = small_mixture(seed)
    answer = Session(of).equilibrium(limit=None, unit="M")
    assert answer.converged
    found = {polymer: precise.number(amount) for polymer, amount in answer.polymers}
    assert answer.energies == pytest.approx([float(precise.bond_energy(of, polymer)) for polymer in found], abs=1e-8)
    if len(found) > 60 or any(0 < amount < mpmath.mpf("1e-600") for amount in found.values()):
        reject()  # the oracle would take minutes
    for polymer, right in precise.concentrations(of, found).items():
        assert abs(found[polymer] - right) <= right * 1e-7


def test_only_sites_with_a_bond_can_be_left_unbound():
    made = session(FIGURE1 + "bond a = -9")
    weak = Oracle(made.network, Weights(own={"a": Fraction(0)}))
    found = {flat(polymer) for polymer, _ in made.equilibrium(copy="1 nM").polymers}
    assert found == weak.unsaturated_basis(5) and ("m1", "m4") in found and ("m1", "m3") not in found


@given(seeds)
def test_strong_bonds_give_the_unbreakable_answer(seed):
    of = Network(small_mixture(seed).monomers)
    rigid = dict(Session(of).equilibrium(limit=None, unit="M").polymers)
    strong = dict(Session(of).equilibrium(limit=None, unit="M", bond=-2000).polymers)
    assert strong == pytest.approx({polymer: rigid.get(polymer, 0) for polymer in strong}, rel=1e-6, abs=1e-200)
    assert rigid.keys() <= strong.keys()


def test_the_energy_counts_the_association_penalty_too():
    answer = session(f"{PAIR}bond t = -12").equilibrium(penalty_g=2, limit=1, containing=Polymer.of(["p", "q"]))
    assert answer.energies == pytest.approx([-12 + 2 - 0.001987204259 * 310.15 * math.log(55.13838)])


@pytest.mark.parametrize(
    ("script", "count"),
    [
        (PAIR + "equilibrium above 100 nM", 1),  # exactly all of it
        (PAIR + "equilibrium above 100 nM with bond = -80", 0),  # short of it by 1e-21 nM
        (PAIR + "equilibrium above 99.999999 nM with bond = -80", 1),
        (PAIR + "equilibrium above 1e-400 M", 1),
        (PAIR + "equilibrium count above 1 fM with bond = -12", 3),
    ],
)
def test_at_or_above_is_decided_exactly(script, count):
    (answer,) = tbn("-e", script, "--json").objects
    assert (answer["count"], answer["complete"], answer["converged"]) == (count, True, True)


def test_json_has_the_floor_and_each_energy():
    (answer,) = tbn("-e", PAIR + "bond t = -12; equilibrium above 20 nM with unit = pM", "--json").objects
    assert answer["above"] == 20_000 and [polymer["energy"] for polymer in answer["polymers"]] == [0, 0, -12]


def test_a_tube_that_is_too_dense_gets_a_warning():
    ran = tbn("-e", PAIR.replace("nM", "M") + "equilibrium; show concentration({p, q})")
    assert ran.status == 0 and ran.err.count("grow without end") == 2
    assert not tbn("-e", PAIR + "equilibrium").err


@pytest.mark.parametrize(("bases", "tighter"), [(5, 4), (15, 12)])
def test_peppercorns_binding_constant(bases, tighter):
    def constant(**options):
        made = session(f"{PAIR}bond t = {bases} * per_base", warn=lambda _: None)
        found = {polymer.size: molar for polymer, molar in made.equilibrium(unit="M", **options).polymers}
        return found[2] / found[1] ** 2

    theirs = constant(temperature=25, penalty_g=1.9, penalty_h=1.9)
    assert theirs == pytest.approx(math.exp((1.7 * bases - 1.9) / (0.001987204259 * 298.15)), rel=1e-6)
    assert round(theirs / constant()) == tighter
