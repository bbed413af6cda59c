"""Bases straight from the solver, and systems to compute them of."""

import random
from dataclasses import replace

from tbnlang.runtime.budget import Budget
from tbnlang.solve.basis import Bases, list_basis
from tbnlang.solve.context import Context
from tbnlang.solve.system import Caps, System, vector


def ask(of, context=None, cache=None, max_size=None, max_types=None, **options):
    return list_basis(of, context or Context(), cache or Bases(), caps=Caps(max_size, max_types), **options)


def system(*rows):
    """A System from dense rows."""
    return System((1,) * len(rows[0]), tuple(vector(dict(enumerate(row))) for row in rows))


def random_system(seed, largest, columns):
    rng = random.Random(seed)
    width = rng.randint(2, columns)
    entries = [0, 0, 1, 1, 2, -1, -1, -2]
    rows = [[rng.choice(entries) for _ in range(width)] for _ in range(rng.randint(1, 3))]
    for row in rows:
        row[rng.randrange(width)] = -1
    rows[0][rng.randrange(width)] = -rng.randint(1, largest)
    return replace(system(*rows), counts=tuple(rng.choice([0, 1, 3, 100]) for _ in range(width)))


class StopsAfter(Budget):
    """Ends at a given check, so that a test can stop a search anywhere without a clock.

    With a generous number, it turns a search that would never end into a failure.
    """

    def __init__(self, checks, reason="timeout"):
        super().__init__()
        self.left, self._why = checks, reason

    def check(self):
        self.left -= 1
        if self.left < 0:
            self.reason = self._why
        super().check()
