"""Each exported format, read by a real reader."""

import csv
import os
import re
import subprocess
import sys
from fractions import Fraction

import pytest

from tbnlang import TbnError, load
from tests.support.running import FIGURE1, GRID, described, program, session

ODD = """
monomer "End\\u{a}Subject To" = {"a b"*, x[1,2]*} count 2
monomer "=1+1, \\"α\\"" = {"a b", x[1,2]}
monomer H[1] = {"a b"} count inf
monomer H_1 = {x[1,2], x_1_2}
monomer none = {x_1_2*} count 0
"""
SCRIPTS = {
    "figure1": FIGURE1,
    "grid": GRID + "count G = 2",
    "odd names": ODD,
    "nothing binds": "monomer m = {a} count inf",
}
each_script = pytest.mark.parametrize("script", SCRIPTS.values(), ids=list(SCRIPTS))
# In a process of its own, as highspy and OR-tools can clash.
HIGHS = """
import sys, highspy
for path in sys.argv[1:]:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(path) == highspy.HighsStatus.kOk
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    print(round(highs.getObjectiveValue(), 6))
"""


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def basis_rows(made):
    names = [monomer.name for monomer in made.network.ordered]
    return sorted([dict(polymer.monomers).get(name, 0) for name in names] for polymer in made.basis().polymers)


def integer_rows(text):
    return sorted(list(map(int, line.split())) for line in text.strip().splitlines())


@each_script
def test_lp_and_mps_have_the_least_energy_as_their_optimum(script):
    made = session(script)
    made.run('export "a.lp"; export "a.mps"; export "w.lp" with weight = 1/3; export "w.MPS" with weight = 1/3')
    done = subprocess.run(
        [sys.executable, "-c", HIGHS, "a.lp", "a.mps", "w.lp", "w.MPS"], capture_output=True, text=True
    )
    merges, scaled = made.stable().merges, 3 * made.stable(weight=Fraction(1, 3)).energy
    assert list(map(float, done.stdout.split())) == [merges, merges, scaled, scaled], done.stderr


def test_lp_and_mps_take_the_weight_of_each_site():
    made = session("monomer g = {a*, b*, c*} count 2; monomer x = {a} count 2; monomer y = {b, c}; monomer z = {c}")
    made.run('weight a = 1/3; bond b = -8.68; set copy = 100 nM; export "w.lp"; export "w.mps"')
    done = subprocess.run([sys.executable, "-c", HIGHS, "w.lp", "w.mps"], capture_output=True, text=True)
    assert made.stable().energy == Fraction(8, 3)
    assert list(map(float, done.stdout.split())) == [80, 80], done.stderr  # in thirtieths: `b` weighs 7/10


@each_script
def test_4ti2_finds_the_basis_in_a_mat_file(script, tmp_path):
    made = session(script + '\nexport "my.net.mat"')
    subprocess.run([program("4ti2-zsolve", "zsolve"), "my.net"], check=True, capture_output=True)
    assert integer_rows((tmp_path / "my.net.zhom").read_text().split("\n", 1)[1]) == basis_rows(made)


@each_script
def test_normaliz_finds_the_basis_in_an_in_file(script, tmp_path):
    made = session(script + '\nexport "net.in"')
    subprocess.run([program("normaliz"), "-f", "net.in"], check=True, capture_output=True)
    assert integer_rows((tmp_path / "net.gen").read_text().split("\n", 2)[2]) == basis_rows(made)


@each_script
def test_txt_is_in_stabletbn_syntax_and_keeps_the_answer(script, tmp_path):
    made = session(script + '\nexport "net.txt"')
    site = r"(?:\w+\*?|\d+\(\w+\*?\))"
    lines = (tmp_path / "net.txt").read_text().splitlines()
    assert all(re.fullmatch(rf"(?:inf|[1-9]\d*)\[{site}(?: {site})* >\w+\]", line, re.ASCII) for line in lines)
    again = load("net.txt")
    assert len(again.network.monomers) == sum(monomer.count > 0 for monomer in made.network.monomers)
    assert (again.stable().merges, again.stable().count) == (made.stable().merges, made.stable().count)


def test_txt_says_what_it_renamed():
    assert "H[1] as H_1_2" in session(ODD).run('export "net.txt"')[0].note


@each_script
def test_tbn_rebuilds_everything(script):
    extras = "\nimport gates\n# A pair.\ndef pair(s) monomer p = {s} end"
    extras += "\nlet c = 1/3 nM\nset weight = 2/3, copy = 5 uM, unit = pM"
    made = session(script + extras + '\nexport "a.tbn"')
    again = load("a.tbn")
    assert again.network == made.network
    again.run('export "b.tbn"; show c; use pair(x[1,1]) as z; use signal(x[1,1]) as y')
    with open("a.tbn", encoding="utf-8") as first, open("b.tbn", encoding="utf-8") as second:
        assert first.read() == second.read()


def test_concentrations_survive_exactly():
    made = session('monomer a = {x} concentration 1/3 nM; monomer b = {x*} concentration 1e-4 pM; export "c.tbn"')
    assert described(load("c.tbn").network) == described(made.network)


def test_csv_keeps_names_as_text():
    made = session('monomer "=1+1, α" = {a} concentration 3 nM; monomer "@x" = {a*} concentration 1 nM; export "c.csv"')
    with open("c.csv", encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file)
    assert header == ["polymer", "size", "concentration (nM)", "share"]
    assert [row[0] for row in rows] == ['{"=1+1, α"}', '{"=1+1, α", "@x"}']
    assert [float(row[2]) for row in rows] == pytest.approx([2, 1])
    made.run('equilibrium containing "@x" with unit = pM; export "c.csv"')
    with open("c.csv", encoding="utf-8-sig", newline="") as file:
        assert [float(row[2]) for row in list(csv.reader(file))[1:]] == pytest.approx([1000])


def test_a_failed_write_leaves_existing_files_whole(tmp_path, monkeypatch):
    for ending in ("mat", "rel", "sign"):
        (tmp_path / f"a.{ending}").write_text("old")
    written = []

    def full_disk(descriptor):
        written.append(descriptor)
        if len(written) == 3:
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(TbnError, match="No space left"):
        session(FIGURE1 + 'export "a.mat"')
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"] * 3


def test_draw_takes_the_last_answer_unless_it_is_stale(tmp_path):
    notes = []
    session(FIGURE1 + 'draw "0.svg"; stable; draw "1.svg"; count m1 = 2; count m1 = 1; draw "2.svg"', warn=notes.append)
    session(FIGURE1 + 'count m1 = 2; stable; count m1 = 1; draw "3.svg"', warn=notes.append)
    network, stable, still_stable, stale = ((tmp_path / f"{i}.svg").read_text(encoding="utf-8") for i in range(4))
    assert network == stale != stable == still_stable
    assert len(notes) == 1 and "has changed" in notes[0]


def test_a_program_keeps_every_digit(tmp_path):
    made = session("monomer a = {x} count 1000006; monomer b = {(10^6) x*}; monomer c = {x*} count 3")
    assert [written.note for written in made.run('export "b.lp"; export "b.mps"')] == [None, None]
    assert all("1000006" in (tmp_path / name).read_text() for name in ("b.lp", "b.mps"))
    done = subprocess.run([sys.executable, "-c", HIGHS, "b.lp", "b.mps"], capture_output=True, text=True)
    assert list(map(float, done.stdout.split())) == [1000003, 1000003], done.stderr


def test_a_number_that_solvers_round_is_pointed_out():
    made = session("monomer a = {x, 999999 y} count inf; monomer b = {999999 x*, y*} count 10^4")
    assert "2^53" in made.run('export "b.lp" with weight = 2')[0].note
