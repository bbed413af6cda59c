"""The pricer for leak exponents: growth over the polymers of a face, in whole numbers. What it finds joins the pool."""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

from tbnlang.model import INF
from tbnlang.runtime.route import GaveUp
from tbnlang.solve.colgen.growth import LARGEST, TOO_LARGE, Charges, Growth
from tbnlang.solve.context import Context
from tbnlang.solve.exact.echelon import Rational
from tbnlang.solve.leak.clusters import Cluster, coverings
from tbnlang.solve.leak.face import Face
from tbnlang.solve.leak.levels import Levels
from tbnlang.solve.system import Vector

if TYPE_CHECKING:
    from tbnlang.solve.colgen.scaling import IterativeScaling

BATCH = 4  # polymers for each monomer that are worth pooling at once: a level needs about one
_FIRST_SIZE = 8  # monomers in a polymer while prices are poor: enough for the leaks of most gates
_BLIND_SHARE = 30  # a search by size alone gets one part in so many of the steps
_SHORT = 500  # steps from one monomer; a search that takes no more is quicker than one cluster by cluster
_SHARP = 30  # exponents times this are as large as the prices of a tube, which `IterativeScaling` is made for
_GRAIN = 2**48  # charges are rounded down to whole multiples of one over this, so that the search is exact


class Rank(NamedTuple):
    """A place in the list of leaks, which goes by exponent and then by size."""

    exponent: Rational
    size: float = INF


class Batch(NamedTuple):
    """Polymers that are new to the pool. After the `last` batch of a search, none is missing."""

    found: list[Vector]
    last: bool = False


class Pricer:
    """Lists polymers in batches, from those that are quick to find to all that come under a ceiling."""

    def __init__(self, face: Face, pool: dict[Vector, None], context: Context) -> None:
        self._face, self._pool, self._context, self._size = face, pool, context, _FIRST_SIZE
        self._monomers, self._rows = range(len(face.part.names)), range(len(face.part.system.rows))

    def batches(
        self, levels: Levels, under: Rational, goal: Rank, roots: Collection[int], most_steps: int
    ) -> Iterator[Batch]:
        """In the end the pool has all whose exponent is `under` this, and all up to the goal that hold a root."""
        charges, ceiling = self._charges(levels), math.floor(goal.exponent * _GRAIN)
        # While prices are poor, charges are raised so that only small polymers come under the ceiling.
        while under > 0 and min(charges.monomers) < (least := ceiling // self._size):
            just_under = [math.floor(under * _GRAIN) - _GRAIN // levels.scale // 2] * len(self._monomers)
            yield from (Batch(found) for found, _ in self._near_first(charges.raised(least), just_under, most_steps))
            if hopeless := min(charges.monomers) <= 0:  # the prices may be too poor to lead to what is missing
                with suppress(GaveUp):
                    yield Batch(self.by_size(self._size, self._monomers, most_steps // _BLIND_SHARE))
            self._size += 1
            if self._size > LARGEST:
                raise GaveUp(TOO_LARGE)
            if not hopeless:
                break
            charges = self._charges(levels)  # the scaling goes on from where it was
        if (cheapest := int(min(charges.monomers))) <= 0:
            raise GaveUp("some monomer has no charge")
        # Polymers that tie with a ceiling can be very many. So each monomer pays a little more, which leaves out the
        # large ones. For a whole polymer, that is less than any two exponents can differ by.
        largest = ceiling // cheapest + 1
        extra = _GRAIN // (math.lcm(levels.scale, goal.exponent.denominator, under.denominator) * largest)
        listed, others = ceiling + extra * min(goal.size, largest), math.floor(under * _GRAIN)
        charges = charges._replace(monomers=[charge + extra for charge in charges.monomers])
        yield from self._near_first(charges, [listed if m in roots else others for m in self._monomers], most_steps)

    def by_size(self, largest: int, roots: Collection[int], most_steps: int) -> list[Vector]:
        alike = self._charging([1] * len(self._monomers), [0] * len(self._rows))
        return self._pooled(self._grow(alike, [largest if m in roots else -1 for m in self._monomers], most_steps))

    def _near_first(self, charges: Charges, ceilings: Sequence[float], most_steps: int) -> Iterator[Batch]:
        """Partial pricing: if a crowded site makes the search or its list long, ever larger clusters go first."""
        if self._coverings:
            with suppress(GaveUp):
                if len(found := self._grow(charges, ceilings, min(_SHORT, most_steps))) <= BATCH * len(ceilings):
                    yield Batch(self._pooled(found), last=True)
                    return
        for covering in self._coverings:
            inert, budget = self._inert(), self._context.budget
            near = (each.grow(charges, ceilings, inert, budget, most_steps) for each in covering)
            yield Batch(self._pooled(chain.from_iterable(near)))
        yield Batch(self._pooled(self._grow(charges, ceilings, most_steps)), last=True)

    def _grow(self, charges: Charges, ceilings: Sequence[float], most_steps: int) -> list[Vector]:
        growth = Growth(self._face.part.system, charges, self._context.budget, self._pool, inert=self._inert())
        return growth.run(ceilings, most_steps)

    def _inert(self) -> list[Vector]:
        return [polymer for polymer in self._pool if not self._face.part.system.exposure(polymer)]

    def _pooled(self, polymers: Iterable[Vector]) -> list[Vector]:
        """Those that are new."""
        fresh = dict.fromkeys(polymer for polymer in polymers if polymer not in self._pool)
        self._pool |= fresh
        self._context.progress.found = len(self._pool)
        return list(fresh)

    def _charging(self, monomers: Sequence[int], sites: Sequence[int]) -> Charges:
        exposed = [INF if r in self._face.closed else charge for r, charge in enumerate(sites)]
        return Charges(monomers, exposed, [INF] * len(sites))

    @cached_property
    def _coverings(self) -> list[list[Cluster]]:
        return coverings(self._face)

    @cached_property
    def _scaling(self) -> "IterativeScaling":
        import numpy as np

        from tbnlang.solve.colgen.scaling import IterativeScaling
        from tbnlang.solve.matrices import matrix

        rows = matrix(self._face.part.system.rows, len(self._monomers))
        closed = np.array([r in self._face.closed for r in self._rows], bool)
        return IterativeScaling(rows, np.full(len(self._rows), INF), closed)

    def _charges(self, levels: Levels) -> Charges:
        """Whole numbers, whose sum for a polymer is at most its exponent times `_GRAIN`."""
        try:
            self._scaling.charges([_SHARP * price / levels.scale for price in levels.prices], self._context.budget)
            duals = [round(dual * _GRAIN / _SHARP) for dual in self._scaling.site_duals.tolist()]
        except (OverflowError, ValueError):
            raise GaveUp("a price is past the range of a float") from None
        each = [
            price * _GRAIN // levels.scale - sum(n * duals[r] for r, n in column)
            for price, column in zip(levels.prices, self._face.part.system.columns, strict=True)
        ]
        return self._charging(each, duals)
