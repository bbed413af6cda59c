"""The basis on several processes."""

import sys

import psutil
import pytest

from benchmarks.families import cascade, cycle
from tbnlang.solve.basis import crew
from tbnlang.solve.basis.arrays import ArraySifter
from tbnlang.solve.budget import Budget
from tbnlang.solve.tuning import Tuning
from tests.support.bases import ask

EAGER = Tuning(scan_tests=0, array_pairs=0, load_work=100)


@pytest.fixture(autouse=True)
def started(monkeypatch):
    """The processes that a query starts, on a machine that is said to have four cores. None may outlive it."""
    processes, start = [], crew.subprocess.Popen
    monkeypatch.setattr(crew, "cores", lambda: 4)
    monkeypatch.setattr(crew.subprocess, "Popen", lambda *a, **k: processes.append(start(*a, **k)) or processes[-1])
    yield processes
    assert all(process.returncode is not None for process in processes)


@pytest.fixture
def own_share(monkeypatch):
    """How many given elements this process takes in each call."""
    taken, passing = [], ArraySifter.passing
    monkeypatch.setattr(ArraySifter, "passing", lambda s, job: taken.append(len(job.ranges)) or passing(s, job))
    return taken


@pytest.mark.parametrize(("of", "unsaturated"), [(cycle(3, 12), False), (cascade(3), True)])
def test_the_answer_is_the_same_on_any_number_of_cores(of, unsaturated, started, own_share):
    expected, shares = ask(of, Budget(workers=1), unsaturated=unsaturated), []
    for workers, processes in [(1, 0), (2, 1), (3, 2), (None, 3), (99, 3)]:
        before = len(started)
        own_share.clear()
        assert ask(of, Budget(workers=workers, tuning=EAGER), unsaturated=unsaturated) == expected
        assert len(started) - before == processes
        shares.append(sum(own_share))
    assert shares[0] > shares[1] > shares[2] > shares[3] == shares[4]


def test_a_small_basis_starts_no_process(started):
    assert (ask(cycle(3, 9)).count, started) == (372, [])


@pytest.mark.parametrize("python", ["", "no-such-python"])
def test_where_no_process_can_start_this_one_does_the_work(python, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", python and str(tmp_path / python))
    assert ask(cycle(3, 9), Budget(tuning=EAGER)).count == 372


class Meddling(Budget):
    """Does something at one check, once the query is well under way."""

    def __init__(self, deed):
        super().__init__(workers=2, tuning=EAGER)
        self.deed, self.left = deed, 1_000

    def check(self):
        self.left -= 1
        if not self.left:
            self.deed(self)
        super().check()


def test_the_share_of_a_process_that_dies_is_done_here(started):
    expected = ask(cycle(3, 12), Budget(workers=1))
    assert ask(cycle(3, 12), budget := Meddling(lambda _: started[0].kill())) == expected
    assert budget.left < 0 and len(started) == 1


def test_a_stop_ends_the_processes(started):
    answer = ask(cycle(3, 12), Meddling(lambda budget: setattr(budget, "reason", "interrupt")))
    assert answer.stopped == "interrupt" and len(started) == 1
    assert set(answer.polymers) < set(ask(cycle(3, 12), Budget(workers=1)).polymers)


def test_a_process_ends_when_its_input_closes(started):
    team = crew.Crew(Budget())
    assert team.hire(2) == 2 and psutil.pid_exists(started[0].pid)
    started[0].stdin.close()
    assert started[0].wait(60) == 0
    team.dismiss()
