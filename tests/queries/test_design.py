"""`design` as a user meets it."""

import xml.etree.ElementTree as ET
from pathlib import Path

import pytest

import tbnlang
from tbnlang import Polymer, Session, TbnError
from tbnlang.solve.design.fewest import Fewest
from tests.support.repl_drivers import Student
from tests.support.running import described, session, shown, tbn

GRID = "design {G, H[1..2]}, {G, V[1..2]}, {H[i]} for i in 1..2, {V[i]} for i in 1..2\n"
TRIANGLE = "design {A, B}, {B, C}, {A, C}\n"
RING = (
    "design {T[i], B[(i+j) % 6]} for i in 0..5 for j in 0..1, {T[i]} for i in 0..5 without\n"
    "  {T[i], B[(i+j) % 6]} for i in 0..5 for j in 2..5\n"
)


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def stop_at_the_first_network(monkeypatch):
    def stopping(reason):
        complete = Fewest._complete

        def stop_after(self):
            complete(self)
            self._context.budget.reason = reason

        monkeypatch.setattr(Fewest, "_complete", stop_after)

    return stopping


def test_the_json():
    assert tbn("-e", TRIANGLE, "--json").objects == [
        {
            "query": "design",
            "sites": 3,
            "optimal": True,
            "lower_bound": 3,
            "declared": True,
            "complete": True,
            "stopped": None,
            "counts": {"A": 2, "B": 2, "C": 2},
            "monomers": {
                "A": ["s[1]*", "s[2]", "s[3]"],
                "B": ["s[1]", "s[2]*", "s[3]"],
                "C": ["s[1]", "s[2]", "s[3]*"],
            },
            "extra": [{"A": 1, "B": 1, "C": 1}],
        }
    ]
    (answer,) = tbn("-e", "design {A, 2 B}, {B} without {A, B}", "--json").objects
    assert (answer["monomers"], answer["extra"]) == ({"A": ["s[1]*", "s[1]*"], "B": ["s[1]"]}, None)


@pytest.mark.parametrize(
    "script",
    [GRID, TRIANGLE, RING, GRID.replace("2", "9"), 'design {"a b", "<x>", end}, {"3"}', "sites q\n" + TRIANGLE],
)
def test_what_it_prints_declares_the_same(script):
    printed, made = tbn("-e", script).out, session(script)
    assert session("sites q\n" * ("sites" in script) + printed).network == made.network
    assert max(map(len, printed.splitlines())) <= 100
    made.run('export "saved.tbn"')
    assert tbnlang.load("saved.tbn").network == made.network


def test_other_statements_follow_at_once():
    claims = "count G = 1; assert count(basis) == 6 and barrier({G, H[1..2]}, {G, V[1..2]}) == 2"
    assert tbn("-e", GRID + 'export "p.tbnpolys"; export "n.txt"; ' + claims).status == 0
    assert Path("p.tbnpolys").read_text().count("wanted") == 6
    assert len(tbnlang.load("n.txt").network.monomers) == 5


@pytest.mark.parametrize("ending", ["svg", "html"])
def test_the_picture_shows_the_polymers_and_keeps_names_as_text(ending):
    session(TRIANGLE.replace("A", '"<b>&"') + f'draw "f.{ending}"; design {{P, Q}} without {{P}}; draw "g.{ending}"')
    tight, few = (Path(f"{name}.{ending}").read_text(encoding="utf-8") for name in "fg")
    assert "Extra polymers" in tight and "<b>&" not in tight and "Unwanted polymers" in few
    assert ending == "html" or "<b>&" in "".join(ET.fromstring(tight).itertext())


def test_it_replaces_its_own_monomers_and_takes_fresh_sites():
    notes = []
    made = session("monomer A = {s[2]} count 7; monomer old = {s[1], s[3]*}; bond s[2] = -3", warn=notes.append)
    made.run("design {A, B}, {B}")
    assert described(made.network) == {"A": (["s[4]*"], 1), "old": (["s[1]", "s[3]*"], 1), "B": (["s[4]"], 2)}
    assert notes == ["note: `design` redefines `A`"]
    assert made.run("design {A, B}, {B}")[0].network.site_names.keys() == {"s[4]"} and len(notes) == 1


def test_a_polymer_counts_once_and_a_monomer_that_is_only_unwanted_has_no_copy():
    warnings = []
    made = session("design 3 {A, B} + {B, A}, {B} without {Z, B}", warn=warnings.append)
    assert [monomer.count for monomer in made.network.monomers] == [1, 2, 0] and "`Z`" in warnings[0]


@pytest.mark.filterwarnings("ignore:.*redefines")
def test_names_of_wanted_polymers_stay_good_and_others_go_stale():
    made = session(
        "import grid; use grid_gate(2); config both = {G, H[1..2], V[1]}; design rows, cols, H[1..2], V[1..2]"
    )
    assert made.run("count G = 1; assert barrier(rows, cols) == 2")[0].holds
    with pytest.raises(TbnError, match="stale"):
        made.run("check both")


def test_in_a_part_the_names_get_its_prefix():
    made = session("def pair() design {A, B}, {B} end; use pair() as p; use pair() as q")
    assert described(made.network)["q.A"] == (["q.s[1]*"], 1) and len(made.network.monomers) == 4


def test_an_import_and_load_run_it_unseen():
    Path("mine.tbn").write_text(TRIANGLE + "stable")
    ran = tbn("--safe", "-e", 'import "mine.tbn"; assert count(basis) == 4', "--json")
    assert [answer["query"] for answer in ran.objects] == ["assert"] and ran.status == 0
    assert tbnlang.load("mine.tbn").network == session(TRIANGLE).network


def test_a_refusal_changes_nothing_and_undo_takes_a_design_back():
    student = Student()
    student("monomer A = {x}")
    before = student.state.network
    assert "is `{A} + {B}`" in student("design {A, B}, {A}, {B}") and student.state.network == before
    student("design {A, B},", "{B}")
    assert len(student.state.monomers) == 2
    assert "undid `design" in student(":undo") and student.state.network == before


def test_out_of_time_it_declares_its_best_network_as_unproven(stop_at_the_first_network):
    stop_at_the_first_network("timeout")
    ran = tbn("-e", RING + "assert count(basis containing B[0], T[0] max_size 2) == 1", "--json")
    first, claim = ran.objects
    assert (first["optimal"], first["stopped"], first["lower_bound"], claim["holds"]) == (False, "timeout", 1, True)
    printed = tbn("-e", RING).out
    assert ran.status == 3 and "unproven" in printed and len(session(printed).network.monomers) == 12
    Path("mine.tbn").write_text(RING)
    assert "`design` ran out of time" in tbn("-e", 'import "mine.tbn"; show T[0]').err


def test_ctrl_c_shows_the_best_network_and_declares_nothing(stop_at_the_first_network):
    stop_at_the_first_network("interrupt")
    student = Student()
    printed = student(*RING.splitlines())
    assert "monomer T[0] = " in printed and "nothing was declared" in printed and not student.state.monomers


def test_a_time_out_before_any_network_declares_nothing():
    Path("mine.tbn").write_text(RING)
    (answer,) = (ran := tbn("mine.tbn", "--timeout", "1e-9", "--json")).objects
    assert (ran.status, answer["sites"], answer["monomers"], answer["optimal"]) == (3, None, {}, False)
    assert "nothing was declared" in tbn("mine.tbn", "--timeout", "1e-9").out
    assert tbn("-e", 'import "mine.tbn"', "--timeout", "1e-9").status == 3


def test_its_words_are_still_names():
    script = "monomer design = {without, repeats}; monomer without = {design*}; let repeats = 2; sites design,\n"
    assert shown(script + "show without") == "monomer without = {design*}"
    assert len(session("design {design, without}, {without} without {design}").network.monomers) == 2
    assert Student()("let design = 2; let leak = 5", "design + 1", "leak - 1").split() == ["3", "4"]
    Path("list.txt").write_text("design without\ndesign* without*\n")
    assert len(tbnlang.load("list.txt").network.monomers) == 2


def test_a_sweep():
    ran = tbn("-e", GRID.replace("2", "n"), "-D", "n=2..3", "--workers=1", "--plot", "t.csv")
    assert "3  9 site types, the tightest network for 8 polymers; no extra polymer" in ran.out
    assert "site types" in Path("t.csv").read_text(encoding="utf-8")


def test_the_api():
    made = Session()
    answer = made.design([Polymer.of("AB"), "{B, C}", "{A, C}"])
    assert (
        isinstance(answer, tbnlang.Design) and answer.extra == (Polymer.of("ABC"),) and made.network == answer.network
    )
    few = Session().design(["{T[i], B[i]} for i in 1..2", "{T[1]} + {T[2]}"], without=["{T[1], B[2]}"], repeats=1)
    assert (few.sites, few.optimal, few.unwanted) == (2, True, (Polymer.of(["T[1]", "B[2]"]),))
    assert Session().design("{A, B, C}", without=[]).sites == 1
    for bad in ([], [["A", "B"]], ['{A}; draw "x.svg"']):
        with pytest.raises(TbnError):
            made.design(bad)
