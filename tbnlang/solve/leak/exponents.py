"""Proves levels against all polymers, by adding to a pool those that refute them, until none does.

They come from the whole basis if that is small. Otherwise `Growth` lists all that are cheap at the pool's prices.
"""

import math
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING

from tbnlang.model import INF
from tbnlang.runtime.route import GaveUp
from tbnlang.solve.basis import Bases
from tbnlang.solve.colgen.growth import LARGEST, TOO_LARGE, Charges, Growth
from tbnlang.solve.context import Context
from tbnlang.solve.exact.echelon import Rational
from tbnlang.solve.leak.face import Face
from tbnlang.solve.leak.levels import Levels
from tbnlang.solve.system import UNCAPPED, Caps, Vector

if TYPE_CHECKING:
    from tbnlang.solve.colgen.scaling import IterativeScaling

_BATCH = 4  # polymers for each monomer that join the pool from the basis at once: a level needs about one
_FIRST_SIZE = 3  # monomers in a polymer while there are no prices
_LAST_SEED_SIZE = 6  # enough for the leaks of most gates
_SEED_SHARE = 30  # seeds get one part in so many of the steps of a search
_SHARP = 30  # exponents times this are as large as the prices of a tube, which `IterativeScaling` is made for
_GRAIN = 2**30  # charges are rounded down to whole multiples of one over this, so that the search is exact


class Exponents:
    """Column generation for levels.

    They hold for all polymers whose exponent is at most `proven`. Raises Unbalanced.
    """

    def __init__(self, face: Face, bases: Bases, engine: str, context: Context) -> None:
        self.face, self.engine, self._bases, self._context = face, engine, bases, context
        self.pool = dict.fromkeys(face.places)
        self.levels = Levels.of(face, (), 1, context)
        self.proven: Rational | float = -INF
        self._size = _FIRST_SIZE
        self._charged: tuple[Levels, Charges] | None = None

    def basis(self, most_bytes: int | None, caps: Caps = UNCAPPED) -> list[Vector]:
        """The basis of the face, smallest first. It gives up if that takes more bytes."""
        found = self._bases.of(self.face.cone, self._context, engine=self.engine, caps=caps, most_bytes=most_bytes)
        return list(found.vectors(self._context.budget))

    def confirm(self, basis: Sequence[Vector]) -> None:
        """Prove every level against the whole basis."""
        self._context.progress.phase = "finding exponents"
        batch = _BATCH * len(self.face.part.names)
        fresh, reach = list(basis[: 2 * batch]), max(self.levels.reach, 4)
        while self.proven < INF:
            self.pool |= dict.fromkeys(fresh)
            self.levels = Levels.of(self.face, list(self.pool), reach, self._context)
            cheapest = sorted(basis, key=self._price)
            if not (fresh := list(islice(self.levels.refuting(cheapest, self._context), batch))):
                self._prove(reach)
                reach *= reach

    def _price(self, polymer: Vector) -> int:
        self._context.check()
        return self.levels.price(polymer)

    def _prove(self, reach: Rational) -> None:
        self.proven = INF if self.levels.complete and self.levels.top <= reach else reach

    def search(self, reach: Rational, roots: Collection[int], most_steps: int) -> None:
        """Prove the levels up to `reach`, and pool all polymers up to there that hold one of the `roots`.

        If it gives up, it can go on from there.
        """
        self._context.progress.phase, count = "searching for leaks", len(self.face.part.names)
        if len(self.pool) == len(self.face.places):
            self._seed(most_steps)
        ceiling, fresh = math.floor(reach * _GRAIN), self._refuting(self.pool)
        while self.proven < INF:
            if fresh or self.levels.reach != reach:
                self.proven, self.levels = -INF, Levels.of(self.face, list(self.pool), reach, self._context)
            charges, top = self._charges(), min(reach, self.levels.top) if self.levels.complete else reach
            # While prices are poor, charges are raised so that only small polymers come under the ceiling.
            if min(charges.monomers) < (least := ceiling // self._size):
                raised = charges.raised(least)
                fresh = self._refuting(self._grow(raised, [ceiling] * count, most_steps))
                if not fresh and min(charges.monomers) <= 0:  # the prices may be too poor to lead to what is missing
                    with suppress(GaveUp):
                        fresh = self._refuting(self._by_size(self._size, None, most_steps // _SEED_SHARE))
                self._size += not fresh
                if self._size > LARGEST:
                    raise GaveUp(TOO_LARGE)
                if fresh or min(charges.monomers) <= 0:
                    continue
            under_top = [math.floor(max(top, 0) * _GRAIN)] * count
            if not (fresh := self._refuting(self._grow(charges, under_top, most_steps))):
                self._prove(reach)
                if top == reach:
                    return
        if not roots:
            return
        if min((charges := self._charges()).monomers) <= 0:
            raise GaveUp("some monomer has no charge")
        self._grow(charges, [ceiling if m in roots else -1 for m in range(count)], most_steps)

    def _seed(self, most_steps: int) -> None:
        """All small polymers, up to a size that costs little. A pool that lacks them has many false levels."""
        self._by_size(self._size, None, most_steps)
        with suppress(GaveUp):
            while self._size < _LAST_SEED_SIZE:
                self._by_size(self._size + 1, None, most_steps // _SEED_SHARE)
                self._size += 1

    def exhausts(self, roots: Collection[int], most_steps: int) -> bool:
        """Whether growth from these monomers ends by itself. Then the pool has every polymer that holds one."""
        with suppress(GaveUp):
            self._by_size(LARGEST + 1, roots, most_steps)
            return True
        return False

    def _by_size(self, largest: int, roots: Collection[int] | None, most_steps: int) -> list[Vector]:
        monomers = range(len(self.face.part.names))
        alike = Charges([1] * len(monomers), self._exposed([0] * self._rows), [INF] * self._rows)
        return self._grow(alike, [largest if m in (roots or monomers) else -1 for m in monomers], most_steps)

    def _refuting(self, polymers: Iterable[Vector]) -> list[Vector]:
        return list(self.levels.refuting(polymers, self._context))

    def _grow(self, charges: Charges, ceilings: Sequence[float], most_steps: int) -> list[Vector]:
        system = self.face.part.system
        inert = (polymer for polymer in self.pool if not system.exposure(polymer))
        found = Growth(system, charges, self._context.budget, self.pool, inert=inert).run(ceilings, most_steps)
        self.pool |= dict.fromkeys(found)
        self._context.progress.found = len(self.pool)
        return found

    @property
    def _rows(self) -> int:
        return len(self.face.part.system.rows)

    def _exposed(self, duals: Sequence[int]) -> list[float]:
        return [INF if r in self.face.closed else dual for r, dual in enumerate(duals)]

    @cached_property
    def _scaling(self) -> "IterativeScaling":
        import numpy as np

        from tbnlang.solve.colgen.scaling import IterativeScaling, matrix

        closed = np.array([r in self.face.closed for r in range(self._rows)], bool)
        return IterativeScaling(
            matrix(self.face.part.system.rows, len(self.face.part.names)), np.full(self._rows, INF), closed
        )

    def _charges(self) -> Charges:
        """Whole numbers, whose sum for a polymer is at most its exponent times `_GRAIN`."""
        if self._charged is None or self._charged[0] is not self.levels:
            self._charged = self.levels, self._split(self.levels)
        return self._charged[1]

    def _split(self, levels: Levels) -> Charges:
        try:
            self._scaling.charges([_SHARP * price / levels.scale for price in levels.prices], self._context.budget)
            duals = [round(dual * _GRAIN / _SHARP) for dual in self._scaling.site_duals.tolist()]
        except (OverflowError, ValueError):
            raise GaveUp("a price is past the range of a float") from None
        each = [
            price * _GRAIN // levels.scale - sum(n * duals[r] for r, n in column)
            for price, column in zip(levels.prices, self.face.part.system.columns, strict=True)
        ]
        return Charges(each, self._exposed(duals), [INF] * self._rows)
