"""The paper's notation, `step`, the measures in `show`, and an assertion's own message."""

import pytest

from tests.support.running import FIGURE1, session, shown, tbn

FUELLED = "monomer t = {a} count inf; monomer b = {a*} count 2; monomer h[1] = {c}; monomer h[2] = {c}\n"


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("{2·{b, t}, ∞·t}", "2 {b, t} + inf {t}"),
        ("{2 {b, t}, inf {t}}", "2 {b, t} + inf {t}"),
        ("{2*{b t} inf·t}", "2 {b, t} + inf {t}"),
        ("{{b, t}, {t, b}}", "2 {b, t}"),
        ("{{b, 2·t}, b}", "{b, 2 t} + {b}"),
        ("{2·b, ∞·t}", "2 {b} + inf {t}"),
        ("{{b, t}, h[1..2]}", "{b, t} + {h[1]} + {h[2]}"),
        ("{{b, h[i]} for i in 1..2}", "{b, h[1]} + {b, h[2]}"),
        ("{{b, h[i]} for i in 1..0}", "{}"),
        ("{(1 + 1)·{b, t}, 0·{t, t}, {}}", "2 {b, t}"),
        ("{2·b, t}", "{2 b, t}"),  # one polymer, as it always was
    ],
)
def test_the_papers_notation(written, meant):
    assert shown(f"{FUELLED}show {written}") == shown(f"{FUELLED}show {meant}")


def test_a_named_polymer_is_an_item_of_a_configuration():
    assert shown(FUELLED + "polymer P = {b, t}; show energy({2 P, ∞·t})") == "2"


def test_inf_and_step_are_still_names():
    made = session("monomer inf = {a, inf\n}; monomer step = {step, a*}; let step = 1; config c = {inf step}")
    assert made.check("c").stable and made.run("show step + 1")[0].text == "2"


def test_each_step_of_the_last_path_is_a_configuration():
    made = session(FIGURE1 + "path {m1, m2} -> {m1, m2, m3}")
    (path,) = made.run("path {m1, m3, m4} -> {m1, m2}")
    made.run("assert barrier({m1, m2}, {m1, m3, m4}) == 2; check {m1, m2}")
    assert [made.run(f"show step({k})")[0].subject for k in range(4)] == list(path.steps)
    assert made.path("step(1)", "step(3)").barrier == 0


def test_a_number_after_a_path_says_whose_it_is_once():
    said = []
    made = session(FIGURE1 + "local within 1; check _1; path _1 -> _2", warn=said.append)
    assert said == []
    assert [answer.text for answer in made.run("show _2; show _1")] == ["{m1, m3, m4}", "{m1, m2}"]
    assert said == ["note: `_2` is from the earlier `local`; the path's configurations are `step(0)` to `step(3)`"]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("show merges", "1"),
        ("show polymers", "3"),
        ("show 2 * MERGES + polymers", "5"),
        ("show merges == 1", "true"),
        ("show energy with weight = 1/4", "1/2"),
        ("show merges with weight = 1/4", "0"),
        ("show energy with weight = 1/2", "1"),
        ("count m3 = inf; show polymers", "inf"),
        ("count m1 = 10^12; count m2 = inf; show merges", "1000000000000"),
        ("let merges = 7; show merges", "let merges = 7"),
        ("monomer energy = {z}; show energy", "monomer energy = {z}"),
        ("config polymers = {m1, m2}; show polymers", "config polymers = {m1, m2}"),
    ],
)
def test_show_speaks_of_the_stable_configurations_unless_the_word_is_a_name(text, value):
    assert shown(FIGURE1 + text) == value


def test_a_message_takes_the_place_of_the_evidence():
    ran = tbn("-e", FIGURE1 + 'assert count(basis) == 1, "Look \x1b again." with timeout = 9', "--json")
    assert ran.status == 1 and "5" not in ran.err.partition("failed:")[2]
    assert ran.err.splitlines()[:2] == [
        "<-e>:5:8: assertion failed: count(basis) == 1 with timeout = 9",
        "  Look ? again.",
    ]
    assert (ran.objects[0]["evidence"], ran.objects[0]["message"]) == ([], "Look \x1b again.")
