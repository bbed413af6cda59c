"""`simulate`, `concentration(…, after = T)` and `reaches`, as a user meets them."""

import csv
import math
import re
from pathlib import Path

import pytest

from tbnlang import Polymer, Session, TbnError, to_json, to_svg, to_text
from tbnlang.model import limits
from tbnlang.runtime.budget import Budget, Stopped
from tests.support.running import FIGURE1, session, shown, tbn

PAIR = "monomer a = {x}; monomer b = {x*}; mix a + b at 10 nM\n"
LEAK = FIGURE1 + "mix {m1, m3, m4} + m2 at 1 uM\n"
CATALYST = """\
monomer base = {t*, m*, u*, n*};  monomer out = {m, u};  monomer lid = {n}
monomer fuel = {m, u, n};  monomer helper = {t, m}
polymer loaded = {base, out, lid};  bond t, u = -10
"""
DOSED = CATALYST + "mix loaded + fuel at 100 nM, helper at 10 nM\n"
DOSES = CATALYST + "sweep dose in [0, 1 nM, 10 nM] do mix loaded + fuel at 100 nM, helper at dose\n{} end\n"
DOSES = DOSES.replace("{}", "BODY")
STICKY = "monomer a = {x}; mix a at 1 uM; set penalty_g = -30, penalty_h = -30\n"
TRANSLATOR = Path(__file__).resolve().parents[2] / "examples" / "translator.pil"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_answer_reads_like_a_result():
    assert tbn("-e", PAIR + "simulate until 1 h").out == (
        "1 h at 37 °C, 3 main polymers\n"
        " start (nM)    end (nM)   half-time\n"
        "         10      0.0917      32.7 s  {a}\n"
        "         10      0.0917      32.7 s  {b}\n"
        "          0        9.91      32.7 s  {a, b}\n"
        "the change goes mostly through these reactions, by about so much:\n"
        "     9.9 nM  {a} + {b} -> {a, b}\n"
    )


def test_json_has_every_time_for_every_polymer():
    (answer,) = tbn("--json", "-e", PAIR + "simulate until 2 h with unit = pM").objects
    times = answer["times"]
    assert (answer["unit"], times[0], times[-1], answer["complete"]) == ("pM", 0, 7200, True)
    assert times == sorted(set(times)) and times[1] <= 1
    (pair,) = (each for each in answer["polymers"] if each["monomers"] == {"a": 1, "b": 1})
    assert pair["concentrations"] == pytest.approx([1e4 - 1e4 / (1 + 0.03 * t) for t in times], rel=2e-4)


def test_a_catalyst_stays_in_view_in_the_reactions():
    second, first = sorted(session(DOSED).simulate("1 h").reactions, key=lambda each: len(each.products), reverse=True)
    helper = (Polymer.of(["helper"]), 1)
    assert helper in first.reactants and helper in second.products and first.amount == pytest.approx(98.5, abs=1)


def test_a_leak_is_one_reaction_and_its_half_time_gets_a_caution():
    text = to_text(session(LEAK).simulate("1 h"))
    assert text.count("->") == 1 and "{m1, m3, m4} + {m2} -> " in text and "still changing" in text


def test_a_tube_in_which_nothing_happens_says_so():
    assert "no polymer changes by more than" in tbn("-e", "monomer a = {x}; mix a at 1 nM; simulate until 1").out


def test_clauses_go_by_the_highest_concentration():
    made, between = session(DOSED), Polymer.of(["base", "helper", "lid"])
    high = made.simulate("1 h", above="3 nM")
    assert high[between].end < 1 < 3 < high[between].highest and min(c.highest for c in high.polymers) >= 3
    assert all(curve.polymer.holds(Polymer.of(["lid"])) for curve in made.simulate("1 h", "lid").polymers)
    first, rest = made.run("simulate until 1 h limit 6; more")
    assert (first.count, first.stopped, rest.already_shown) == (6, "limit", 6)
    assert [curve.polymer for curve in rest.polymers] == [curve.polymer for curve in made.simulate("1 h").polymers]


def test_a_low_floor_is_reached():
    made = session(LEAK)
    assert made.simulate(1, above="1e-4 fM")["{m1, m2, m3, m4}"].end == pytest.approx(
        1e-3 / 55.138 / 4, rel=1e-3
    )  # 4 ways out


@pytest.mark.parametrize(
    "time", ["90", "90 s", "90s", "1.5 min", "1 min + 30 s", "1/40 h", "(1/960) d", "3 * 30 s", "n min", "(2 * n) * 30"]
)
def test_a_time_can_have_a_unit(time):
    made = session(PAIR + "let n = 3/2")
    assert made.run(f"simulate until {time}")[0].until == 90
    assert made.run(f"assert concentration(a, after = {time}) == concentration(a, after = 90)")[0].holds


def test_the_new_words_are_still_names():
    made = session("monomer s = {d, until, simulate}; monomer h = {d*, after, reaches, min}; let d = 3")
    made.run("polymer simulate = {s, h}; mix 2 s + 2 h at 1 nM")
    assert made.run("simulate 2 s + 2 h until 2 h")[0].until == made.run("simulate simulate until 7200")[0].until
    assert made.run("assert 2 d == 6 and min(2 d, 7) == 6 and 2 min == 120")[0].holds


def test_other_polymers_to_start_from_are_scaled_to_the_amounts():
    made = session(PAIR + "bond x = -12")
    assert made.simulate(1, start="5 {a, b}")["{a, b}"].start == pytest.approx(10)
    counted = session("monomer a = {x} count 3; monomer b = {x*}; config start = {a, b}; set copy = 2 nM")
    assert counted.simulate(1)["a"].start == pytest.approx(4) == counted.concentration("a", after=1)


@pytest.mark.parametrize(
    ("question", "value"),
    [
        ("reaches({a, b}, 5 nM)", 100 / 3),
        ("reaches(a, 1 nM)", 300),
        ("reaches(a, where together(a, b), 9 nM)", 300),
        ("reaches({a, b}, 1 fM)", 1e-7 / 0.03),
        ("reaches(a, 10 nM)", 0),
        ("reaches({a, b}, 9.95 nM)", None),
        ("reaches({a, b}, 10 nM)", None),
        ("reaches(a, 11 nM)", None),
        ("reaches(a, 0)", None),
        ("concentration(a, where free(a), after = 100)", 2.5),
        ("concentration(a, after = 100) / concentration(a, after = 300)", 2.5),
    ],
)
def test_values(question, value):
    _, answer = session(PAIR).run(f"simulate until 1 h; show {question}")
    assert answer.text == "inf" if value is None else answer.value == pytest.approx(value, rel=1e-3)


def test_a_value_shows_only_its_right_digits_and_json_always_has_a_number():
    assert shown(PAIR + "show concentration(a, after = 1 h)") == "0.0917 nM"
    assert shown(PAIR + "show concentration(a, after = 1 h) with digits = 1") == "0.09 nM"
    assert shown(PAIR + "simulate until 1 d; show reaches(a, 0.1 nM)") == "3300"
    (never,) = session(LEAK).run("show concentration({m1}, after = 1)")
    assert never.text.startswith("not settled (smaller than") and never.value == 0
    assert shown(CATALYST + "mix loaded at 1 nM; show concentration(helper, after = 1)") == "0 nM"


def test_equilibrium_does_not_see_a_catalyst_and_time_does():
    made = session(CATALYST)
    ends, soon = [], []
    for dose in (0, 10):
        made.mix({"loaded": 100, "fuel": 100, "helper": dose})
        ends.append(made.concentration("out"))
        soon.append(made.concentration("out", after="10 min"))
    assert ends[0] == pytest.approx(ends[1], rel=1e-4) and soon[1] > 1e4 * soon[0]


def test_vary_is_as_fresh_tubes_are():
    answer = session(DOSED).vary("out", 10, after=60, of="start", samples=3)
    effects = {effect.name: effect for effect in answer.effects}
    more = session(CATALYST + "mix loaded + fuel at 100 nM, helper at 11 nM").concentration("out", after=60)
    weaker = session(DOSED + "bond u = -9").concentration("out", after=60)
    assert (effects["{helper}"].high, effects["u"].high) == pytest.approx((more, weaker), rel=1e-4)
    assert answer.digits == 3 and None not in answer.spread


def test_vary_can_mix_a_time_with_the_equilibrium():
    answer = session(PAIR).vary("concentration({a, b}, after = 100) / concentration({a, b})", 10, of="start")
    faster = 10 * (math.exp(0.3) - 1) * 1.1 / (1.1 * math.exp(0.3) - 1) / 10
    assert (answer.value, answer.effects[0].high) == pytest.approx((0.75, faster), rel=1e-3)


def test_the_note_on_geometry_comes_once_and_only_for_dna():
    asked = "simulate until 1; show concentration(Dye, after = 1); sweep t in 1..2 do simulate until t end"
    assert tbn(TRANSLATOR, "-e", f"mix F1 + R at 1 nM; {asked}").err.count("Peppercorn") == 1
    assert "Peppercorn" not in tbn(TRANSLATOR, "-e", "mix F1 + R at 1 nM; equilibrium").err
    assert tbn("-e", DOSED + "simulate until 1").err == ""


@pytest.mark.parametrize(
    ("asked", "said"),
    [
        ("set max_size = 1; simulate until 1", "ignores `max_size`"),
        ("weight x = 2; simulate until 1", "ignores the weight of `x`"),
        ("simulate until 1; show reaches(a, 9.9 nM) with k_on = 1", "reads the last `simulate` as it is"),
    ],
)
def test_what_is_ignored_is_said(asked, said):
    assert tbn("-e", PAIR + asked).err.count(said) == 1


def test_polymers_that_keep_growing_say_how_far_it_is_right(monkeypatch):
    monkeypatch.setattr(limits, "SIMULATED_POLYMERS", 25)
    ran = tbn("-e", STICKY + 'simulate until 1 h; show reaches(a, 500 nM); draw "f.svg"; export "f.csv"')
    reached = re.search(r"out of room for more polymers\): this is right up to ([\d.]+) s, of 1 h", ran.out)[1]
    assert ran.status == 3 and f"right up to {reached} s" in Path("f.svg").read_text("utf-8")
    assert "only the rows so far" in ran.out
    assert "1 simulation stopped" in to_svg(session(STICKY).sweep("simulate until t", t=[0.01, 3600]))
    (answer,) = tbn("--json", "-e", STICKY + "simulate until 1 h").objects
    assert (answer["complete"], answer["too_many_polymers"], answer["times"][-1]) == (False, True, answer["reached"])
    assert float(reached) <= answer["reached"] < 1.01 * float(reached)
    late = tbn("-e", STICKY + "show concentration(a, after = 1 h)")
    assert late.status == 3 and f"right only up to {reached} s" in late.err and "no value" in late.out
    assert "where `simulate` stopped" in tbn("-e", STICKY + "simulate until 1 h; show reaches(a, 1 fM)").err


@pytest.mark.parametrize("checks", [3, 30, 100, 200])
def test_a_run_that_is_stopped_anywhere_is_right_as_far_as_it_says(checks, monkeypatch):
    made, left = session(PAIR), iter(range(checks))

    def check(self):
        if self.deadline > 1e9 and next(left, None) is None:
            raise Stopped("timeout")

    monkeypatch.setattr(Budget, "check", check)
    answer = made.simulate("1 h")
    assert answer.stopped == "timeout" and "unfinished" in to_text(answer) and "Stopped" in to_svg(answer)
    assert to_json(answer)["times"][-1:] == [answer.reached] * bool(answer.reached)
    if answer.reached:
        assert answer["a"].concentrations == pytest.approx([10 / (1 + 0.03 * t) for t in answer.times], rel=1e-3)


def polylines(name):
    return [line.split() for line in re.findall(r'<polyline points="(.*?)"', Path(name).read_text("utf-8"))]


def test_the_axis_of_time_suits_the_curves_unless_it_is_chosen():
    script = 'simulate until 5 min; draw "a.svg"; draw "b.svg" with axis = log; simulate until 1 d; draw "c.svg"\n'
    assert tbn("-e", PAIR + script + 'draw "d.svg" with axis = linear; draw "e.html"').status == 0
    units = [re.search(r"time \((\w+)\)", Path(f"{name}.svg").read_text("utf-8"))[1] for name in "abcd"]
    assert units == ["min", "s", "s", "h"] and "time (s)" in Path("e.html").read_text("utf-8")
    assert sum(len(line) > 90 for line in polylines("a.svg")) == 3


def test_a_sweep_draws_one_curve_for_each_point_and_exports_them():
    assert (
        tbn("-e", DOSES.replace("BODY", "simulate until 1 h containing out") + 'draw "f.svg"; export "f.csv"').status
        == 0
    )
    curves = [line for line in polylines("f.svg") if len(line) > 90]
    heights = [float(line[-1].split(",")[1]) for line in curves]
    assert (
        len(curves) == 3
        and heights == sorted(heights, reverse=True)
        and "dose = 10 nM" in Path("f.svg").read_text("utf-8")
    )
    rows = list(csv.DictReader(Path("f.csv").read_text("utf-8").splitlines()))
    ends = {row["dose (nM)"]: float(row["{out} (nM)"]) for row in rows if float(row["time (s)"]) == 3600}
    assert list(ends) == ["0", "1", "10"] and ends["0"] < 0.1 < 50 < ends["1"] < ends["10"]


def test_a_sweep_with_numbers_has_a_row_for_each_point():
    (answer,) = Session().run(DOSES.replace("BODY", "simulate until 1 h; show reaches(out, 30 nM)"))
    assert answer.to_pandas()["reaches(out, 30 nM)"].tolist() == pytest.approx([math.inf, 527, 50.7], rel=2e-3)
    assert "time (s)" in (picture := to_svg(answer)) and "reaches(out, 30 nM)" in picture


def test_python():
    made = session(PAIR)
    answer = made.simulate("10 min", k_on=1e6)
    table = answer.to_pandas()
    assert list(table.columns) == ["time", "{a}", "{b}", "{a, b}"] and table.attrs["units"]["time"] == "s"
    assert table["{a}"].tolist() == pytest.approx([10 / (1 + 0.01 * t) for t in table["time"]], rel=5e-3)
    assert (made.reaches("a", 5), made.reaches("a", "1 pM")) == pytest.approx((100, math.inf), rel=1e-3)
    with pytest.raises(KeyError):
        answer["{2 a}"]
    for bad in (0, -1, "5 nM", math.inf):
        with pytest.raises(TbnError, match="time"):
            made.simulate(bad)


def test_polymers_that_merely_touch_are_no_news():
    answer = session(FIGURE1 + "mix {m1, m2} + m3 + m4 at 1 uM").simulate("1 h")
    assert {curve.polymer.size for curve in answer.polymers} <= {1, 2, 3} and len(answer.reactions) == 1
    assert answer["{m1, m3, m4}"].end < 1e-7 and "no polymer changes by more than" in to_text(answer)
    assert Polymer.of(["m1", "m2", "m3"]) not in [curve.polymer for curve in answer.polymers]


def test_rounding_in_a_very_long_run_makes_up_no_reaction():
    made = session(PAIR + "bond x = -14")
    (flow,) = (answer := made.simulate(1e18)).reactions
    assert flow.amount == pytest.approx(answer["{a, b}"].end, rel=1e-3)


def test_monomers_that_are_absent_cost_nothing():
    made = session("for i in 1..4000 do monomer a[i] = {x[i]}; monomer b[i] = {x[i]*} end; mix a[7] + b[7] at 10 nM")
    assert made.concentration("a[7]", after=100) == pytest.approx(2.5, rel=1e-3)
