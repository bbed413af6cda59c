"""Sweeps, in real worker processes and on a real local Dask cluster."""

import json
import os
import pickle
import signal
import subprocess
import threading
import time
from contextlib import contextmanager
from functools import partial

import psutil
import pytest

from tbnlang.command import Flags, Job
from tbnlang.model.studies import Level
from tbnlang.sweep import cluster as client
from tbnlang.sweep import report
from tbnlang.sweep.points import Outcome, run_locally
from tests.support.running import ENDLESS, GRID, TBN, tbn

SCRIPT = "let g = 1\n" + GRID + "count G = g\n"


def test_a_grid_as_a_table():
    ran = tbn("-e", SCRIPT + "stable count", "-D", "n=9..10", "-D", "g=[1,10^6]")
    assert ran.status == 0 and ran.out.splitlines() == [
        " n     g  stable",
        " 9     1  9 merges, 2 stable configurations",
        " 9  10^6  9,000,000 merges, 1,000,001 stable configurations",
        "10     1  10 merges, 2 stable configurations",
        "10  10^6  10,000,000 merges, 1,000,001 stable configurations",
    ]


@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_the_flag_and_the_statement_give_the_same(flags, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    body = "monomer p = {t} concentration c; monomer q = {t*} concentration 1 nM; bond t = g\n"
    body += "show concentration(p); show concentration(q) * 2"
    axes = {"g": "-12..-13 by -0.5", "c": "[0, 1 nM..3 nM by 2 nM]"}
    head = ", ".join(f"{name} in {values}" for name, values in axes.items())
    for ending in ("csv", "svg"):
        outer = tbn(
            "-e", body, *(f"-D{name}={values}" for name, values in axes.items()), "--plot", f"a.{ending}", *flags
        )
        inner = tbn("-e", f'sweep {head} do {body} end; {"export" if ending == "csv" else "draw"} "b.{ending}"', *flags)
        assert (tmp_path / f"a.{ending}").read_bytes() == (tmp_path / f"b.{ending}").read_bytes()
    assert outer.status == inner.status == 0 and outer.out.split() == inner.out.split()[: len(outer.out.split())]
    assert len(outer.out.splitlines()) == (18 if flags else 10)


def mixed_fortunes(*flags):
    """Points that fail, hold, break an assertion and run out of time."""
    script = SCRIPT + "assert g != 2\nif g == 3 then stable with timeout = 1e-9 else stable end"
    ran = tbn("-e", script, "-D", "g=-1..3", "-D", "n=2", "--json", *flags)
    assert ran.status == 2 and "at g = -1, n = 2:" in ran.err and "assertion failed" in ran.err
    error, *others = ran.objects
    assert error["parameters"] == {"g": -1, "n": 2} and "a count is a whole number" in error["error"]
    assert [o["holds"] for o in others[::2]] == [True, True, False, True]
    assert [(o["parameters"]["g"], o["merges"], o["stopped"]) for o in others[1::2]] == [
        (0, 0, None),
        (1, 2, None),
        (2, 4, None),
        (3, None, "timeout"),
    ]


def test_one_bad_point_loses_no_other():
    mixed_fortunes()


def runners():
    """The processes that run points for this test."""
    found = []
    for process in psutil.Process().children(recursive=True):
        try:
            found += [process] if "tbnlang.workers.process" in " ".join(process.cmdline()) else []
        except psutil.Error:
            continue
    return found


def until(condition):
    deadline = time.monotonic() + 100
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_a_worker_that_dies_loses_no_other_point():
    command = Flags(statements=[SCRIPT + "if g == 2 then count G = 10^9 end; stable all"], workers=1, json=True)
    outcomes = run_locally(Job(command, None, None), grid := [{"g": Level(str(g), g)} for g in (1, 2, 3)])
    first = next(outcomes)
    for worker in runners():
        worker.kill()
    one, two, three = (json.loads((made or Outcome.lost(grid[i])).objects[0]) for i, made in (first, *outcomes))
    assert (one["merges"], three["merges"]) == (3, 9) and "died" in two["error"]


@contextmanager
def dask(workers=1):
    """Two threads to a worker, in a process of its own."""
    distributed = pytest.importorskip("distributed")
    anywhere = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    settings = {"host": "127.0.0.1", "scheduler_port": 0, "scheduler_kwargs": anywhere}
    with distributed.LocalCluster(n_workers=workers, threads_per_worker=2, **settings) as made:
        yield made


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    """The workers' folder holds a file that no point may read."""
    folder = tmp_path_factory.mktemp("workers")
    (folder / "net.tbn").write_text("monomer wrong = {a}")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        with dask() as made:
            patch.undo()
            yield ["--scheduler", made.scheduler_address]


def test_the_same_sweep_on_a_dask_cluster(scheduler):
    mixed_fortunes(*scheduler)


@pytest.mark.parametrize("safe", [[], ["--safe"]])
def test_imports_are_sent_with_the_script(scheduler, tmp_path, monkeypatch, safe):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "parts").mkdir()
    (tmp_path / "main.tbn").write_text('let g = 1; import "net.tbn"; if g == 3 then import "gone.tbn" end; stable')
    (tmp_path / "net.tbn").write_text('import "parts/more.txt"; monomer k = {a*} count g')
    (tmp_path / "parts" / "more.txt").write_text("9[a >m]")
    one, two, three = tbn("main.tbn", "-D", "g=1..3", "--json", *safe, *scheduler).objects
    assert (one["merges"], two["merges"]) == (1, 2) and "gone.tbn" in three["error"]


def test_what_is_sent_holds_no_path_of_one_system(tmp_path, monkeypatch):
    """A `WindowsPath` cannot be unpickled on Linux."""
    sent = []
    monkeypatch.setattr(report, "run_on_cluster", lambda job, *_: sent.append(pickle.dumps(job)) or (_ for _ in ()))
    (tmp_path / "main.tbn").write_text('let g = 1; import "net.tbn"; import "gone.tbn"')
    (tmp_path / "net.tbn").write_text("a >m")
    (tmp_path / "c.txt").write_text("FREE m")
    tbn(tmp_path / "main.tbn", "--constraints", tmp_path / "c.txt", "-D", "g=1..2", "--scheduler", "x")
    assert b"a >m" in sent[0] and b"pathlib" not in sent[0]


def test_threads_of_one_worker_share_no_memory_cap(scheduler):
    """Point 1 grows by far more than the cap of point 2, which meanwhile needs next to nothing."""
    script = ENDLESS + "let g = 1; if g == 1 then stable all with memory = 60\n"
    script += "else set memory = 20; show sum(1 for i in 1..600000) end"
    greedy, modest = tbn("-e", script, "-D", "g=1..2", "--json", *scheduler).objects
    assert greedy["out_of_memory"] and modest["stopped"] is None


def test_another_version_on_the_workers(scheduler, monkeypatch):
    monkeypatch.setattr(client, "edition", lambda: "9.9")
    ran = tbn("-e", SCRIPT, "-D", "g=1..2", *scheduler)
    assert ran.status == 2 and "this is tbnlang 9.9, but a worker of the cluster has" in ran.err


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
def test_ctrl_c_stops_the_points_on_the_cluster(scheduler):
    until(lambda: not runners())
    command = [*TBN, "-e", ENDLESS + "let g = 1; stable all with timeout = inf", "-D", "g=1..5", *scheduler]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        until(lambda: len(runners()) == 2)
        process.send_signal(signal.SIGINT)
        _, err = process.communicate()
    assert process.returncode == 130 and "Traceback" not in err
    until(lambda: not runners())


def test_a_cluster_without_workers(monkeypatch):
    monkeypatch.setattr(report, "run_on_cluster", partial(client.run_on_cluster, patience=0.1))
    with dask(workers=0) as made:
        ran = tbn("-e", SCRIPT, "-D", "g=1..2", "--scheduler", made.scheduler_address)
    assert ran.status == 2 and "waiting up to" in ran.err and "error: the cluster has no workers" in ran.err


def test_a_scheduler_that_is_lost():
    with dask(workers=0) as made:
        closing = threading.Thread(target=lambda: (until(lambda: made.scheduler.tasks), made.close()))
        closing.start()
        ran = tbn("-e", SCRIPT, "-D", "g=1..2", "--scheduler", made.scheduler_address)
        closing.join()
    assert ran.status == 2 and "scheduler was lost" in ran.err and "Traceback" not in ran.err


def test_a_scheduler_that_is_not_an_address():
    pytest.importorskip("distributed")
    ran = tbn("-e", SCRIPT, "-D", "g=1..2", "--scheduler", "nonsense://x")
    assert ran.status == 2 and "cannot reach a Dask scheduler" in ran.err
