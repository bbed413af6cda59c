"""The public Python names."""

import subprocess
import sys
from fractions import Fraction

import pytest

import tbnlang
from tbnlang import Configuration, Monomer, Network, Polymer, Session, TbnError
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
