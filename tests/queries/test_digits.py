"""The option `digits`, and the digits that a stopped search still gives."""

import math
import re

import pytest

from benchmarks import families
from tbnlang import Session, to_text
from tbnlang.interpreter import answering
from tbnlang.solve.equilibrium.pricer import Search
from tests.support.bases import StopsAfter
from tests.support.running import FIGURE1, session, shown, tbn

TUBE = FIGURE1 + "set copy = 100 nM\n"
CASCADE = families.cascade_in_a_tube(8, excess=False)
ROW = families.circuit("row", 8) + "set copy = 100 nM\n"


def test_only_those_digits_are_printed():
    lines = tbn("-e", TUBE + "equilibrium with digits = 2").out.splitlines()
    assert lines[-1].split() == ["0.0043", "0.0014%", "{m1,", "m3,", "m4}"]
    assert [shown(f"{TUBE}show concentration({{m2}}) with digits = {n}") for n in (1, 3, 6)] == [
        "0.004 nM",
        "0.00426 nM",
        "0.00425839 nM",
    ]
    assert shown(TUBE + "set digits = 3; show concentration({m2}) / concentration({m3})") == "4.26e-05"


def test_no_zero_stands_in_for_a_digit():
    tube = "monomer a = {a} concentration 1234 nM; set digits = 2\n"
    assert tbn("-e", tube + "equilibrium").out.splitlines()[2].split()[0] == "1.2e+03"
    assert shown(tube + "show concentration({a})") == "1.2e+03 nM"


def test_the_json_and_the_api_say_how_many():
    assert [
        each["digits"] for each in tbn("--json", "-e", TUBE + "equilibrium; set digits = 3; equilibrium").objects
    ] == [6, 3]
    assert session(TUBE).equilibrium(digits=2).digits == 2


def test_the_word_is_still_a_name():
    assert shown("let digits = 7; monomer digits = {digits}; show digits + 1") == "8"


def stopped_everywhere(monkeypatch, statement):
    """Its answers, when it is stopped at once, and at each of its last steps."""

    def run(budget):
        monkeypatch.setattr(answering, "Budget", lambda *_: budget)
        return Session(CASCADE).run(statement)[0]

    monkeypatch.setattr(Search, "is_cheap", False)  # so that it deepens by steps, like a large network
    run(ample := StopsAfter(10**9))
    checks = 10**9 - ample.left
    return [run(StopsAfter(n)) for n in (0, *range(checks - 24, checks, 3))]


def test_a_stopped_listing_has_right_digits_and_says_how_many(monkeypatch):
    truth = dict(Session(CASCADE).equilibrium(above="1 pM", limit=None).polymers)
    some = [each for each in stopped_everywhere(monkeypatch, "equilibrium above 1 nM limit 5") if each.polymers]
    assert any(answer.digits < 6 for answer in some)
    for answer in some:
        assert not answer.complete and f"settled to {answer.digits} digit" in to_text(answer)
        for polymer, amount in answer.polymers:
            assert polymer in answer.unsettled or amount == pytest.approx(truth[polymer], rel=10.0**-answer.digits)


def test_a_stopped_show_has_right_digits_or_none(monkeypatch):
    truth = float(Session(CASCADE).run("show concentration({out6})")[0].text.split()[0])
    answers = stopped_everywhere(monkeypatch, "show concentration({out6})")
    assert "no value to show" in to_text(answers[0]) and "the digits so far" in to_text(answers[-1])
    assert {answer.label for answer in answers} == {"concentration({out6})"}  # so in a sweep it keeps its column
    for text in (answer.text.removesuffix(" nM") for answer in answers if answer.text):
        assert text == f"{truth:.{len(re.sub(r'^[0.]*|[.]', '', text))}g}"


def test_a_stopped_assertion_stays_undecided_and_shows_what_is_known(monkeypatch):
    *_, last = stopped_everywhere(monkeypatch, "assert concentration({out6}) < 1 M")
    assert last.holds is None and "concentration({out6}) is " in to_text(last)


def test_a_part_of_its_own_is_listed_whole_beside_a_large_circuit():
    answer = session(ROW + "monomer dye = {d}; monomer quench = {d*} count 2").equilibrium("dye")
    assert answer.complete and [(polymer.size, amount) for polymer, amount in answer.polymers] == [(2, 100)]
    assert answer.total > 1000


@pytest.mark.parametrize(("positions", "rivals"), [(25, 2), (10, 3)])
def test_a_scaffold_agrees_with_a_transfer_matrix(positions, rivals):
    """The scaffold is too rare to use up tiles. Those that are free come from the same tube without it."""
    made = session(families.tiles(positions, rivals) + "set digits = 3")
    whole = float(made.run(f"show concentration({{S, T[1..{positions},0]}})")[0].text.split()[0])
    alone = session(families.tiles(positions, rivals) + "concentration S = 0 nM").equilibrium(above="1 nM", limit=None)
    free = {polymer.monomers[0][0]: amount * 1e-9 for polymer, amount in alone.polymers if polymer.size == 1}
    place, side = (math.exp(g / (0.001987204259 * 310.15)) for g in (14, 5))
    # The weights so far, by the last tile or its absence. Tiles that hang from a neighbour alone add under 1%.
    ends, weight = {None: 1.0}, 1.0
    for i in range(1, positions + 1):
        tiles = {b: free[f"T[{i},{b}]"] * place for b in range(rivals if i > 1 else 1)}
        total = sum(ends.values())
        ends = {None: total} | {b: w * (total + (side - 1) * ends.get(b, 0)) for b, w in tiles.items()}
        weight *= tiles[0] * (side if i > 1 else 1)
    assert whole == pytest.approx(1e-3 * weight / sum(ends.values()), rel=0.01)
