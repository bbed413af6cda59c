"""The basis of a cone whose generators are known, as after `design`: the primal algorithm of Bruns and Koch (2001).

Triangulate the cone. A point of a simplex is a sum of its generators and of one point of its fundamental
parallelepiped, which has less than one of each. So the basis is among those. This is quick where many rows come from
few polymers, which is where completion is slow.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from itertools import groupby
from operator import mul

from tbnlang.solve.exact.echelon import Echelon
from tbnlang.solve.exact.fields import Fields
from tbnlang.solve.exact.lattice import Column, isolate
from tbnlang.solve.portfolio import Resumable
from tbnlang.solve.system import System, Vector


def greatest(sets: Collection[int]) -> list[int]:
    """Of these distinct sets of bits, those that are part of no other."""
    found: list[int] = []
    for _, alike in groupby(sorted(sets, key=int.bit_count, reverse=True), int.bit_count):
        found += [each for each in alike if not any(each & larger == each for larger in found)]
    return found


def by_triangulation(system: System, generators: Sequence[Vector]) -> Resumable[list[Vector]]:
    """The self-saturated polymers have to be just the whole points of the cone of `generators`."""
    monomers, span, values = len(system.counts), Echelon(), []
    holds, totals = [(1 << len(generators)) - 1] * (monomers + len(system.rows)), [0] * (monomers + len(system.rows))
    for c, generator in enumerate(generators):
        span.equate(generator, 0)
        values.append([*generator, *((monomers + r, n) for r, n in system.exposure(generator))])
        for field, n in values[c]:
            holds[field] ^= 1 << c
            totals[field] += n
        yield
    # A point is one integer, with a field for each monomer and row. It is a sum if some point is nowhere above it.
    bits, packed = max(totals).bit_length() + 1, []
    every, front = Fields(len(totals), bits), Fields(monomers, bits)
    for entries in values:
        packed.append(every.of(entries))
        yield

    def keep(point: int, kept: dict[int, int]) -> None:
        """Points are kept under their monomers' fields, which are short and rule out most."""
        if not any(every.within(point, map(kept.__getitem__, front.within(point & front.body, kept)))):
            kept[point & front.body] = point

    candidates, basis = {point & front.body: point for point in packed}, dict[int, int]()
    for simplex in _simplices(len(generators), len(span), holds):
        own = [packed[c] for c in simplex]
        for shares, whole in _parallelepiped([generators[c] for c in simplex]):
            if any(shares):
                keep(sum(map(mul, shares, own)) // whole, candidates)
            yield
    for point in sorted(candidates.values()):
        keep(point, basis)
        yield
    return [tuple((m, n) for m in range(monomers) if (n := every.at(p, m))) for p in basis]


def _simplices(generators: int, dimension: int, walls: Collection[int]) -> Iterator[list[int]]:
    """A face is the set of its generators. It is made of the pyramids from one of them over the facets that lack it."""
    waiting = [(0, (1 << generators) - 1, dimension, walls)]
    while waiting:
        tips, face, dimension, walls = waiting.pop()
        if face.bit_count() == dimension:
            yield [c for c in range(generators) if (tips | face) >> c & 1]
            continue
        shares = {face & wall for wall in walls} - {face}
        tip, facets = face & -face, greatest([share for share in shares if share.bit_count() >= dimension - 1])
        waiting += [(tips | tip, facet, dimension - 1, facets) for facet in facets if not facet & tip]


def _parallelepiped(generators: Sequence[Vector]) -> Iterator[tuple[list[int], int]]:
    """Each whole point of the fundamental parallelepiped, as shares of the generators over one denominator.

    Each monomer's copies have to come out whole. In triangular form, each such condition settles one more share.
    """
    copies: dict[int, Column] = {}
    for c, generator in enumerate(generators):
        for m, n in generator:
            copies.setdefault(m, [0] * len(generators))[c] = n
    columns, triangle = list(copies.values()), []
    for c in range(len(generators)):
        column, columns = isolate(columns, c)
        triangle.append(column)
    whole = math.prod(abs(column[c]) for c, column in enumerate(triangle))
    for number in range(whole):
        shares = [0] * len(generators)
        if number:
            for c in reversed(range(len(generators))):
                number, digit = divmod(number, abs(step := triangle[c][c]))
                shares[c] = (digit * whole - sum(map(mul, shares, triangle[c]))) // step % whole
        yield shares, whole
