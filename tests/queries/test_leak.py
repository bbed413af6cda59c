"""`mix`, named polymers and `leak`, as a user meets them, with the files that go in and out."""

from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from tbnlang import INF, Polymer, Session, to_json, to_svg, to_text
from tbnlang.model.energy import thermal_energy, water
from tbnlang.render.picture import html
from tests.support.running import FIGURE1, described, session, shown, tbn

DESIGN = f'import "{Path(__file__).parents[2] / "examples" / "translator.pil"}"\n'
MIXED = DESIGN + "mix F1 + F2 + R at 100 nM\n"


def quiet(text):
    return session(text, warn=lambda _: None)


def exponents(answer):
    return {"".join(name for name, _ in leak.polymer.monomers): leak.exponent for leak in answer.polymers}


def test_mix_sets_counts_or_concentrations():
    made = session(FIGURE1 + "mix 2 {m1, m2} + m3 + inf m4")
    assert [m.count for m in made.network.monomers] == [2, 2, 1, INF]
    made.run("mix 3 {m1, m2} + m2 at 2 nM")
    assert [m.concentration * 10**9 for m in made.network.monomers] == [6, 8, 0, 0]
    made.run("mix start")
    assert [m.count for m in made.network.monomers] == [3, 4, 0, 0] and made.check("start").stable


def test_the_new_words_are_still_names(tmp_path):
    words = ["mix", "at", "leak", "polymer", "per_base"]
    script = "".join(f"let {w} = 2; monomer {w} = {{polymers*, {w}}} count {w}; remove {w}\n" for w in words)
    assert shown(script + "show at + per_base") == "4"
    assert shown("monomer at = {mix}; mix at + at at 1 nM; show at") == "monomer at = {mix} concentration 2 nM"
    (path := tmp_path / "sites").write_text("".join(f"{w} x*\n" for w in [*words, "polymers", "peak", "bond"]))
    assert tbn(path, "-e", "show").out.count("monomer") == 8


def test_answers_use_the_names_of_complexes():
    made = quiet(MIXED + "set copy = 100 nM, weight = inf")
    for query, name in [("equilibrium", "Waste2"), ("leak start", "F2"), ("basis", "Waste1"), ("show start", "F2")]:
        (answer,) = made.run(query)
        assert name in to_text(answer) and f">{name}<" in to_svg(answer) and f">{name}<" in html(answer)
    assert {"Dye", None} == {polymer.get("name") for polymer in to_json(made.leak())["polymers"]}
    named = session(FIGURE1 + "polymer gate = {m1, m2}; polymer lone = {m3}")
    assert to_text(named.stable()).splitlines()[1:] == ["_1  gate", "    # free: lone, m4"]
    assert "gate + lone ->" in to_text(named.path("gate", "{m1, m2, m3}"))
    assert "can split into lone + gate" in to_text(named.check("{m1, m2, m3}"))


def test_a_stale_name_is_not_shown():
    made = quiet(FIGURE1 + "polymer gate = {m1, m2}")
    made.run("monomer m2 = {a, b, c}")
    assert "gate" not in to_text(made.stable()) and "# stale: polymer gate" in made.run("show")[0].text


def test_free_monomers_are_intended_only_where_there_are_counts():
    both = {"m2": Fraction(3, 2), "m1m3m4": Fraction(3, 2)}
    assert exponents(session(FIGURE1).leak("{m1, m2}")) == both
    assert exponents(session(FIGURE1 + "count m3 = inf").leak("{m1, m2}")) == both
    assert exponents(session(FIGURE1 + "count m3 = 2").leak("{m1, m2} + 2 m3")) == both
    assert session(FIGURE1 + "polymers alone = {m1, m2}").leak("alone").total == 0
    assert session(FIGURE1 + "mix {m1, m2} + m3 + m4 at 1 nM").leak("{m1, m2}").total == 0
    assert session(FIGURE1 + "polymer gate = {m1, m2}; mix m3 + m4").leak("gate").total == 2


def test_sites_are_oriented_by_the_intended_polymers():
    mirrored = "monomer m1 = {a, b} count 50; monomer m2 = {a*, b*}; monomer m3 = {a*}; monomer m4 = {b*}\n"
    assert set(exponents(session(mirrored + "polymers A = (10^20) {m1, m2} + {m3} + {m4}").leak("A"))) == {
        "m2",
        "m1m3m4",
    }


def test_a_toehold_is_left_out_with_a_note():
    ran = tbn("--json", "-e", MIXED + "leak start")
    assert ran.err.startswith("note: ") and "`t3`" in ran.err
    assert ran.objects[0]["toeholds"] == ["t3"] and [p["exponent"] for p in ran.objects[0]["polymers"]] == [1.5, 1.5]


def test_a_complex_that_is_left_out_of_the_counts_gets_a_warning():
    assert "`{R[2]}` is left free" in tbn("-e", DESIGN + "mix F1 + F2 + R; leak F1 + F2").err
    assert "left free" not in tbn("-e", DESIGN + "mix F1 + F2 + R + In; leak F1 + F2 + R").err


def test_the_clauses_only_filter():
    made = session(FIGURE1 + "polymers known = {m2}")
    assert exponents(made.leak("{m1, m2}", "m1")) == {"m1m3m4": Fraction(3, 2)}
    assert exponents(made.leak("{m1, m2}", excluding="known")) == {"m1m3m4": Fraction(3, 2)}
    assert exponents(made.leak("{m1, m2}", max_size=2)) == {"m2": Fraction(3, 2)}
    assert to_text(made.leak("{m1, m2}", Polymer.of(["m1", "m2"]))).startswith("no matching leak from")
    assert made.leak("{m1, m2}", limit=1).stopped == "limit" and to_json(made.run("more")[0])["count"] == 2
    assert made.run("assert count(leak {m1, m2} max_types 1) == 1")[0].holds


@pytest.mark.parametrize(
    ("polymer", "value", "says"),
    [
        ("{m2}", "3/2", None),
        ("{m1, m2}", "1", None),
        ("{absent}", "inf", None),
        ("{m1}", "inf", "unbound"),
        ("{m2, m3}", "5/2", "can split"),
    ],
)
def test_one_exponent(polymer, value, says):
    notes = []
    script = FIGURE1 + f"monomer absent = {{a}} count 0; show leak({{m1, m2}}, {polymer})"
    assert shown(script, warn=notes.append) == value
    assert [says in note for note in notes] == [True] * bool(says)


def test_a_leak_that_does_not_fade_is_flagged():
    answer = session(FIGURE1).leak("{m1, m3, m4}")
    assert set(exponents(answer).values()) == {Fraction(2, 3)}
    assert to_text(answer).count("does not fade") == 3 and "does not fade" in to_svg(answer)
    assert not any(polymer["fades"] for polymer in to_json(answer)["polymers"])


def test_the_estimate():
    made = session(FIGURE1)
    assert made.leak("{m1, m2}").polymers[0].estimate is None
    (leak, _), rho = made.leak("{m1, m2}", copy="1 uM", unit="pM", temperature=25).polymers, water(25)
    assert leak.estimate == pytest.approx(rho * (1e-6 / rho) ** 1.5 * 1e12)
    rare = session("monomer G = {200 a*}; monomer S = {200 a}; monomer s = {a}").leak("{G, S}", copy="1 nM")
    assert "~1.68e-1069" in to_text(rare)


def test_a_list_of_polymers_goes_out_and_comes_back(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    made = session('monomer "a#b" = {2 a*}; monomer "x y" = {a} count 2; monomer top = {a, b} count 0; basis')
    basis = made.last.polymers
    made.run('export "out.tbnpolys"; import "out.tbnpolys" as back; show back')
    assert {polymer for polymer, _ in made.last.subject.polymers} == set(basis)
    assert "a* a*\n2 | top\n" in Path("out.tbnpolys").read_text()
    made.run('leak {"a#b", 2 "x y"} + 0 top; mix {"a#b", 2 "x y"} + top; leak start; export "out.tbnpolys"')
    assert "# exponent 1\n" in Path("out.tbnpolys").read_text()


def test_each_form_of_a_line_in_a_list(tmp_path):
    text = "# Heading\n\n\nm1  # the gate\n# no end\n 2|m2: b a\n \t\n# alone\n\nb\n\n1 | m4\n\n\nb* a*\na\na"
    (path := tmp_path / "on.tbnpolys").write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    assert shown(FIGURE1 + f'import "{path}"; show listed') == "polymers listed = {m1, 2 m2} + 2 {m4} + {m1, 2 m3}"


def test_coffee_input_gives_the_same_equilibrium(tmp_path):
    made = quiet(MIXED + f'export "{tmp_path / "a.cfe"}"')
    table, totals = np.loadtxt(tmp_path / "a.cfe"), np.loadtxt(tmp_path / "a.con")
    names = sorted(name for name, (_, molar) in described(made.network).items() if molar)
    assert made.last.note == f"the columns are {', '.join(names)}"
    found = dict(made.equilibrium(limit=None, unit="M").polymers)
    molar = np.array([found[Polymer.of(dict(zip(names, map(int, row[:-1]), strict=True)))] for row in table])
    assert molar @ table[:, :-1] == pytest.approx(totals)
    potentials = np.log(molar / water(37)) + table[:, -1] / thermal_energy(37)
    fitted, *_ = np.linalg.lstsq(table[:, :-1], potentials)
    assert table[:, :-1] @ fitted == pytest.approx(potentials, abs=1e-5)


@pytest.mark.parametrize(
    ("options", "says"),
    [("bond = -230", None), ("bond = -230.5", "1 such polymer, down to -230.5"), ("temperature = 25.5", "--temp 25.5")],
)
def test_coffee_input_warns_of_what_coffee_would_change(options, says, tmp_path):
    notes = []
    session(f"monomer m = {{a}}; monomer k = {{a*}}; set copy = 1 nM, {options}", warn=notes.append).run(
        f'export "{tmp_path / "a.cfe"}"'
    )
    assert ["warning: COFFEE" in note and says in note for note in notes] == [True] * bool(says)


def test_a_time_out_is_reported():
    stages = "import gates; use and_cascade(x, y, 20); for i in 2..20 do use signal(x[i]) as s[i] end; stable limit 1"
    made = Session()
    made.run(stages)
    answer = made.leak("_1", limit=None, timeout=Fraction(1, 20))
    assert answer.stopped == "timeout" and answer.total is None and "unfinished" in to_text(answer)
