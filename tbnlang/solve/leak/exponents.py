"""Proves levels against all polymers, by adding to a pool those that refute them, until none does.

They come from the whole basis if that is small. Otherwise `Growth` lists all that are cheap at the centre of the
prices that the pool allows.
"""

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import islice

from tbnlang.model import INF
from tbnlang.runtime.route import GaveUp
from tbnlang.solve.basis import Bases
from tbnlang.solve.context import Context
from tbnlang.solve.exact.echelon import Rational
from tbnlang.solve.leak.face import Face
from tbnlang.solve.leak.levels import Levels
from tbnlang.solve.leak.pricer import BATCH, Pricer, Rank
from tbnlang.solve.system import UNCAPPED, Caps, Vector

_MARGIN = Fraction(1, 32)  # past the reach of a search: room for rounding, but none for levels that nobody needs
_ANY_SIZE = 2**62  # a ceiling that prunes nothing, so that growth which does not end gives up


class Exponents:
    """Column generation for levels.

    They hold for all polymers whose exponent is at most `proven`. Raises Unbalanced.
    """

    def __init__(self, face: Face, bases: Bases, engine: str, context: Context) -> None:
        self.face, self.engine, self._bases, self._context = face, engine, bases, context
        self.pool = dict.fromkeys(face.places)
        self.levels = Levels.of(face, (), 1, 1 + _MARGIN, context)
        self.proven: Rational | float = -INF
        self.listed = Rank(0)  # the goal that the last search reached
        self._pricer = Pricer(face, self.pool, context)

    def basis(self, most_bytes: int | None, caps: Caps = UNCAPPED) -> list[Vector]:
        """The basis of the face, smallest first. It gives up if that takes more bytes."""
        found = self._bases.of(self.face.cone, self._context, engine=self.engine, caps=caps, most_bytes=most_bytes)
        return list(found.vectors(self._context.budget))

    def confirm(self, basis: Sequence[Vector]) -> None:
        """Prove every level against the whole basis."""
        self._context.progress.phase = "finding exponents"
        batch = BATCH * len(self.face.part.names)
        fresh, reach = list(basis[: 2 * batch]), max(self.levels.reach, 4)
        while self.proven < INF:
            self.pool |= dict.fromkeys(fresh)
            # A cap well past the reach saves rounds.
            self.levels = Levels.of(self.face, list(self.pool), reach, 2 * reach + 1, self._context)
            cheapest = sorted(basis, key=self._price)
            if not (fresh := list(islice(self.levels.refuting(cheapest, self._context), batch))):
                self._prove(reach)
                reach *= reach

    def _price(self, polymer: Vector) -> int:
        self._context.check()
        return self.levels.price(polymer)

    def _prove(self, reach: Rational) -> None:
        self.proven = INF if self.levels.complete and self.levels.top <= reach else reach

    def search(
        self, reach: Rational, roots: Collection[int], most_steps: int, enough: Callable[[], Rank | None]
    ) -> None:
        """Prove the levels up to a goal, and pool all polymers up to there that hold one of the `roots`.

        The goal is `reach`, or what is `enough` by the pool and its levels. If it gives up, it can go on from there.
        """
        self._context.progress.phase, goal = "searching for leaks", Rank(reach)

        def aim() -> Rank:
            return max(min(enough() or Rank(reach), Rank(reach)), Rank(1, 0))

        while True:
            if self.proven < INF:
                # Most reactions stay from round to round, and are found sooner if their products are side by side.
                pool, self.proven = list(dict.fromkeys(self.levels.products) | self.pool), -INF
                self.levels = Levels.of(self.face, pool, goal.exponent, goal.exponent + _MARGIN, self._context)
                if (goal := aim()).exponent > self.levels.reach:
                    goal = Rank(reach)
                    continue
                self.levels = self.levels.centred(goal.exponent, self._context)
            else:
                goal = aim()
            levels = self.levels
            top = min(goal.exponent, levels.top) if levels.complete else goal.exponent
            under = Fraction(max(top, 0) if self.proven < INF else 0)
            for found, last in self._pricer.batches(levels, under, goal, roots, most_steps):
                if any(levels.refuting(found, self._context)) or (found and not last and aim() < goal):
                    break
            else:
                if self.proven < INF:
                    self._prove(goal.exponent)
                self.listed = goal
                return

    def exhausts(self, roots: Collection[int], most_steps: int) -> bool:
        """Whether growth from these monomers ends by itself. Then the pool has every polymer that holds one."""
        with suppress(GaveUp):
            self._pricer.by_size(_ANY_SIZE, roots, most_steps)
            return True
        return False
