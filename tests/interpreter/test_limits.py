"""Time, memory and the stated limits, in statements that call no solver."""

import os
import signal
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tbnlang.evaluation.evaluator import Evaluator
from tbnlang.evaluation.options import CHOICES, MEANINGS
from tbnlang.interpreter.core import Interpreter
from tbnlang.interpreter.forecast import forecast
from tbnlang.model import limits
from tbnlang.model.errors import TbnError
from tbnlang.syntax.source import Source
from tests.support.running import FIGURE1, TBN, tbn

SUM = "sum(i*i for i in 1..1900000)"


@pytest.mark.parametrize("request_", [f"show {SUM}", f"assert {SUM} > 0", f"stable where merges < {SUM}"])
def test_the_time_out_holds_in_every_request(request_):
    ran = tbn("-e", FIGURE1 + request_, "--timeout", "0.01", "--json")
    assert ran.status == 3 and ran.objects[0]["stopped"] == "timeout" and ran.objects[0].get("holds") is None


@pytest.mark.parametrize(
    "statement",
    [
        f"let n = {SUM}",
        "monomer m = {x[1..900000]}",
        "sites x[1..1900000]",
        "for i in 1..1900000 do end",
        "def f(n) if n then use f(n - 1); use f(n - 1) end end; use f(15)",
        "let n = 1 +" + " 1 +" * 100_000 + " 1",
    ],
    ids=lambda statement: statement[:20],
)
def test_safe_holds_every_statement_to_the_time_out(statement):
    ran = tbn("-e", statement, "--timeout", "0.01", "--safe")
    assert ran.status == 3 and "this statement ran out of time" in ran.err


def test_without_safe_a_declaration_takes_its_time():
    ran = tbn("-e", "let n = sum(i for i in 1..9999); set timeout = 60; show n", "--timeout", "1e-9")
    assert ran.out == "let n = 49995000\n"


def test_safe_holds_all_statements_together_to_the_memory_cap():
    script = "set memory = 20\n" + "".join(f"monomer m{i} = {{x{i}[1..9000]}}\n" for i in range(200))
    done = subprocess.run([*TBN, "--safe", "-e", script], capture_output=True, text=True)
    assert done.returncode == 3 and "this statement ran out of memory" in done.stderr


def test_the_memory_cap_holds_in_show():
    script = "monomer m = {a}; set memory = 5; show any(copies({(i) m}) > 0 for i in 1..1000000)"
    done = subprocess.run([*TBN, "--json", "-e", script], capture_output=True, text=True)
    assert done.returncode == 3 and '"out_of_memory": true' in done.stdout


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
@pytest.mark.parametrize("statement", [f"show {SUM}", f"assert {SUM} > 0", f"let n = {SUM}"])
def test_the_first_ctrl_c_stops_an_evaluation(statement, monkeypatch):
    evaluated, value = [], Evaluator.value

    def interrupted(self, node):
        evaluated.append(None)
        if len(evaluated) == 1000:
            signal.raise_signal(signal.SIGINT)
        return value(self, node)

    monkeypatch.setattr(Evaluator, "value", interrupted)
    assert tbn("-e", statement).status == 130 and len(evaluated) < 2000


@pytest.mark.parametrize(
    ("script", "limit"),
    [
        ("for i in 1..2000 do for j in 1..2000 do let n = i end end", "loop steps"),
        ("show sum(i for i in 1..2000 for j in 1..2000)", "loop steps"),
        ("def f(n) if n then use f(n - 1); use f(n - 1) end end; use f(40)", "loop steps"),
        ("for i in 1..600 do for j in 1..600 do monomer m[i,j] = {a} end end", "monomer types"),
    ],
)
def test_a_limit_is_refused_long_before_it_is_reached(script, limit, monkeypatch):
    evaluated, value = [], Evaluator.value
    monkeypatch.setattr(Evaluator, "value", lambda self, node: evaluated.append(None) or value(self, node))
    assert limit in tbn("-e", script).err and len(evaluated) < 50_000


_NUMBER = st.sampled_from(["0", "1", "2", "3", "5", "i", "i + j", "j % 2", "n", "4 - n"])
_SIMPLE = st.one_of(
    st.builds("let n = {}".format, _NUMBER),
    st.builds("let n = sum(1 for i in 1..{} if {} for k in 1..{})".format, _NUMBER, _NUMBER, _NUMBER),
    st.builds("let n = {} > 0 and all({} > 0 for k in 1..9)".format, _NUMBER, _NUMBER),
    st.builds("let c = c + 1; monomer m[c] = {{a, ({}) x[1..{}]}}".format, _NUMBER, _NUMBER),
    st.just("monomer gone = {a}; remove gone"),
    st.builds("use f({})".format, _NUMBER),
)
_STATEMENT = st.recursive(
    _SIMPLE,
    lambda inner: st.one_of(
        st.builds("for {} in 1..{} do {}; {} end".format, st.sampled_from("ij"), _NUMBER, inner, inner),
        st.builds("if {} then {} else {} end".format, _NUMBER, inner, inner),
    ),
    max_leaves=6,
)


@given(_STATEMENT, st.integers(1, 120), st.integers(1, 12))
def test_the_forecast_refuses_only_what_running_refuses(statement, most_steps, most_monomers):
    start = "let i = 1; let j = 2; let n = 2; let c = 0; def f(k) for i in 1..k do use f(k - 2) end end\n"

    interpreter = Interpreter(lambda *_: None)
    list(interpreter.run(interpreter.parse(Source.of(start))))
    program = interpreter.parse(Source.of(f"for j in 1..3 do {statement} end"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(limits, "LOOP_STEPS", most_steps)
        patch.setattr(limits, "MONOMER_TYPES", most_monomers)
        try:
            forecast(program.statements[0], interpreter.state, answering=True)
        except TbnError:
            with pytest.raises(TbnError):  # it ends long before a run would make a forecast of its own
                list(interpreter.run(program))


@pytest.mark.parametrize("option", sorted(MEANINGS.keys() - CHOICES.keys() - {"captions", "explain"}))
def test_a_numeric_option_at_its_extremes(option):
    queries = "stable; basis; equilibrium; leak {m1, m2}; path {m1, m2} -> {m1, m3, m4}"
    for value in ("0", "10^11", "10^400", "1/10^400", "-(10^400)"):
        setting = f"set copy = 1 nM, bond = -9; set {option} = ({value}){' M' * (option == 'copy')}"
        ran = tbn("-e", f"{FIGURE1}{setting}; {queries}")
        assert ran.status in (0, 2, 3) and "expected" not in ran.err, ran.err
