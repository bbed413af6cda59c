"""4ti2 and Normaliz: the real programs, and scripts in front of them that fail on cue."""

import importlib.util
import os
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile

import psutil
import pytest
from hypothesis import given, settings

from benchmarks.families import apart, cascade, cycle, figure1, network
from tbnlang.model.errors import SolverError, TbnError
from tbnlang.runtime.budget import Budget
from tbnlang.solve.basis import Bases, external, hilbert, inputs
from tbnlang.solve.context import Context
from tbnlang.solve.system import Caps, System
from tests.support.bases import ask, random_system, system
from tests.support.oracle import Oracle, flat
from tests.support.running import require
from tests.support.strategies import networks, seeds

PROGRAMS = {"fourti2": shutil.which("4ti2-zsolve") or shutil.which("zsolve"), "normaliz": shutil.which("normaliz")}
both = pytest.mark.parametrize("engine", PROGRAMS)
fewer = settings(max_examples=settings().max_examples // 2)


def real(engine):
    """The real program, as a word for a shell script."""
    return shlex.quote(require(PROGRAMS[engine], engine))


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """Where temporary folders go. It has a space in its name, and has to be empty afterwards."""
    folder = tmp_path / "temporary files"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    yield folder
    assert not list(folder.iterdir())


@pytest.fixture
def install(tmp_path, monkeypatch, scratch):
    """Makes a shell script the only program on the PATH. Gives a function that reads the arguments of each run."""
    if os.name != "posix":
        pytest.skip("needs a shell")
    folder, log, path = tmp_path / "my programs", tmp_path / "calls", os.environ["PATH"]
    folder.mkdir()
    monkeypatch.setenv("PATH", str(folder))

    def script(name, body):
        (folder / name).write_text(
            f'#!/bin/sh\nPATH={shlex.quote(path)}\necho "$@" >> {shlex.quote(str(log))}\n{body}\n'
        )
        (folder / name).chmod(0o755)
        return lambda: log.read_text().splitlines()

    return script


@both
@fewer
@given(of=networks())
def test_agrees_with_brute_force_and_the_builtin_engine(engine, of):
    real(engine)
    answer = ask(of, Context(workers=1), engine=engine)
    assert answer.engine == engine
    assert answer.polymers == ask(of).polymers
    assert {flat(p) for p in answer.polymers if p.size <= 4} == Oracle(of).basis(4)


@both
@fewer
@given(of=networks())
def test_agrees_on_the_unsaturated_basis_and_on_max_types(engine, of):
    real(engine)
    for options in ({}, {"max_types": 2}, {"max_types": 2, "max_size": 3}):
        expected = ask(of, unsaturated=True, **options).polymers
        assert ask(of, Context(workers=1), engine=engine, unsaturated=True, **options).polymers == expected


@both
@fewer
@given(seed=seeds)
def test_agrees_on_larger_entries(engine, seed):
    real(engine)
    of = random_system(seed, largest=70, columns=4)
    assert external.find(engine)(of, Context(workers=1)).vectors(Budget()) == hilbert(of, Context())


@both
@pytest.mark.parametrize("of", [cycle(3, 9), cascade(5), network(("a", "x")), network(("a", "x*", 0))])
def test_agrees_on_families_and_on_a_lone_monomer(engine, of, scratch):
    real(engine)
    for max_size in (None, 3):
        assert (
            ask(of, Context(workers=1), engine=engine, max_size=max_size).polymers
            == ask(of, max_size=max_size).polymers
        )


def test_the_input_files():
    of = system([1, 0, -2], [-1, 3, 0])
    assert inputs.fourti2(of) == {".mat": "2 3\n1 0 -2\n-1 3 0\n", ".rel": "1 2\n> >\n", ".sign": "1 3\n1 1 1\n"}
    assert inputs.normaliz(of)[".in"].startswith("amb_space 3\ninequalities 2\n1 0 -2\n-1 3 0\nnonnegative\n")


@both
def test_without_rows_the_basis_is_the_monomers(engine):
    real(engine)
    assert external.find(engine)(System((1, 1), (), ()), Context()).vectors(Budget()) == [((0, 1),), ((1, 1),)]


@pytest.mark.parametrize("name", ["4ti2-zsolve", "zsolve"])
def test_both_command_names(install, name):
    calls = install(name, f'exec {real("fourti2")} "$@"')
    assert ask(figure1(), engine="fourti2").total == 5
    assert calls() == ["-q -p 64 tbn"]


@pytest.mark.parametrize(
    "overflow", ["echo Results were near maximum precision; exit 1", "echo '1 4\n-7 0 0 0' > tbn.zhom"]
)
def test_overflow_is_tried_again_without_a_limit(install, overflow):
    calls = install("zsolve", f'if [ "$3" = 64 ]; then {overflow}; else exec {real("fourti2")} "$@"; fi')
    assert ask(figure1(), engine="fourti2").polymers == ask(figure1()).polymers
    assert calls() == ["-q -p 64 tbn", "-q -p gmp tbn"]


def test_entries_past_64_bits_go_straight_to_gmp(install):
    calls = install("zsolve", f'exec {real("fourti2")} "$@"')
    assert external.find("fourti2")(system([2**70, -(2**70)]), Context()).vectors(Budget()) == [
        ((0, 1),),
        ((0, 1), (1, 1)),
    ]
    assert calls() == ["-q -p gmp tbn"]


def test_a_named_engine_really_runs_but_only_once_for_equal_parts(install):
    calls = install("normaliz", f'exec {real("normaliz")} "$@"')
    cache = Bases()
    assert cache.of(apart(300), Context()).engine == "builtin"
    for max_size, count in ((1, 900), (None, 1500)):
        found = cache.of(apart(300), Context(workers=2), engine="normaliz", caps=Caps(max_size))
        assert (found.engine, found.count) == ("normaliz", count)
    assert calls() == ["--gen -x=2 tbn"]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("echo out of luck; exit 3", "status 3: out of luck"),
        ("true", "could not be written or read"),
        ("echo '2 4\n0 1 0 0' > tbn.gen", "cut short"),
        ("echo '1 4\n0 1 0' > tbn.gen", "not a polymer"),
        ("echo '1 4\n0 0 0 0' > tbn.gen", "not a polymer"),
        ("echo '1 4\n0 1 -1 0' > tbn.gen", "not a polymer"),
        ("echo '1 4\n1 0 1 0' > tbn.gen", "not self-saturated"),
        ("echo '2 4\n0 1 0 0\n0 1 0 0' > tbn.gen", "repeated"),
        ("echo nonsense > tbn.gen", "no basis"),
    ],
)
def test_a_wrong_answer_is_never_passed_on(install, body, message):
    install("normaliz", body)
    with pytest.raises(SolverError, match=message):
        ask(figure1(), engine="normaliz")


@pytest.mark.parametrize(
    ("engine", "advice"), [("fourti2", "apt install 4ti2"), ("normaliz", "pip install PyNormaliz")]
)
def test_a_missing_engine_says_how_to_install_it(tmp_path, monkeypatch, engine, advice):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setitem(sys.modules, "PyNormaliz", None)
    with pytest.raises(TbnError, match=advice):
        ask(figure1(), engine=engine)
    assert ask(figure1()).total == 5


class StopsOnceRunning(Budget):
    """Ends as soon as it has `count` new processes under this one, and remembers them."""

    def __init__(self, reason, count=1):
        super().__init__(timeout=30)
        self.before, self.wanted, self.started = set(psutil.Process().children(recursive=True)), (reason, count), []

    def check(self):
        if self.reason is None:
            self.started = list(set(psutil.Process().children(recursive=True)) - self.before)
            if len(self.started) >= self.wanted[1]:
                self.reason = self.wanted[0]
        super().check()

    def all_ended(self):
        def ended(process):
            try:
                return process.status() == psutil.STATUS_ZOMBIE  # an orphan that no one has collected yet
            except psutil.NoSuchProcess:
                return True

        return self.started and all(map(ended, psutil.wait_procs(self.started, timeout=0.3)[1]))


@both
@pytest.mark.parametrize("reason", ["timeout", "memory", "interrupt"])
def test_a_stop_leaves_no_process_and_no_file(engine, reason, scratch):
    real(engine)
    budget = StopsOnceRunning(reason)
    answer = ask(cascade(10), Context(budget, workers=1), engine=engine)
    assert (answer.stopped, answer.total, answer.engine) == (reason, None, engine)
    assert budget.all_ended()


def test_a_stop_ends_the_program_behind_a_script_too(install):
    install("zsolve", f'{real("fourti2")} "$@"; exit')
    budget = StopsOnceRunning("timeout", count=2)
    assert ask(cascade(10), Context(budget, workers=1), engine="fourti2").stopped == "timeout"
    assert budget.all_ended()


@pytest.mark.parametrize(
    ("engine", "name", "body"), [("fourti2", "zsolve", "exit 130"), ("normaliz", "normaliz", "exit 10")]
)
def test_ctrl_c_that_reaches_the_program_first_is_an_interrupt(install, engine, name, body):
    calls = install(name, body)
    assert ask(figure1(), engine=engine).stopped == "interrupt"
    assert len(calls()) == 1


@both
@pytest.mark.skipif(os.name != "posix", reason="needs process groups")
def test_ctrl_c_to_the_whole_process_group(engine, scratch, pytestconfig):
    real(engine)
    code = f"""
from benchmarks.families import cascade
from tbnlang.solve.basis import Bases, list_basis
from tbnlang.runtime.budget import Budget
from tbnlang.solve.context import Context
from tbnlang.runtime.signals import catching_interrupts
context = Context(Budget(timeout=30), workers=1)
with catching_interrupts(context.budget):
    print(list_basis(cascade(10), context, Bases(), engine="{engine}").stopped)
"""
    options = {"cwd": pytestconfig.rootpath, "env": {**os.environ, "TMPDIR": str(scratch)}, "start_new_session": True}
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, text=True, **options) as process:
        while process.poll() is None and not psutil.Process(process.pid).children():
            psutil.wait_procs([psutil.Process(process.pid)], timeout=0.01)
        os.killpg(process.pid, signal.SIGINT)
        assert process.stdout.read() == "interrupt\n"


@pytest.mark.skipif(not importlib.util.find_spec("PyNormaliz"), reason="the extra is not installed")
def test_pynormaliz_stands_in_for_the_program(tmp_path, monkeypatch, scratch):
    monkeypatch.setenv("PATH", str(tmp_path))
    for of in (cycle(3, 9), network(("a", "x")), network(("a", "x*", 0))):
        assert ask(of, Context(workers=1), engine="normaliz").polymers == ask(of).polymers
    budget = StopsOnceRunning("timeout")
    assert ask(cascade(10), Context(budget, workers=1), engine="normaliz").stopped == "timeout"
    assert budget.all_ended()


@both
def test_more_workers_than_there_are_cores(engine):
    real(engine)
    of = figure1()
    assert ask(of, Context(workers=10**11), engine=engine).polymers == ask(of).polymers
