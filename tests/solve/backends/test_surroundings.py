"""The command where something that it would like is missing."""

import subprocess
import sys

import pytest

from tests.support.running import FIGURE1, GRID, tbn

SCRIPT = FIGURE1 + "stable with method = slots; best where free(m2); gap; basis; path {m1, m2} -> where free(m2)"
NO_THREADS = """
import threading
def refuse(thread): raise RuntimeError("can't start new thread")
threading.Thread.start = refuse
"""
OTHER_LAYER = """
from ortools.sat.python import cp_model, cp_model_helper
class Changed:
    def __getattr__(self, name):
        return getattr(cp_model_helper, name) if name != "SolutionCallback" else object
import ortools.sat.python
ortools.sat.python.cp_model_helper = Changed()
"""


def command(before, *arguments, after=""):
    code = f"import sys\n{before}\nfrom tbnlang import cli\nstatus = cli.run(sys.argv[1:])\n{after}\nsys.exit(status)"
    return subprocess.run([sys.executable, "-c", code, *arguments], capture_output=True, text=True)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("", "assert 'pandas' not in sys.modules"),
        ("sys.modules['psutil'] = None" + NO_THREADS, ""),
        (OTHER_LAYER, "from tbnlang.solve.backends import cpsat; assert cpsat.layer() is cpsat.Public"),
    ],
    ids=["the quick import", "no threads or psutil", "another layer under cp_model"],
)
def test_the_answers_are_the_same(before, after):
    ran = command(before, "--safe", "-e", SCRIPT, after=after)
    assert (ran.returncode, ran.stderr, ran.stdout) == (0, "", tbn("-e", SCRIPT).out)


def test_a_time_out_holds_without_threads_or_psutil():
    script = GRID.replace("n = 3", "n = 30") + (
        "path rows -> cols with weight = 2, timeout = 0.3; remove G, H[1..n], V[1..n]\n"
        "monomer S = {x[1,1..12]*} count 3; for i in 1..12 do for j in 1..9 do monomer R[i,j] = {x[1,i]} end end\n"
        "stable all with method = slots, timeout = 0.5"
    )
    ran = command("sys.modules['psutil'] = None" + NO_THREADS, "-e", script)
    assert (ran.returncode, ran.stderr, ran.stdout.count("unfinished (out of time)")) == (3, "", 2)


def test_concentrations_and_leaks_are_the_same_without_scipy():
    script = (
        "for i in 1..70 do monomer t[i] = {x[i], x[i+1]}; monomer b[i] = {x[i]*}; monomer u[i] = {x[i]}\n"
        "concentration t[i] = i nM; concentration b[i] = 50 nM; concentration u[i] = 7 nM end\n"
        "bond x[3] = -9; equilibrium above 1 fM; leak {t[1], b[1]} + {b[2], u[2]}"
    )
    ran = command("sys.modules['scipy'] = None", "-e", script, after="assert 'tbnlang.solve.rowwise' in sys.modules")
    assert (ran.returncode, ran.stdout) == (0, tbn("-e", script).out) and "equilibrium at" in ran.stdout


def test_ctrl_c_never_lands_in_clarabels_callback():
    code = """
import os, random, signal, clarabel
from tbnlang.solve.backends.clarabel import centre
from tbnlang.runtime.budget import Budget
from tbnlang.solve.context import Context
class Pressed:
    def __init__(self, *program, real=clarabel.DefaultSolver):
        self.solver = real(*program)
        self.solve = self.solver.solve
    def set_termination_callback(self, over):
        once = [signal.SIGINT]
        self.solver.set_termination_callback(lambda info: bool(once and os.kill(os.getpid(), once.pop())) or over(info))
clarabel.DefaultSolver, rng = Pressed, random.Random(1)
try:
    centre([1] * 200, [([(r, 1) for r in sorted(rng.sample(range(200), 4))], 1) for _ in range(2000)], Budget())
except KeyboardInterrupt:
    print("interrupted")
"""
    ran = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (ran.stdout, ran.stderr) == ("interrupted\n", "")
