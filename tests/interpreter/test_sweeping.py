"""The statement `sweep`, and the recipes that its points mix."""

import csv
import signal
from contextlib import nullcontext
from fractions import Fraction
from pathlib import Path

import pytest

from tbnlang import TbnError, to_json, to_svg, to_text
from tbnlang.interpreter import sweeping
from tests.support.running import ENDLESS, FIGURE1, described, session, tbn
from tests.support.tubes import GLOW, REPORTER


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("recipe", "nanomolar"),
    [
        ("gate at 100 nM, reporter at 0.15 uM", [100, 100, 150, 150]),
        ("gate + 1.05 reporter + 0 top at 20 nM", [20, 20, 21, 21]),
        ("gate at 0 * 5 nM,\n  (1/3) reporter at 3 nM, quench at 1 nM, reporter at 0", [0, 0, 1, 2]),
        ("{top, base} + 1e-12 dye at 1 mM", [10**6, 10**6, Fraction(1, 10**6), 0]),
    ],
)
def test_a_recipe_gives_exact_amounts_and_a_start_in_its_proportions(recipe, nanomolar):
    made = session(f"{REPORTER}mix {recipe}")
    amounts = described(made.network)
    assert [monomer.concentration * 10**9 for monomer in made.network.monomers] == nanomolar
    made.run("mix start")
    assert len({amounts[m.name][1] / m.count for m in made.network.monomers if amounts[m.name][1]}) == 1


@pytest.mark.parametrize(
    ("values", "texts"),
    [
        ("-1..1", "-1|0|1"),
        ("90..115 by 10", "90|100|110"),
        ("0..0.3 by 0.1", "0|0.1|0.2|0.3"),
        ("-8..-9 by -1/2", "-8|-8.5|-9"),
        ("0..1 uM by 500 nM", "0 nM|500 nM|1 uM"),
        ("[10^6, inf, n/9, 1..2, 0.5 uM]", "10^6|inf|1/3|1|2|0.5 uM"),
    ],
)
def test_the_values_of_a_parameter(values, texts):
    (answer,) = session("let n = 3").run(f"sweep x in {values} do show x end")
    assert "|".join(point.levels["x"].text for point in answer.points) == texts


def test_one_table_with_a_column_for_each_show():
    ran = tbn("-e", "sweep a in 0..1, b in [2, 10] do show a + b; let twice = 2 * b; show twice; assert b > a end")
    assert ran.status == 0 and ran.out.splitlines() == [
        "a   b  a + b  twice  assert",
        "0   2  2      4      ok",
        "0  10  10     20     ok",
        "1   2  3      4      ok",
        "1  10  11     20     ok",
        "4 assertions: 4 passed, 0 failed",
    ]


def test_long_headings_are_stacked_and_equal_ones_told_apart():
    script = (
        f"sweep g in [-15] do show {GLOW} with bond = g; show {GLOW} with unit = pM; for i in 1..2 do show i end end"
    )
    first, second, third, fourth, row = to_text(session(REPORTER).run(script)[0]).splitlines()
    assert first.strip() == f"{GLOW} with bond = g" and second.endswith("with unit = pM") and third.endswith("i, i = 1")
    assert fourth.index("i, i = 2") == row.rindex("2") and fourth.count("|") == 3


def test_every_point_starts_afresh_and_leaves_nothing():
    made = session(FIGURE1 + "let n = 7; let total = 0; stable")
    before = made.run("show")[0].text
    body = "let total = total + n; monomer extra = {a} count n; remove m4; set timeout = 9; stable; show total"
    (answer,) = made.run(f"sweep n in 1..3 do {body} end")
    assert [point.answers[-1].value for point in answer.points] == [1, 2, 3]
    assert [each.text for each in made.run("show; show n; show _1")] == [before, "let n = 7", "{m1, m2}"]


def test_parts_and_imports_see_a_parameter_and_it_hides_a_counter():
    Path("net.tbn").write_text("monomer m = {a} count n")
    script = 'def part() monomer k = {a*} count n end; for n in 9..9 do sweep n in 1..2 do import "net.tbn"; use part()'
    assert [each["value"] for each in tbn("-e", script + "; show merges end end", "--json").objects] == [1, 2]


def test_a_point_that_fails_loses_no_other_and_the_script_goes_on():
    script = ENDLESS + "sweep g in -1..3 do count G = g; assert g != 2; let t = 1/10^9 + 99 * (3 - g)\n"
    ran = tbn("-e", script + "stable count with timeout = t end; show 42", "--json")
    error, *others, last = ran.objects
    assert ran.status == 2 and "at g = -1:" in ran.err and "at g = 2:" in ran.err and last["value"] == 42
    assert error["parameters"] == {"g": -1} and "a count is a whole number" in error["error"]
    assert [each["merges"] for each in others[1::2]] == [0, 3, 6, None]


def test_a_warning_is_given_once_with_its_points():
    script = (
        f"{REPORTER}sweep n in 1..4 do show {GLOW} with max_size = 4; if n > 2 then weight x = 1 end; show {GLOW} end"
    )
    cut, ignored = tbn("-e", script).err.splitlines()
    assert cut.endswith("take part") and ignored.endswith("weight of `x` (at n = 3, and 1 more)")


def test_a_parameter_that_nothing_reads_is_told():
    ran = tbn("-e", "let c = 1; let d = 1; monomer m = {a} count c; sweep c in 1..2 do show d end", "-D", "d=2")
    assert ran.err.count("changed nothing") == 1 and "`c` changed nothing" in ran.err


@pytest.mark.parametrize("in_a_query", [False, True])
def test_ctrl_c_keeps_the_rows_so_far(monkeypatch, in_a_query):
    made, run_point = session(ENDLESS), sweeping.run_point

    def pressing(levels, answers):
        if levels["n"].size == 3 and in_a_query:
            made._interpreter.answerer.watch = lambda _: nullcontext(signal.raise_signal(signal.SIGINT))
        elif levels["n"].size == 3:
            signal.raise_signal(signal.SIGINT)
        return run_point(levels, answers)

    monkeypatch.setattr(sweeping, "run_point", pressing)
    with pytest.raises(KeyboardInterrupt):
        made.run("sweep n in 1..5 do count G = n; show merges end; let after = 1")
    assert to_text(made.last).splitlines()[1:] == ["1  3", "2  6", "interrupted: 3 of 5 points have no answer"]
    assert made.network.monomer("G").count == 10**11 and not to_json(made.last)["complete"]
    assert "Stopped after 2 of 5 points" in to_svg(made.last)


def test_under_safe_the_points_share_the_time_of_the_statement():
    ran = tbn("-e", "sweep n in 1..300 do for i in 1..10^6 do let k = i end end", "--safe", "--timeout", 0.2)
    assert ran.status == 3 and "out of time: " in ran.out and ran.err.count("ran out of time") <= 1


@pytest.mark.parametrize(
    ("asked", "written", "told"),
    [
        ("equilibrium with energies = dna", '"t.csv"', None),
        ("vary concentration(A) by 5% with energies = dna", '"t.csv"', None),
        ("sweep n in 1..2 do show n * concentration(A) with energies = dna end", '"t.csv"', None),
        ("sweep n in 1..2 do show n end", '"t.cfe"', "counts only by its length"),
        ("let n = 1", '"t.csv"', "counts only by its length"),
        ("equilibrium with energies = dna", '"t.csv" with temperature = 20', "so it ignores `temperature`"),
    ],
)
def test_an_export_is_cautioned_about_the_energies_that_it_takes_itself(asked, written, told):
    tube = 'monomer A = {a}; monomer B = {a*}; bond a = bases("GTCAGTCA"); mix {A, B} at 1 nM'
    ran = tbn("-e", f"{tube}; {asked}; export {written}")
    assert ran.status == 0 and len(ran.err.splitlines()) == bool(told) and (told or "") in ran.err


def test_an_import_skips_a_sweep_and_its_word_is_still_a_name():
    Path("net.tbn").write_text("let sweep = 1; monomer vary = {by, of, samples}; sweep n in 1..2 do show 1/0 end")
    assert session('import "net.tbn"').run("show sweep + 1")[0].value == 2


def test_what_writes_a_file_cannot_hide_in_a_part():
    (answer,) = session(FIGURE1 + 'def keep() export "a.tbn" end').run("sweep n in 1..2 do use keep() end")
    assert all("same file" in point.error.message for point in answer.points) and not Path("a.tbn").exists()


def test_export_writes_the_last_answer_and_users_text_stays_text():
    made = session(REPORTER + 'monomer "=cmd" = {y} concentration 1 nM')
    made.run(f'sweep c in [0, 2 uM] do show -c end; export "s.csv"; vary {GLOW} by 5%; export "v.csv"')
    swept, varied = (list(csv.reader(Path(name).read_text().splitlines())) for name in ("s.csv", "v.csv"))
    assert swept == [["c (uM)", "'-c", "'-c (nM)"], ["0", "0", ""], ["2", "", "-2000"]]
    assert varied[0] == ["kind", "name", "value (nM)", "low (nM)", "high (nM)"] and "'=cmd" in [
        row[1] for row in varied
    ]
    with pytest.raises(TbnError, match="no number to plot"):
        made.run('sweep n in 1..2 do let k = n end; draw "n.svg"')
