"""`--explain`, and the option of that name."""

import pytest

from benchmarks import families
from tbnlang import Session
from tbnlang.solve.plan import PLAN
from tests.support.running import FIGURE1, session, tbn

QUERIES = {
    "stable": "small_basis",
    "stable count": "count_by_elimination",
    "stable with method = slots": "slots",
    "best where free(m2)": "simplex",
    "saturated within 1": "simplex",
    "local within 1": "over_basis",
    "check {m1, m2}": "all_halves",
    "gap": "over_basis",
    "basis": "completion",
    "path {m1, m2} -> {m1, m3, m4}": "ceilings",
    "equilibrium with copy = 1 nM": "whole_basis",
    "leak {m1, m2}": "exact_levels",
    "design {A, B}, {B}": "double_description",
    "design {A, B}, {B, C}, {B} without {A, C}": "fewer_from_below",
    "assert gap == 1": "over_basis",
    "show merges": "small_basis",
}


@pytest.mark.parametrize("query", QUERIES)
def test_the_route_names_its_method_on_both_streams_and_changes_nothing_else(query):
    plain, explained = (tbn("-e", FIGURE1 + query, "--json", *flags) for flags in ([], ["--explain"]))
    (answer,), name = explained.objects, PLAN.methods[QUERIES[query]].name
    route = answer.pop("route")
    assert [answer] == plain.objects and "route" not in plain.err
    assert all(list(stage) == ["method", "outcome", "seconds"] and stage["seconds"] >= 0 for stage in route)
    assert (name, "answered") in [(stage["method"], stage["outcome"]) for stage in route]
    assert f"route: {name} answered in " in explained.err and explained.err.count("route: ") == len(route)


def test_the_option_holds_for_a_session_or_one_query_and_overrules_the_flag():
    script = FIGURE1 + "stable; stable with explain = true; set explain = true; gap; gap with explain = false"
    assert ["route" in each for each in tbn("-e", script, "--json").objects] == [False, True, True, False]
    assert ["route" in each for each in tbn("-e", script, "--json", "--explain").objects] == [True, True, True, False]
    assert tbn("-e", FIGURE1 + "let explain = 2; monomer explain = {z}; show explain").out.strip() == "let explain = 2"


def test_it_says_why_a_method_gave_way():
    told = []
    answer = Session(families.cycle(3, 10, 5), warn=told.append).stable(explain=True)
    first = next(stage for stage in answer.route if stage.method == PLAN.small_basis.name)
    assert (first.outcome, first.reason) == ("gave up", "the basis has over 300 polymers")
    assert answer.route[-1][:2] == (PLAN.simplex.name, "answered")
    assert any(f"{first.method} gave up after" in line and line.endswith(first.reason) for line in told)


@pytest.mark.parametrize("query", ["stable", "basis", "gap", "equilibrium with copy = 1 nM", "leak {m1, m2}"])
def test_a_stopped_query_has_a_stopped_stage(query):
    (answer,) = tbn("-e", FIGURE1 + query, "--json", "--explain", "--timeout", "1e-9").objects
    assert answer["stopped"] == "timeout" and answer["route"][-1]["outcome"] == "stopped"


def test_an_answer_without_a_search_says_so():
    made = session(FIGURE1)
    made.basis()
    with pytest.warns(UserWarning, match="route: "):
        assert made.basis(explain=True).route[0].method == PLAN.kept_basis.name
        assert [stage[:2] for stage in made.check("{m1, m3}", explain=True).route] == [("inspection", "answered")]


def test_the_route_is_told_before_an_error():
    refused = tbn(
        "-e", "monomer a = {x} count 10^6; monomer b = {x*} count 10^6; stable with method = slots", "--explain"
    )
    assert refused.status == 2 and refused.err.index("slot program gave up") < refused.err.index("error")
