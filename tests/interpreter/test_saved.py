"""What a release saved opens whole in every later one. Never change a file in `saved/`; add one."""

from fractions import Fraction
from pathlib import Path

import pytest

from tbnlang import INF, load
from tests.support.running import described


def test_a_script_saved_by_0_1_0():
    made = load(Path(__file__).parents[1] / "saved" / "0.1.0.tbn")
    assert described(made.network) == {
        "g[1].top": (["g[1].own", "p"], 3),
        "g[1].bottom": (["g[1].own*", "p*"], 1),
        'a "b"': (["31L2*", "31L2*", "x[1,-1]"], 0),
        "fuel": (["31L2"], INF),
    }
    (claim,) = made.run(
        "use pair(p*) as h; use signal(p) as s; assert third == 1/3 and c == 2500 nM and energy(bound) == 4"
    )
    assert claim.holds and made.stable().weight == Fraction(3, 2)


@pytest.mark.filterwarnings("ignore:.*uses bonds only")
def test_a_script_saved_with_bonds_and_weights():
    made = load(Path(__file__).parents[1] / "saved" / "bonds.tbn")
    assert dict(made.network.bonds) == {"toe": Fraction(-17, 2), "x[1]": -25, "x[2]": -25, "31L2": -INF}
    assert dict(made.network.weights) == {"toe": Fraction(1, 3), "x[1]": INF}
    assert made.network.monomer("rare").concentration == Fraction(5, 10**15)
    answer = made.equilibrium(limit=None)
    assert (answer.bonds["y"], answer.max_types, "31L2" in answer.bonds) == (Fraction(-20, 3), 3, False)


def test_a_script_saved_from_a_design():
    made = load(Path(__file__).parents[1] / "saved" / "design.tbn")
    assert {name: polymer.size for name, polymer in made.network.names} == {"AND": 2, "r0-in": 1}
    assert made.equilibrium().bonds == {"toe": Fraction(-15, 2), "3x": -18}
    assert [answer.text for answer in made.run("show start; show listed")] == [
        'config start = 2 "AND" + "r0-in"',
        'polymers listed = "r0-in" + AND',
    ]


def test_a_script_saved_after_the_statement_design():
    made = load(Path(__file__).parents[1] / "saved" / "repeats.tbn")
    assert described(made.network) == {"A": (["s[1]*"] * 3, 1), "B": (["s[1]"], 4), "C": (["s[1]", "s[1]*"], 1)}
    assert made.design(["{P, 3 Q}", "{Q}"], without=["{P, 2 Q}"]).sites == 1


def test_a_script_saved_with_options_for_pictures(tmp_path, monkeypatch):
    made = load(Path(__file__).parents[1] / "saved" / "pictures.tbn")
    monkeypatch.chdir(tmp_path)
    made.run('draw "f.svg"')
    picture = Path("f.svg").read_text("utf-8")
    assert 'width="8.5cm"' in picture and ">top<" in picture and ">Network" not in picture


@pytest.mark.filterwarnings("ignore:.*route")
def test_a_script_saved_with_explain():
    assert load(Path(__file__).parents[1] / "saved" / "explain.tbn").stable().route


def test_a_script_saved_with_digits():
    assert load(Path(__file__).parents[1] / "saved" / "digits.tbn").equilibrium().digits == 3


def test_a_script_saved_at_the_bench():
    made = load(Path(__file__).parents[1] / "saved" / "bench.tbn")
    start, off, chart = made.run("show start; show off; use chart()")
    assert (start.text, off.value) == ("config start = 20 R + {quench}", 2.0)
    assert [point.answers[0].value > off.value for point in chart.points] == [True, True]


@pytest.mark.filterwarnings("ignore:.*given as a number")
def test_a_script_saved_with_sequences():
    answer = load(Path(__file__).parents[1] / "saved" / "dna.tbn").equilibrium()
    assert [float(answer.bonds[site]) for site in "xty"] == pytest.approx([-15.73, -6.62, -9], abs=0.05)
    assert (
        answer.energies[0]
        != load(Path(__file__).parents[1] / "saved" / "dna.tbn").equilibrium(pairings=False).energies[0]
    )


@pytest.mark.filterwarnings("ignore:.*taken as equal")
def test_a_script_saved_with_rates():
    made = load(Path(__file__).parents[1] / "saved" / "time.tbn")
    assert (made.simulate("1 h").k_swap, made.run("assert reaches(a, 5 nM) == half")[0].holds) == (0.5, True)
