import re
import shutil
import sys
from dataclasses import replace
from functools import partial

import psutil
import pytest
from hypothesis import given, settings

from benchmarks import __main__ as command
from benchmarks import child, families, page, peers, work
from benchmarks.ablations import ABLATIONS
from benchmarks.bench import Bench
from benchmarks.report import Report, geometric_mean, ratio
from benchmarks.sections import SECTIONS, shortcuts
from benchmarks.tasks import Call, Clock, Command, Result
from tbnlang.model.errors import TbnError
from tbnlang.runtime.budget import Budget
from tbnlang.solve.plan import PLAN
from tbnlang.solve.system import Part, connected
from tests.support.oracle import Oracle
from tests.support.strategies import networks

AMPLE = 120


class InProcess(Bench):
    """Saves starting a process for each Call."""

    def once(self, task):
        return child.perform(task, lambda event: None) if isinstance(task, Call) else super().once(task)


def tables(text):
    """Each table as rows of cells, without the rule under its head."""
    blocks = [block.splitlines() for block in text.split("\n\n") if block.startswith("|")]
    return [[line[2:-2].split(" | ") for line in [block[0], *block[2:]]] for block in blocks]


def column(text, name):
    (cells,) = ([row[head.index(name)] for row in rows] for head, *rows in tables(text) if name in head)
    return cells


def python(code, timeout=AMPLE, **more):
    def read(folder, output, seconds):
        return Result("done", seconds, facts={"said": output.strip()})

    return Command((sys.executable, "-c", code), timeout, read, **more)


@pytest.mark.parametrize("name", ABLATIONS)
@settings(max_examples=40)
@given(network=networks(copies=6, infinite=False))
def test_an_ablation_finds_the_stable_configurations(name, network):
    oracle = Oracle(network)
    found = ABLATIONS[name](network, Budget())
    assert sorted(map(oracle.read, found)) == sorted(oracle.lowest()[1])


@pytest.mark.parametrize("name", ABLATIONS)
def test_an_ablation_refuses_infinite_fuel(name):
    with pytest.raises(TbnError, match="finite"):
        ABLATIONS[name](families.grid(2), Budget())


def test_all_different_parts_differ():
    network = families.apart_distinct(2500)
    assert len({Part.of(network, part).system.rows for part in connected(network, network.ordered)}) == 2500


@pytest.mark.parametrize(
    ("section", "name", "answers"),
    [
        ("stable", "configurations", ["5", "4", ""]),
        ("counts", "stable configurations", ["41"]),
        ("basis", "polymers", ["57"]),
        ("path", "barrier", ["3", "1", "2"]),
        ("equilibrium", "polymers", ["20", "120"]),
        ("tube", "listed", ["33"] * 4),
        ("vary", "tubes", ["22", "34"] * 2),
        ("dna", "bases a site", ["15", "6"] * 2),
        ("simulate", "row of translators", ["with its input", "with a tenth of its input", "with no input"]),
        ("every", "rows", ["2^4", "2^4", "2^4", "2^3", "2^2", "2^4"]),
        ("leak", "leaks", ["6"]),
        ("sharing", "digits", ["6", "3", "3"]),
        ("design", "site types", ["–", "9", "3"]),
        ("marking", "solved", ["2"] * 3),
        ("growth", "N", ["4"] * 7),
        ("shortcuts", "shortcut", ["column generation over a small basis", "trying every split"]),
    ],
)
def test_a_section_gives_answers_in_even_tables(section, name, answers):
    bench = InProcess(timeout=AMPLE, small=True)
    report = SECTIONS[section](bench)
    assert report.sound and not bench.failures
    assert column(report.text, name) == answers
    assert all(len(row) == len(table[0]) for table in tables(report.text) for row in table)


@pytest.mark.parametrize("key", [key for key, method in PLAN.methods.items() if method.shortcut])
def test_every_shortcut_runs_on_its_benchmark(key):
    assert shortcuts.answer(key, True, Clock(AMPLE, lambda: None, lambda: None)).done


def test_the_paper_section_writes_its_tables_and_plot(tmp_path):
    pytest.importorskip("matplotlib")
    report = SECTIONS["paper"](InProcess(timeout=AMPLE, small=True))
    assert report.sound
    assert [[row[1] for row in rows] for _, *rows in tables(report.text)] == [["4", "5"], ["5", "5"]]
    page.write(target := shutil.copyfile(command.PAGE, tmp_path / "page.md"), "paper", report, "here")
    assert report.text in target.read_text(encoding="utf-8")
    assert all(name in (tmp_path / "benchmarks.svg").read_text(encoding="utf-8") for name in ABLATIONS)


def test_the_command_rewrites_only_its_sections_and_names_no_path(tmp_path, capsys):
    (folder := tmp_path / "files" / "deep").mkdir(parents=True)
    (folder / "a_b.txt").write_text("a b\na* b*\n")
    (folder / "bad.tbn").write_text("monomer m = {")
    target = shutil.copyfile(command.PAGE, tmp_path / "page.md")
    arguments = ["basis", "published", "--small", "--write", "--jobs", "2", "--timeout", str(AMPLE)]
    assert command.main([*arguments, "--published", str(folder.parent)], target) == 0
    printed, written = capsys.readouterr().out, target.read_text(encoding="utf-8")
    assert column(printed, "polymers") == ["57"]
    assert column(printed, "file") == [r"deep/a\_b.txt"]
    assert re.search(r"s, [1-9]\d* MB", column(printed, "`builtin`")[0])
    assert "not timed: deep/bad.tbn" in written and "--published FOLDER" in written and str(tmp_path) not in written
    measured = re.compile(r"<!-- (basis|published) -->.*?<!-- /\1 -->", re.DOTALL)
    assert measured.sub("", written) == measured.sub("", command.PAGE.read_text(encoding="utf-8"))


def test_the_page_has_a_place_for_every_section():
    assert re.findall(r"<!-- /(\w+) -->", command.PAGE.read_text(encoding="utf-8")) == [*SECTIONS]


def test_the_page_gets_figures_and_errors_but_no_target(tmp_path):
    target, report = tmp_path / "page.md", Report()
    target.write_text("<!-- path --><!-- /path -->\n")
    report.say("1 s")
    report.target("quick", False, "1 s")
    report.error("two answers")
    page.write(target, "path", report, "here")
    assert "**Missed:** quick" in report.text
    assert target.read_text() == "<!-- path -->\n1 s\n\n- **Error:** two answers.\n\n<sub>here</sub>\n<!-- /path -->\n"


@pytest.mark.parametrize("arguments", [["nothing"], ["--jobs", "0"], ["--timeout", "nan"], ["--published", "nowhere"]])
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(SystemExit, match="2"):
        command.main(arguments)


def test_a_wrong_method_makes_the_run_fail(monkeypatch, capsys):
    class Wrong(InProcess):
        def once(self, task):
            result = super().once(task)
            return replace(result, facts={**result.facts, "digest": "0"}) if "slots" in repr(task) else result

    monkeypatch.setattr(command, "Bench", Wrong)
    assert command.main(["stable", "--small", "--timeout", str(AMPLE)]) == 1
    assert "**Error:** on grid2_g3, digest is 0 by slots" in capsys.readouterr().out


def test_a_time_out_ends_descendants_and_skips_the_rest_of_its_series():
    mark = f"sleeper-{psutil.Process().pid}"
    sleeper = f"[sys.executable, '-c', 'import time; time.sleep(60)', '{mark}']"
    slow = python(f"import subprocess, sys; subprocess.run({sleeper})", timeout=1)
    results = Bench().measure_series([{(1,): slow, (2,): python("")}])
    assert [(result.status, result.seconds) for result in results.values()] == [("timeout", 1), ("not run", 0)]
    for process in psutil.process_iter(["cmdline"]):
        if mark in (process.info["cmdline"] or ()):
            psutil.wait_procs([process], timeout=2)
            assert not process.is_running() or process.status() == psutil.STATUS_ZOMBIE


def test_a_search_that_is_cut_off_counts_as_its_time_out():
    result = Bench().once(Call(partial(work.basis, partial(families.cascade, 14)), 0.05))
    assert (result.status, result.seconds, result.facts) == ("timeout", 0.05, {})


def test_crashes_and_unsteady_answers_are_failures():
    class Quick(Bench):
        def once(self, task):
            return replace(super().once(task), seconds=0.1)

    bench = Quick()
    tasks = {("crash",): python("raise SystemExit('no')"), ("unsteady",): python("import uuid; print(uuid.uuid4())")}
    results = bench.measure({**tasks, ("steady",): python("print(1)")})
    assert bench.failures == ["crash", "unsteady"]
    assert results["crash",].note == "exit status 1: no" and results["steady",].facts == {"said": "1"}


def test_a_ratio_with_a_time_out_is_a_bound_and_a_mean_needs_every_ratio():
    quick, slow = Result("done", 0.5), Result("timeout", 100)
    assert [str(ratio(slow, quick)), str(ratio(quick, slow))] == ["≥ 200×", "≤ 0.00500×"]
    assert str(geometric_mean([ratio(slow, quick), ratio(Result("done", 1), quick)])) == "≥ 20.0×"
    assert geometric_mean([ratio(slow, quick), ratio(Result("refused"), quick)]) is None


def test_ibot_output_is_read(tmp_path):
    listed = "a\n# μ: 1.000000\n\n# === OFF-TARGET POLYMERS ===\n\n" + "b\n# μ: 1.333333\n\nc\n# μ: 1.666667\n\n" * 3
    (tmp_path / "found-ibot.tbnpolys").write_text(listed, encoding="utf-8")
    read = peers.ibot(["ibot"], families.cascade(1, signal=False), families.cascade_at_rest(1), AMPLE).read
    assert read(tmp_path, "", 1.0).facts == InProcess().once(Call(partial(work.leaks, 1, None), AMPLE)).facts


def test_stabletbn_output_is_read(tmp_path):
    output = "Configuration 1:\n2{G, 2(H)}; {G, V}\nConfiguration 2:\n5{G, V}\nseconds elapsed: 0.25\n"
    read = peers.stabletbn(["stable_tbn"], families.figure1(), AMPLE).read
    assert read(tmp_path, output, 3.0) == Result("done", 3.0, facts={"merges": 5, "count": 2})


def test_the_scale_section_measures_every_point_of_its_curves():
    bench = InProcess(timeout=AMPLE, small=True)
    report = SECTIONS["scale"](bench)
    assert not bench.failures and [len(table) for table in tables(report.text)] == [7, 3]
    assert all(" s" in cell for table in tables(report.text) for row in table[1:] for cell in row[2:5])
