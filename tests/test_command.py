"""The command line: text, JSON, exit status and stopping."""

import json
import math
import os
import signal
import subprocess
import sys
from functools import partial

import pytest

from tbnlang import to_text
from tbnlang.interpreter.answering import Policy
from tbnlang.runtime.budget import Budget
from tbnlang.solve.backends import NATIVE
from tests.support.running import ENDLESS, FIGURE1, GRID, TBN, session, tbn


@pytest.fixture
def stop_after(monkeypatch):
    """Ends every budget at its nth check, so that no test depends on the clock."""

    def stop_after(checks, reason="timeout"):
        def counting(self):
            self.checks = getattr(self, "checks", 0) + 1
            if self.checks > checks:
                self.reason = reason
            check(self)

        monkeypatch.setattr(Budget, "check", counting)

    check = Budget.check
    return stop_after


def test_text_of_stable():
    assert tbn("-e", FIGURE1 + "count m1 = 50; count m2 = 50").out == (
        "50 merges, 1 stable configuration\n_1  50 {m1, m2}\n    # free: m3, m4\n"
    )


def test_text_notes_a_scarce_unstarred_side():
    assert "the limiting one, for b" in tbn("-e", "monomer p = {a, b}; monomer q = {a*, 2 b*}").out


def test_text_of_a_path_marks_each_change_and_the_peak():
    assert tbn("-e", FIGURE1 + "path {m1, m3, m4} -> {m1, m2}").out.splitlines()[2:-2] == [
        "   0       2       start  {m1, m3, m4}",
        "                          # free: m2",
        "   1       3 peak  merge  {m1, m3, m4} + {m2} -> {m1, m2, m3, m4}",
        "   2       2       split  {m1, m2, m3, m4} -> {m1, m2, m3} + {m4}",
        "   3       1       split  {m1, m2, m3} -> {m1, m2} + {m3}",
    ]


def test_a_long_step_of_a_path_wraps_between_names():
    made = session("import grid; use catalysed_grid_gate(5); path rows -> cols")
    narrow, wide = to_text(made.last, 70), to_text(made.last, 500)
    assert max(map(len, narrow.splitlines())) <= 70
    assert (
        narrow.partition("merge")[2].partition("end")[0].split()
        == wide.partition("merge")[2].partition("end")[0].split()
    )


def test_json_of_stable_with_infinite_counts():
    (answer,) = tbn("-e", "monomer t = {a} count inf; monomer b = {a*} count 2", "--json").objects
    wanted = {
        "query": "stable",
        "merges": 2,
        "energy": 2,
        "count": 1,
        "optimal": True,
        "complete": True,
        "stopped": None,
    }
    assert wanted.items() <= answer.items()
    assert answer["configurations"] == [
        [{"monomers": {"b": 1, "t": 1}, "count": 2}, {"monomers": {"t": 1}, "count": "inf"}]
    ]


def test_json_has_one_object_for_each_query():
    queries = "best where free(m2); stable where free(m2); best where free(m1); gap; check {m1, m2, m3}; basis count"
    best, filtered, none, gap, check, basis, weighted = tbn(
        "-e", FIGURE1 + queries, "-e", "stable with weight = 1/4", "--json"
    ).objects
    assert (best["merges"], best["distance"]) == (2, 1)
    assert (filtered["merges"], filtered["count"], filtered["distance"]) == (None, 0, 1)
    assert (none["merges"], none["distance"], none["complete"]) == (None, None, True)
    assert gap["gap"] == 1 and gap["witness"] == best["configurations"][0]
    assert (check["saturated"], check["locally_stable"], check["split"][1]) == (True, False, {"m3": 1})
    assert (basis["count"], basis["polymers"], weighted["energy"]) == (5, [], 0.5)


def test_a_default_limit_is_no_failure():
    ran = tbn("-e", ENDLESS, "--json")
    assert ran.status == 0 and [(o["count"], o["stopped"], o["merges"]) for o in ran.objects] == [
        (20, "limit", 3 * 10**11)
    ]


def test_the_order_of_declarations_does_not_matter():
    lines = FIGURE1.splitlines()
    forward, backward = (
        tbn("-e", "\n".join(order), "-e", "saturated within 2 limit 3; basis") for order in (lines, lines[::-1])
    )
    assert forward.out == backward.out != ""


def test_failed_assertions_show_why_and_the_script_goes_on():
    script = FIGURE1 + "for k in 0..1 do\n  assert always(free(m3) == k)\nend\nassert count(basis containing m1) == 0"
    ran = tbn("-e", script)
    assert ran.status == 1 and ran.out.endswith("3 assertions: 1 passed, 2 failed\n")
    assert "<-e>:6:10: assertion failed: always(free(m3) == k)  (k = 0)" in ran.err
    assert "    {m1, m2}\n    # free: m3, m4\n" in ran.err and "is 2, for example:\n    {m1, m2}\n" in ran.err
    assert [o["holds"] for o in tbn("-e", script, "--json").objects] == [False, True, False]


def test_a_time_out_keeps_what_was_found():
    ran = tbn("-e", ENDLESS + "stable limit 1 with timeout = 600; stable all", "--timeout", "1", "--json")
    answer = ran.objects[1]
    assert ran.status == 3 and (answer["stopped"], answer["complete"]) == ("timeout", False)
    assert answer["count"] == len(answer["configurations"])


def test_safe_keeps_a_script_within_the_time_out():
    assert (
        tbn(
            "-e",
            ENDLESS + "stable all with timeout = inf",
            "-e",
            "stable all with timeout = 10^6",
            "--timeout",
            "0.05",
            "--safe",
        ).status
        == 3
    )


@pytest.mark.parametrize(
    "query",
    [
        "stable",
        "stable count",
        "stable with method = slots",
        "best where together(H[1], V[1])",
        "stable where not together(G, H[1]) and not together(G, V[1])",
        "local within 1",
        "gap",
        "check 2 * rows",
        "assert count(stable) == 3",
        "show gap",
    ],
)
def test_a_stop_at_any_moment_claims_nothing_false(query, stop_after):
    script = GRID + "count G = 2\n" + query
    (whole,) = tbn("-e", script, "--json").objects
    for checks in [*range(12), 20, 30, 50, 80, 130, 200]:
        stop_after(checks)
        ran = tbn("-e", script, "--json")
        (answer,) = ran.objects
        if answer["stopped"] != "timeout":
            assert answer == whole and checks
            continue
        assert ran.status == 3 and not answer["complete"] and answer.get("holds") is None
        assert (answer.get("lower_bound") or 0) <= (whole.get("energy") or math.inf)
        if answer.get("optimal"):
            assert answer["merges"] == whole["merges"] and answer["count"] <= max(whole["count"], 20)
        text = tbn("-e", script)
        assert text.status == 0 or "(out of time)" in text.out + text.err


def test_a_memory_cap_ends_a_query_like_a_time_out():
    ran = tbn("-e", ENDLESS + "stable all with memory = 1", "--json")
    assert ran.status == 3 and (ran.objects[0]["stopped"], ran.objects[0]["out_of_memory"]) == ("timeout", True)


def test_a_failed_assertion_outranks_a_time_out(stop_after):
    stop_after(0)
    ran = tbn("-e", FIGURE1 + "assert gap == 1; assert 1 == 2")
    assert ran.status == 1 and "0 passed, 1 failed, 1 undecided" in ran.out


def test_a_wrong_solver_answer_is_never_shown(monkeypatch):
    wrong = NATIVE._replace(solutions=lambda program, *_: ([1] * len(program.bounds) for _ in "1"))
    monkeypatch.setattr("tbnlang.command.Policy", partial(Policy, backend=wrong))
    ran = tbn("-e", FIGURE1 + "stable with method = slots")
    assert ran.status == 70 and not ran.out and "internal error" in ran.err and "Traceback" not in ran.err


def test_a_count_too_long_for_str():
    script = (
        "for i in 1..5000 do monomer k[i] = {a[i]*} count 9; for j in 1..2 do monomer m[i,j] = {a[i]} count 9 end end"
    )
    assert f'"count": 1{"0" * 5000},' in tbn("-e", script, "-e", "stable count", "--json").out


@pytest.mark.parametrize(
    "flags", [["--timeout", "0"], ["--timeout", "nan"], ["-D", "n"], ["--from", "pdf"], ["--jsno"], ["none.tbn"]]
)
def test_bad_usage(flags):
    ran = tbn(*flags)
    assert ran.status == 2 and "error" in ran.err


@pytest.mark.parametrize("arguments", [[], ["-"]])
def test_a_pipe_is_a_script(arguments):
    done = subprocess.run([*TBN, *arguments, "--json"], input=FIGURE1.encode("utf-16"), capture_output=True)
    assert (done.returncode, json.loads(done.stdout)["merges"]) == (0, 1)


def test_help_imports_no_solver():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "tbnlang", "--help"], capture_output=True, text=True
    )
    assert "--constraints" in done.stdout and "argparse" in done.stderr
    assert "ortools" not in done.stderr and "lark" not in done.stderr


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
def test_ctrl_c_ends_a_script_with_130():
    command = [*TBN, "-e", ENDLESS + "stable limit 1; stable all; stable", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        out, err = process.stdout.read(), process.stderr.read()
    assert process.returncode == 130 and not err
    assert [json.loads(line)["stopped"] for line in out.splitlines()] in ([], ["interrupt"])


@pytest.mark.parametrize(
    ("script", "warned"),
    [
        ("let k = 1", False),
        ("monomer m = {a[k]}", False),
        ("def f() show k end; use f()", False),
        ("for i in 1..2 do let k = 2; show k end", True),
        ("for k in 1..2 do show k end", True),
        ("monomer k = {k}", True),
    ],
)
def test_a_define_without_effect_is_reported(script, warned):
    ran = tbn("-e", script, "-e", "show 1", "-D", "k=5")
    assert ran.status == 0 and ("`-D k` changed nothing" in ran.err) == warned
