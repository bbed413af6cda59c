import pytest
from hypothesis import given
from hypothesis import strategies as st

from tbnlang.queries.table import KEYWORDS, STATEMENTS
from tbnlang.repl.completion import complete
from tests.support.repl_drivers import Student


@pytest.fixture(scope="module")
def interpreter():
    tbn = Student()
    tbn('monomer G = {left*, "3p"*}; monomer H[1] = {left, "3p"}; monomer "2nd" = {left}; config held = {G, H[1]}')
    tbn("let size = 3", "def gate(input, copies = 1) end", "stable")
    return tbn.sitting.interpreter


def offered(text, interpreter):
    return [offer.text for offer in complete(text, interpreter)[1]]


MONOMERS = ["G", "H[1]", '"2nd"']


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("", list(STATEMENTS)),
        ("STA", ["stable"]),
        ("stable; ba", ["basis"]),
        ("stable ", ["count", "all", "limit", "where", "with"]),
        ("basis all ", ["containing", "except", "unsaturated", "with", "max_size", "max_types"]),
        ("gap ", ["with"]),
        ("design {G, ", MONOMERS),
        ("design {G} ", ["for", "without", "with"]),
        ("design {G} without h", ["held"]),
        ("design {G} without {} with r", ["repeats"]),
        ("equilibrium ab", ["above"]),
        ("simulate u", ["until"]),
        ("simulate h", ["held", "H[1]"]),
        ("simulate until 2 m", ["min"]),
        ("simulate until 2 h a", ["all", "above"]),
        ("simulate until 2 h with k", ["k_on", "k_swap"]),
        ("show rea", ["reaches("]),
        ("show reaches(H", ["H[1]"]),
        ("show concentration(G, a", ["after = "]),
        ("show concentration(G, after = 2 mi", ["min"]),
        ('draw "f.svg" with axis = l', ["linear", "log"]),
        ("assert pre", ["present("]),
        ("show pre", []),
        ("assert present(H", ["H[1]"]),
        ("assert true ov", ["over"]),
        ("assert true over ", MONOMERS),
        ("assert true over G ", ["for", "or", "with"]),
        ("assert true over G or H", ["H[1]"]),
        ("vary con", ["concentration("]),
        ("vary concentration(G) by 5% sa", ["samples"]),
        ("equilibrium above 1 f", ["fM"]),
        ("for i in 1..2 d", ["do"]),
        ("for i in 1..2 do\n  en", ["end"]),
        ("en", []),
        ("monomer ", []),
        ("monomer m = {", ["left", "left*", '"3p"', '"3p"*']),
        ("monomer m = {a,\n 2 le", ["left", "left*"]),
        ('monomer m = {"3', ['"3p"', '"3p"*']),
        ("monomer m = {x[si", ["size"]),
        ("monomer m = {a} co", ["count", "concentration"]),
        ("concentration G = 5 n", ["nM"]),
        ("count ", MONOMERS),
        ("count H[", ["H[1]"]),
        ("monomer fresh = {a}\ncount fr", ["fresh"]),
        ("remove ", [*MONOMERS, "held"]),
        ("check {G, ", MONOMERS),
        ("check ", ["held", "_1"]),
        ("path held -> ", ["held", "_1", "where"]),
        ("basis containing G", ["G"]),
        ("stable where not fr", ["free("]),
        ("stable where together(G, H", ["H[1]"]),
        ("stable where al", ["all("]),
        ("assert al", ["always(", "all("]),
        ("assert barrier(h", ["held"]),
        ("stable with me", ["method", "memory"]),
        ("stable with te", []),
        ("equilibrium with te", ["temperature"]),
        ("set weight = 2, method = ", ["auto", "patterns", "slots", "basis"]),
        ("use ga", ["gate"]),
        ("use gate(left, cop", ["copies = "]),
        ("import gat", ["gates"]),
        ("help satu", ["saturated", "saturation"]),
        ("stable # a", []),
        ("stable stable ", []),
        (":un", [":undo"]),
        ("help :un", [":undo"]),
        (":examples figu", ["figure1"]),
    ],
)
def test_offers_fit_the_place(interpreter, text, expected):
    assert offered(text, interpreter) == expected


def test_file_names(interpreter, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my work").mkdir()
    (tmp_path / "my work" / "gate.tbn").touch()
    (tmp_path / ".hidden").touch()
    assert offered(":load ", interpreter) == ["my work/"]
    assert offered(":load my work/g", interpreter) == ["gate.tbn"]
    assert complete('import "my work/ga', interpreter) == ("ga", [('gate.tbn"', "")])
    assert offered(":load nowhere/", interpreter) == []


@given(st.lists(st.sampled_from([*KEYWORDS, *'{}()[],.="*#:\n;1', "G", "..", "->", "free(", ""]), max_size=7))
def test_any_text_can_be_completed(interpreter, words):
    text = " ".join(words)
    typed, offers = complete(text, interpreter)
    assert text.endswith(typed)
    assert len({offer.text for offer in offers}) == len(offers)
