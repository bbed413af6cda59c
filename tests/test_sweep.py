"""Sweeps, in real worker processes and on a real local Dask cluster."""

import multiprocessing

import pytest

from tbnlang.command import Command, Job
from tbnlang.sweep.local import run_locally
from tbnlang.sweep.points import points
from tests.running import GRID, tbn

SCRIPT = "let g = 1\n" + GRID + "count G = g\n"


def test_a_grid_as_a_table():
    ran = tbn("-e", SCRIPT + "stable count", "-D", "n=9..10", "-D", "g=[1,10^6]")
    assert ran.status == 0 and ran.out.splitlines() == [
        " n     g  query        result",
        " 9     1  stable       9 merges, 2 stable configurations",
        " 9  10^6  stable       9,000,000 merges, 1,000,001 stable configurations",
        "10     1  stable       10 merges, 2 stable configurations",
        "10  10^6  stable       10,000,000 merges, 1,000,001 stable configurations",
    ]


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


def test_a_worker_that_dies_loses_no_other_point():
    command = Command(statements=[SCRIPT + "if g == 2 then count G = 10^9 end; stable all"], workers=1, json=True)
    others = set(multiprocessing.active_children())
    outcomes = run_locally(Job(command, None, None), points([("g", "1..3")]))
    first = next(outcomes)
    for worker in set(multiprocessing.active_children()) - others:
        worker.kill()
    (_, one), (_, two), (_, three) = first, *outcomes
    assert (one.objects[0]["merges"], three.objects[0]["merges"]) == (3, 9) and "died" in two.objects[0]["error"]


def test_the_same_sweep_on_a_dask_cluster():
    distributed = pytest.importorskip("distributed")
    settings = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None, "worker_dashboard_address": None}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, **settings) as cluster:
        mixed_fortunes("--scheduler", cluster.scheduler_address)


def test_a_scheduler_that_is_not_an_address():
    pytest.importorskip("distributed")
    ran = tbn("-e", SCRIPT, "-D", "g=1..2", "--scheduler", "nonsense://x")
    assert ran.status == 2 and "cannot reach a Dask scheduler" in ran.err
