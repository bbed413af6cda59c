"""The basis of a cone whose spanning polymers are known, as they are after `design`.

Cut the cone into simplices. A point of one is a sum of its corners and of one point of its box, which has less than one
of each corner. So the basis is among the corners and the boxes. This is quick where many rows come from few polymers,
which is where completion is slow.
"""

import math
import time
from collections.abc import Collection, Generator, Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby
from operator import mul

from tbnlang.solve.budget import Budget
from tbnlang.solve.echelon import Echelon
from tbnlang.solve.system import System, Vector
from tbnlang.solve.wide.lattice import Column, isolate

Pausing = Generator[None, None, list[Vector]]  # pauses often, and returns the basis


class Overtaken(Exception):
    """The search on the side has ended first."""

    def __init__(self, basis: list[Vector]) -> None:
        self.basis = basis


@contextmanager
def racing(search: Pausing, budget: Budget) -> Iterator[None]:
    """Gives the search half of the time. There is only one basis, so who finds it changes no output."""
    level = time.monotonic()  # until then, the search has had its share

    def catch_up() -> None:
        nonlocal level
        while (began := time.monotonic()) > level:
            try:
                next(search)
            except StopIteration as end:
                raise Overtaken(end.value) from None
            level += 2 * (time.monotonic() - began)

    with budget.beside(catch_up):
        yield


def greatest(sets: Collection[int]) -> list[int]:
    """Of these distinct sets of bits, those that are part of no other."""
    found: list[int] = []
    for _, alike in groupby(sorted(sets, key=int.bit_count, reverse=True), int.bit_count):
        found += [each for each in alike if not any(each & larger == each for larger in found)]
    return found


def spanned_basis(system: System, corners: Sequence[Vector]) -> Pausing:
    """The self-saturated polymers have to be just the whole points of the cone of `corners`."""
    monomers, span, values = len(system.counts), Echelon(), []
    holds, totals = [(1 << len(corners)) - 1] * (monomers + len(system.rows)), [0] * (monomers + len(system.rows))
    for c, corner in enumerate(corners):
        span.equate(corner, 0)
        values.append([*corner, *((monomers + r, n) for r, n in system.exposure(corner))])
        for field, n in values[c]:
            holds[field] ^= 1 << c
            totals[field] += n
        yield
    # A point is one integer, with a field for each monomer and row. It is a sum if some point is nowhere above it.
    bits = max(totals).bit_length() + 1
    guards, packed = ((1 << bits * len(totals)) - 1) // ((1 << bits) - 1) << (bits - 1), []
    for fields in values:
        packed.append(sum(n << bits * field for field, n in fields))
        yield

    def keep(point: int, kept: dict[int, int]) -> None:
        """Points are kept under their monomers' fields, which are short and rule out most."""
        guarded, short = point | guards, point & front | front_guards
        inside = (kept[key] for key in kept if (short - key) & front_guards == front_guards)
        if not any((guarded - other) & guards == guards for other in inside):
            kept[point & front] = point

    front_guards = guards & (front := (1 << bits * monomers) - 1)
    candidates, basis = {point & front: point for point in packed}, dict[int, int]()
    for simplex in _simplices(len(corners), len(span), holds):
        own = [packed[c] for c in simplex]
        for shares, whole in _box([corners[c] for c in simplex]):
            if any(shares):
                keep(sum(map(mul, shares, own)) // whole, candidates)
            yield
    for point in sorted(candidates.values()):
        keep(point, basis)
        yield
    return [tuple((m, n) for m in range(monomers) if (n := (p >> bits * m) % (1 << bits))) for p in basis]


def _simplices(corners: int, dimension: int, walls: Collection[int]) -> Iterator[list[int]]:
    """A face is the set of its corners. It is made of the pyramids from one of them over the facets that lack it."""
    waiting = [(0, (1 << corners) - 1, dimension, walls)]
    while waiting:
        tips, face, dimension, walls = waiting.pop()
        if face.bit_count() == dimension:
            yield [c for c in range(corners) if (tips | face) >> c & 1]
            continue
        shares = {face & wall for wall in walls} - {face}
        tip, facets = face & -face, greatest([share for share in shares if share.bit_count() >= dimension - 1])
        waiting += [(tips | tip, facet, dimension - 1, facets) for facet in facets if not facet & tip]


def _box(corners: Sequence[Vector]) -> Iterator[tuple[list[int], int]]:
    """Each whole point of the box, as shares of the corners over one denominator.

    Each monomer's copies have to come out whole. In triangular form, each such condition settles one more share.
    """
    copies: dict[int, Column] = {}
    for c, corner in enumerate(corners):
        for m, n in corner:
            copies.setdefault(m, [0] * len(corners))[c] = n
    columns, triangle = list(copies.values()), []
    for c in range(len(corners)):
        column, columns = isolate(columns, c)
        triangle.append(column)
    whole = math.prod(abs(column[c]) for c, column in enumerate(triangle))
    for number in range(whole):
        shares = [0] * len(corners)
        for c in reversed(range(len(corners))) if number else ():
            number, digit = divmod(number, abs(step := triangle[c][c]))
            shares[c] = (digit * whole - sum(map(mul, shares, triangle[c]))) // step % whole
        yield shares, whole
