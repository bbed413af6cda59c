"""The inequalities and equations of the cone that some polymers span, in whole numbers.

This is the double description method (Motzkin et al., 1953). It starts from the cone of no polymer, in which every
coordinate is an equation, and takes the polymers in one at a time.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tbnlang.solve.basis.triangulation import greatest
from tbnlang.solve.context import Context
from tbnlang.solve.exact.lattice import isolate
from tbnlang.solve.program import evaluate
from tbnlang.solve.system import Vector, size

Nets = tuple[int, ...]  # dense: for each monomer, its unstarred copies of one site less its starred ones


class TooManyFacets(Exception):
    """The signal that more than `most` facets were in hand."""


class Facet(NamedTuple):
    """One inequality. Bit i of `holds` is set if the row is 0 on polymer i."""

    row: Nets
    holds: int


class Cone(NamedTuple):
    """The points from 0 up on which each of `equations` is 0, and each of `facets` is 0 or more. None can go."""

    equations: list[Nets]
    facets: list[Nets]


def weight(row: Nets) -> int:
    """The copies of its site in all monomers."""
    return sum(map(abs, row))


def mixed(times: int, row: Nets, other_times: int, other: Nets) -> Nets:
    """The sum of these multiples, in lowest terms."""
    entries = [times * a + other_times * b for a, b in zip(row, other, strict=True)]
    return tuple(entries if (divisor := math.gcd(*entries)) < 2 else [n // divisor for n in entries])


def cone_of(polymers: Sequence[Vector], monomers: int, most: int, context: Context) -> Cone:
    """Every monomer is in some polymer. Small polymers go first, as the others often lie among them."""
    polymers = sorted(polymers, key=lambda polymer: (size(polymer), polymer))
    equations = [tuple(int(m == i) for m in range(monomers)) for i in range(monomers)]
    facets: list[Facet] = []
    for i, polymer in enumerate(polymers):
        context.check()
        if any(evaluate(polymer, equation) for equation in equations):
            equations, facets = _widened(equations, facets, polymer, 1 << i)
            continue
        before, facets = facets, []
        for facet in _around(before, polymer, 1 << i, monomers - len(equations), context):
            facets.append(facet)
            if len(facets) > most + monomers:
                raise TooManyFacets
        context.progress.found = len(facets)
    lacking = [(1 << len(polymers)) - 1] * monomers
    for i, polymer in enumerate(polymers):
        for m, _ in polymer:
            lacking[m] ^= 1 << i
    given = set(lacking)  # such a facet says only that a monomer's copies are 0 or more
    return Cone(equations, [facet.row for facet in facets if facet.holds not in given])


def _widened(equations: list[Nets], facets: list[Facet], polymer: Vector, bit: int) -> tuple[list[Nets], list[Facet]]:
    """The cone gains a dimension. An equation that the polymer breaks becomes a facet, and the rest tilt to meet it.

    Euclid's algorithm leaves only one broken equation. It scales none, so every whole equation stays a sum of these.
    """
    sparsest_first = sorted(equations, key=lambda row: -row.count(0))
    broken, kept = isolate([[evaluate(polymer, row), *row] for row in sparsest_first], 0)
    height, base = abs(broken[0]), tuple([n if broken[0] > 0 else -n for n in broken[1:]])
    tilted = [
        Facet(mixed(height, row, -value, base) if (value := evaluate(polymer, row)) else row, holds | bit)
        for row, holds in facets
    ]
    return [tuple(column[1:]) for column in kept], [*tilted, Facet(base, bit - 1)]


def _around(facets: list[Facet], polymer: Vector, bit: int, dimension: int, context: Context) -> Iterator[Facet]:
    """The facets that the polymer obeys stay. Each ridge between such a one and a broken one gives a new facet."""
    values = [evaluate(polymer, facet.row) for facet in facets]
    every, fewest = [facet.holds for facet in facets], dimension - 2  # polymers in a ridge
    for f, (row, holds) in enumerate(facets):
        if values[f] >= 0:
            yield Facet(row, holds if values[f] else holds | bit)
            continue
        context.check()
        near = {holds & other: g for g, other in enumerate(every) if (holds & other).bit_count() >= fewest and g != f}
        for ridge in greatest(near):
            if values[g := near[ridge]] > 0:
                yield Facet(mixed(values[g], row, -values[f], facets[g].row), ridge | bit)
