"""Python gives numbers without text: recipes, signals, sweeps, tolerances and tables."""

import math
import sys
from fractions import Fraction

import numpy as np
import pytest

from tbnlang import INF, Polymer, Sweep, TbnError, Variation, to_json, to_text
from tbnlang.render.ipython import _page
from tests.support.running import FIGURE1, described, session
from tests.support.tubes import GLOW, REPORTER

ODD = 'monomer "a; remove <b>" = {"x y"}; monomer n = {"x y"*}; let n = 5'


def test_declarations_take_numbers_and_any_name():
    made = session(ODD)
    made.mix({"a; remove <b>": 0.1 * 3, "n": "2 uM", Polymer.of(["n", "n"]): np.float32(0.5)})
    assert [amount * 10**9 for _, amount in described(made.network).values()] == [Fraction(3, 10), 2001]
    made.run("set unit = uM")
    made.set_concentration("n", 1 / 3)
    made.set_count("a; remove <b>", INF)
    made.set_bond("x y", -8.5)
    assert [amount for _, amount in described(made.network).values()] == [INF, Fraction(1, 3 * 10**6)]
    assert made.network.bonds == (("x y", Fraction(-17, 2)),)
    made.set_bond("x y", None)
    assert not made.network.bonds


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda made: made.mix(["gate"]), "the amount of each polymer"),
        (lambda made: made.mix({"gate": 1, "gaet": 1}), "`gaet` is not defined"),
        (lambda made: made.mix({"gate; remove dye": 1}), "a single value"),
        (lambda made: made.mix({"gate": -1}), "below 0"),
        (lambda made: made.set_concentration("dye", math.nan), "not a number"),
        (lambda made: made.set_bond("x", 3), "cannot be positive"),
        (lambda made: made.concentration("dye", timeout=1e-9), "ran out of time"),
        (lambda made: made.vary("dye", 100), "100% or more"),
        (lambda made: made.vary("2 * 3", 5), "nothing here asks for one"),
        (lambda made: made.sweep("show 1"), "needs a parameter"),
        (lambda made: made.sweep("show n", n=[]), "has no values"),
    ],
)
def test_bad_input_changes_nothing(call, message):
    before = (made := session(REPORTER)).network
    with pytest.raises(TbnError, match=message):
        call(made)
    assert made.network == before


def test_a_concentration_by_any_key():
    made = session(REPORTER)
    answer, pair = made.equilibrium(), Polymer.of(["dye", "quench"])
    assert answer["reporter"] == answer[pair] == answer["{quench, dye}"] == pytest.approx(made.concentration(pair))
    assert answer["dye"] == pytest.approx(made.concentration("dye", unit="pM") / 1000) and "{2 dye}" not in answer
    with pytest.raises(KeyError, match="not among the polymers"):
        made.equilibrium(limit=1)["gate"]


def test_a_function_and_statements_sweep_alike():
    made = session(REPORTER)

    def glow(extra, g):
        made.set_concentration("quench", 100 + extra)
        made.set_bond("y", g)
        return made.concentration("dye", "not together(dye, quench)")

    before, values = made.network, {"extra": np.linspace(0, 5, 3), "g": [-15, -12]}
    called = made.sweep(glow, **values)
    written = made.sweep(f"concentration quench = (100 + extra) nM; bond y = g; show {GLOW}", **values)
    assert isinstance(called, Sweep) and made.network == before and list(called.to_pandas()) == ["extra", "g", "glow"]
    assert called.to_pandas().to_numpy() == pytest.approx(written.to_pandas().to_numpy(), rel=1e-5)
    assert written.to_pandas().attrs["units"] == {"g": "kcal/mol", GLOW: "nM"}
    assert [each["parameters"] for each in to_json(written)["answers"]][2] == {"extra": 2.5, "g": -15}


def test_a_functions_bad_input_loses_one_point_and_its_own_fault_is_raised():
    made = session(FIGURE1)

    def merges(n):
        made.set_count("m1", n)
        return {"twice": 2 * n, "none": None, "stable": made.stable(), "lost": math.nan}

    table = (answer := made.sweep(merges, n=[-1, 2])).to_pandas()
    assert "a count is" in answer.points[0].error.message and "error: a count is" in to_text(answer)
    assert table["twice"].isna().tolist() == [True, False] and table["stable: merges"][1] == 3
    with pytest.raises(TypeError, match="not str"):
        made.sweep(lambda n: made.set_count("m1", n) or "text", n=[5])
    assert made.network.monomer("m1").count == 1


def test_every_table_is_tidy_and_in_floats():
    counts, tube = session(FIGURE1 + "count m3 = inf"), session(REPORTER)
    answers = [counts.stable(), counts.basis(), counts.path("{m1, m3, m4}", "{m1, m2}")]
    answers += [tube.equilibrium(), tube.leak(), tube.vary("dye", 5), tube.sweep("show 10^900", n=[1])]
    stable, basis, path, listed, leaks, varied, huge = tables = [answer.to_pandas() for answer in answers]
    assert all(t[c].dtype == float or all(isinstance(cell, str) for cell in t[c]) for t in tables for c in t)
    assert dict(zip(stable["polymer"], stable["copies"], strict=True)) == {"{m1, m2}": 1, "{m3}": INF, "{m4}": 1}
    assert (basis["size"].max(), path["energy"].tolist(), huge["10^900"][0]) == (3, [2, 3, 2, 1], INF)
    assert listed["share"].sum() == pytest.approx(1, abs=1e-5) and listed.attrs["units"] == {"concentration": "nM"}
    dye = leaks.set_index("polymer").loc["{dye}"]
    assert dye["exponent"] == 1 and dye["concentration"] == pytest.approx(varied["value"][0], rel=1e-5)
    assert isinstance(answers[5], Variation) and not tube.equilibrium(limit=0).to_pandas().attrs["complete"]


def test_without_pandas_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(TbnError, match="pip install pandas"):
        session(FIGURE1).basis().to_pandas()


def test_a_notebooks_table_keeps_names_as_text_and_says_what_is_missing():
    made = session(ODD)
    assert "&lt;b&gt;" in (page := _page(made.basis(limit=1))) + _page(made.basis()) and "more exist" in page
    assert "<b>" not in _page(made.basis())
    page = _page(made.sweep("show 1/k", k=range(50)))
    assert "division by zero" in page and "10 more rows" in page
