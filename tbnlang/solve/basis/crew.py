"""Other processes that take shares of the sifting. Threads would not do: NumPy's steps here are too short for them.

Which sums pass does not depend on who tests them, so the basis is the same with any number of processes.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
from contextlib import ExitStack, suppress
from functools import partial
from typing import TYPE_CHECKING

from tbnlang.solve.budget import POLL_SECONDS, Background, Budget, cores, has_threads

if TYPE_CHECKING:
    from tbnlang.solve.basis.arrays import ArraySifter, Dense, Lines, Pairings


class _Hand:
    """One process, which runs crew_main.py."""

    def __init__(self) -> None:
        # NumPy's own threads would be of no use there, and are slow to start.
        surroundings = {**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path)), "OPENBLAS_NUM_THREADS": "1"}
        command, pipe = [sys.executable, "-P", "-m", "tbnlang.solve.basis.crew_main"], subprocess.PIPE
        self.process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, env=surroundings)
        self._known: Lines | None = None

    def passing(self, reducers: Lines, pairings: Pairings) -> Dense | None:
        """None if the process has failed."""
        assert self.process.stdin and self.process.stdout
        fresh, self._known = None if reducers is self._known else reducers, reducers
        try:
            pickle.dump((fresh, pairings), self.process.stdin, pickle.HIGHEST_PROTOCOL)
            self.process.stdin.flush()
            pairs: Dense = pickle.load(self.process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            return None
        return pairs

    def dismiss(self) -> None:
        self.process.kill()
        with suppress(OSError), self.process:  # closes the pipes, and waits
            pass


class Crew:
    """This process and up to `workers` − 1 more. Where those cannot start, or fail, this one does their work."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._hands: list[_Hand] = []
        self._failed = not sys.executable or hasattr(sys, "frozen")  # then there is no Python to start

    @property
    def is_hired(self) -> bool:
        return bool(self._hands)

    def hire(self, wanted: int) -> int:
        """Start processes until there are so many in all, and say how many of them there are."""
        wanted = 1 if self._failed or not has_threads() else min(wanted, self._budget.workers or wanted, cores())
        try:
            while len(self._hands) < wanted - 1:
                self._hands.append(_Hand())
                self._budget.has_child = True
        except OSError:
            self._failed, wanted = True, 1
        return wanted

    def passing(self, sifter: ArraySifter, pairings: Pairings, wanted: int) -> list[Dense]:
        """As the sifter's, in shares. The given elements are dealt out like cards, which makes the shares even."""
        count = self.hire(min(wanted, len(pairings.ranges)))
        own, *shares = (pairings.at(slice(first, None, count)) for first in range(count))
        with ExitStack() as stack:
            jobs = [
                stack.enter_context(Background(partial(hand.passing, sifter.reducers, share), hand.process.kill))
                for hand, share in zip(self._hands, shares, strict=False)
            ]
            found = [sifter.passing(own)]
            for job, share in zip(jobs, shares, strict=True):
                while not job.done.wait(POLL_SECONDS):
                    self._budget.check()
                if (pairs := job.result()) is None:
                    self._failed, pairs = True, sifter.passing(share)
                found.append(pairs)
        for first, pairs in enumerate(found):
            pairs[0] = first + count * pairs[0]
        return found

    def dismiss(self) -> None:
        while self._hands:
            self._hands.pop().dismiss()
