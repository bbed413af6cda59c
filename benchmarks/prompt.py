"""How soon the `tbn>` prompt appears beside a bare prompt-toolkit one, and how soon it answers. Not on Windows."""

from __future__ import annotations

import importlib
import os
import statistics
import sys
import tempfile
import time
from typing import Any

_BARE = ["-c", "import prompt_toolkit; prompt_toolkit.prompt('tbn> ')"]
_TBN = ["-m", "tbnlang"]
_FIGURE_1 = "monomer m1 = {a*, b*}; monomer m2 = {a, b}; monomer m3 = {a}; monomer m4 = {b}; show 6 * 7 * 101"


def _prompted(arguments: list[str], folder: str) -> tuple[Any, float]:
    """A process in a pseudo-terminal, and the seconds until its prompt showed."""
    settings = {**os.environ, "TERM": "xterm-256color", "PROMPT_TOOLKIT_NO_CPR": "1", "NO_COLOR": "", "PAGER": ""}
    settings |= {"TBN_HISTORY": f"{folder}/history", "PYTHONPYCACHEPREFIX": folder, "PYTHONDONTWRITEBYTECODE": ""}
    began = time.perf_counter()
    child = importlib.import_module("pexpect").spawn(sys.executable, arguments, env=settings, timeout=60)
    child.delaybeforesend = None
    child.expect_exact("tbn>")
    return child, time.perf_counter() - began


def _first_stable(child: Any) -> float:
    child.send(_FIGURE_1 + "\r")  # an entry waits for the warm-up
    child.expect_exact("4242")
    child.expect_exact("tbn>")
    child.send("stable")
    time.sleep(0.2)
    began = time.perf_counter()
    child.send("\r")
    child.expect_exact("free: m3, m4")
    return time.perf_counter() - began


def measure(repeats: int = 5) -> dict[str, float]:
    """Median seconds. The two prompts take turns, so that a busy machine slows both.

    A first round is left out: it compiles the bytecode of both, as installing does.
    """
    times: dict[str, list[float]] = {"bare prompt": [], "tbn prompt": [], "figure 1 after warm-up": []}
    with tempfile.TemporaryDirectory() as folder:
        for _ in range(repeats + 1):
            for name, arguments in (("bare prompt", _BARE), ("tbn prompt", _TBN)):
                child, seconds = _prompted(arguments, folder)
                try:
                    times[name].append(seconds)
                    if arguments is _TBN:
                        times["figure 1 after warm-up"].append(_first_stable(child))
                finally:
                    child.close(force=True)
    return {name: statistics.median(seconds[1:]) for name, seconds in times.items()}


if __name__ == "__main__":
    for what, median in measure().items():
        print(f"{what:24} {1000 * median:6.0f} ms")
