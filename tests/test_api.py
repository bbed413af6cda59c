"""The public Python names."""

import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest

import tbnlang
from tbnlang import Configuration, Monomer, Network, Polymer, Session, TbnError
from tbnlang.interpreter import arguments
from tests.support.running import FIGURE1, GRID, session, tbn


def test_every_public_name_resolves():
    assert all(getattr(tbnlang, name) is not None for name in tbnlang.__all__)
    assert not hasattr(tbnlang, "Interpreter")


def test_build_a_network_and_ask():
    network = Network((Monomer.of("t", "a", tbnlang.INF), Monomer.of("b", {"a*": 2}, 3)))
    answer = Session(network).stable()
    assert (answer.merges, answer.count, answer.optimal, answer.complete) == (6, 1, True, True)
    assert answer.configurations == (Configuration.of(network, {Polymer.of({"t": 2, "b": 1}): 3}),)
    assert answer.configurations[0].free == {"t": tbnlang.INF}


def test_answers_feed_back_into_queries():
    made = session(GRID)
    rows, columns = made.stable().configurations
    assert made.path(rows, columns).barrier == 3
    assert made.path("rows", where="not together(G, H[1])", weight=Fraction(1, 2)).barrier == Fraction(1, 2)
    assert made.check(rows).stable and made.gap().gap is None
    assert [polymer.size for polymer in made.basis("G", excluding=[rows]).polymers] == [4]
    assert made.within(1, count=True).count > made.within(1, local=True, count=True).count == 2


def test_the_api_and_the_command_agree():
    answer = session(FIGURE1).best("free(m2)")
    assert tbnlang.to_json(answer) == tbn("-e", FIGURE1 + "best where free(m2)", "--json").objects[0]
    assert tbnlang.to_text(answer) + "\n" == tbn("-e", FIGURE1 + "best where free(m2)").out
    assert tbnlang.to_svg(answer).startswith("<svg")


def test_load_takes_declarations_and_run_file_everything(tmp_path):
    (path := tmp_path / "f.tbn").write_text(GRID + "assert merges == 4")
    made = tbnlang.load(path, defines={"n": 2})
    assert made.last is None and made.stable().merges == 2
    assert [answer.holds for answer in Session(defines={"n": 4}).run_file(path)] == [True]


def test_an_argument_cannot_run_statements():
    made = session(FIGURE1)
    with pytest.raises(TbnError):
        made.stable("1); remove m1; stable where (1")
    assert len(made.network.monomers) == 4


@pytest.mark.parametrize(
    "build",
    [
        lambda: Monomer.of("m", "*a"),
        lambda: Monomer.of("m", "a, b"),
        lambda: Monomer.of("m", "2 a"),
        lambda: session(FIGURE1).basis(["m1", "m2"]),
        lambda: session(FIGURE1).path("{m1, m2}"),
        lambda: Monomer.of("m", "a", -1),
        lambda: Monomer.of("m", "a", 1.5),
        lambda: Monomer.of("m", {"a": 0}),
        lambda: Network((Monomer.of("m", "a"), Monomer.of("m", "b"))),
        lambda: Configuration.of(session(FIGURE1).network, {Polymer.of(["m1", "m2"]): -1}),
        lambda: Polymer.of({"m": -1}),
        lambda: session(FIGURE1).stable(metod="slots"),
        lambda: tbnlang.load(__file__, "pdf"),
    ],
)
def test_bad_values_raise_the_one_error(build):
    with pytest.raises(TbnError):
        build()


def test_the_model_imports_nothing_else():
    code = "import sys, tbnlang.model.answers, tbnlang.model.condition; print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert {name.split(".")[1] for name in modules if name.startswith("tbnlang.")} == {"model"}


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        (1 / 3, Fraction(1, 3)),
        (0.1 * 3, Fraction(3, 10)),
        (0.333, Fraction(333, 1000)),
        (0.999999, Fraction(999_999, 10**6)),
        (np.float32(0.1), Fraction(1, 10)),
        (np.linspace(0, 1, 8)[3], Fraction(3, 7)),
        (np.int64(2), 2),
        (Fraction(5, 7), Fraction(5, 7)),
        ("2/3", Fraction(2, 3)),
    ],
)
def test_a_float_is_the_number_that_was_meant(given, meant):
    assert session(FIGURE1).stable(weight=given).weights.others == meant
    made = Session(defines={"w": given})
    assert made.run(FIGURE1 + "let w = 1; stable with weight = w")[0].weights.others == meant


def test_every_simple_fraction_survives_being_a_float():
    fractions = {Fraction(top, bottom) for bottom in range(1, 120) for top in range(-2 * bottom, 2 * bottom)}
    assert [each for each in fractions if arguments.number(float(each)) != each] == []
    assert arguments.number(1e-9) == Fraction(1, 10**9) and arguments.number(1e22) == 10**22


@pytest.mark.parametrize(
    ("ask", "says"),
    [
        (lambda made: made.stable(weight=np.pi), "write a short fraction"),
        (lambda made: made.stable(weight=float("nan")), "`nan`"),
        (lambda made: made.stable(weight=-1), "`weight` is a number from 0"),
        (lambda made: made.stable(method=3), "`method` is one of"),
        (lambda made: made.stable(limit=2.5), "a limit is a whole number"),
        (lambda made: made.within(-1), "a distance is a whole number"),
        (lambda made: made.gap(max_size=3), "`gap` does not take `max_size`"),
        (lambda made: made.check(3), "a configuration is"),
        (lambda made: made.check(session(GRID).stable().configurations[0]), "no monomer `G`"),
        (lambda made: made.leak(session(GRID).stable().configurations[0]), "no monomer `G`"),
        (lambda made: made.equilibrium(Polymer.of(["G"]), copy="1 nM"), "no monomer `G`"),
        (lambda made: made.design([3]), "a polymer is"),
        (lambda made: made.basis(["m1"]), "`containing` is"),
        (lambda made: made.design([]), "at least one polymer"),
        (lambda made: made.design([Polymer.of([f"x{i}" for i in range(201)])]), "limit of 200 monomer types"),
        (lambda made: made.design([Polymer.of(["x", "y"])], repeats=3), "no choice of `repeats`"),
        (lambda made: Session(Network(made.network.monomers, bonds=(("z", -8),))), "no site `z`"),
        (lambda made: Session(Network(made.network.monomers, weights=(("a", np.pi),))), "short fraction"),
    ],
)
def test_an_error_about_a_value_has_no_place(ask, says):
    made = session(FIGURE1)
    before = made.network
    with pytest.raises(TbnError, match=says) as raised:
        ask(made)
    assert raised.value.place is None and made.network == before


def test_an_error_about_text_points_into_that_text():
    with pytest.raises(TbnError) as raised:
        session(FIGURE1).best("free(m1) and free(m9)")
    assert (raised.value.place.text, raised.value.place.column) == ("free(m1) and free(m9)", 19)


def test_values_reach_a_query_without_the_parser(monkeypatch):
    made = session(GRID)
    rows, columns = made.stable().configurations
    monkeypatch.setattr("tbnlang.syntax.parser.Reader.read", lambda *_: pytest.fail("something was parsed"))
    assert Session(made.network).check(rows, weight=2, timeout=60.5).stable and made.path(rows, columns).barrier == 3
    assert made.within(1, limit=3).count == 3 and made.leak(rows, Polymer.of(["G"]), excluding=[columns]).complete
    assert made.design([Polymer.of(["A", "B"]), Polymer.of(["B"])], [Polymer.of(["A"])]).declared


def test_a_session_from_another_ones_network_has_all_of_it():
    made = session(FIGURE1 + "polymer pair = {m1, m2}; bond a = 10 * per_base; bond b = -8.5; weight a = 1/3")
    copy = Session(made.network)
    assert copy.network == made.network and dict(copy.network.names) == {"pair": Polymer.of(["m1", "m2"])}
    assert copy.run("show")[0].text == made.run("show")[0].text
    assert copy.check("pair", weight=2).stable
