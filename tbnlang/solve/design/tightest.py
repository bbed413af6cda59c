"""The network whose self-saturated polymers are just the whole points of the wanted polymers' cone.

None can have fewer site types. Each facet takes a row of its own, unless it only says that copies are 0 or more. The k
equations take k + 1 rows that sum to 0, since fewer cannot be 0 or more on a subspace alone.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from tbnlang.model import Network, SolverError, TbnError, limits
from tbnlang.solve.context import Context
from tbnlang.solve.design.brief import Brief
from tbnlang.solve.design.cone import Nets, TooManyFacets, cone_of, mixed, weight
from tbnlang.solve.design.reasons import refuse_if_forced
from tbnlang.solve.exact.lattice import reduced

_SMALL = 2  # equations with no larger entry gain little from lattice reduction, which is slow on many
_FAR = 2  # times the weight of all equations; from a lighter row, the descent takes only a few steps


def tightest(brief: Brief, context: Context) -> Network:
    context.progress.phase = "finding the site types"
    try:
        equations, facets = cone_of(brief.vectors, len(brief.names), limits.DESIGN_SITES, context)
        if len(facets) + len(equations) + bool(equations) > limits.DESIGN_SITES:
            raise TooManyFacets
    except TooManyFacets:
        raise TbnError(
            f"the search for the tightest network went past the limit of {limits.DESIGN_SITES:,} site types",
            "`without` names the polymers that must not form, and takes far fewer",
        ) from None
    if any(abs(n) > _SMALL for row in equations for n in row):
        equations = list(map(tuple, reduced(list(map(list, equations)), [1] * len(brief.names), context.check)))
    closed = _closed(equations, context)
    facets = [_nearest(facet, equations, context) for facet in facets]
    rows = [*closed, *(_lightened(facet, closed, context) for facet in facets)]
    if sum(map(weight, rows)) > limits.DESIGN_COPIES:
        raise TbnError(
            f"this design is past the limit of {limits.DESIGN_COPIES:,} sites in all",
            "ask for fewer or smaller polymers",
        )
    network, context.progress.phase = brief.network(rows), "checking the design"
    for halves in brief.splits(network, context):
        refuse_if_forced(halves, brief.vectors, context)
        raise SolverError("a design lets a wanted polymer split")
    return network


def _cost(copies: int) -> int:
    """Mostly their number. The square breaks the ties on which a descent would stall, and spreads the copies out."""
    return abs(copies) * (4 + abs(copies))


def _plus(row: Nets, other: Nets, times: int = 1) -> Nets:
    return tuple([a + times * b for a, b in zip(row, other, strict=True)])


def _closed(equations: Sequence[Nets], context: Context) -> list[Nets]:
    """Light rows that sum to 0, and span the equations. Their differences are the better start where they overlap."""
    if not equations:
        return []
    zero = (0,) * len(equations[0])
    plain = [*equations, tuple(-sum(column) for column in zip(*equations, strict=True))]
    ring = [_plus(after, before, -1) for before, after in pairwise([zero, *equations, zero])]
    return min(_descended(plain, context), _descended(ring, context), key=lambda rows: sum(map(weight, rows)))


def _descended(rows: list[Nets], context: Context) -> list[Nets]:
    """Each step turns one row round, and adds two of it to others. That keeps their sum and their span."""
    lighter = len(rows) > 2
    while lighter:
        lighter = False
        for j, row in enumerate(rows):
            context.check()
            (first, a), (second, b), *_ = _gains(rows, j, 1)
            gain, takers = min((first + second, (a, b)), *((gain, (i, i)) for gain, i in _gains(rows, j, 2)))
            if gain < 0:
                rows[j], lighter = _plus(row, row, -2), True
                for i in takers:
                    rows[i] = _plus(rows[i], row)
    return rows


def _gains(rows: Sequence[Nets], j: int, times: int) -> list[tuple[int, int]]:
    """The cost that each other row gains with a multiple of row j, and its number. The least comes first."""
    held = [(m, n * times) for m, n in enumerate(rows[j]) if n]
    return sorted((sum([_cost(of[m] + n) - _cost(of[m]) for m, n in held]), i) for i, of in enumerate(rows) if i != j)


def _nearest(facet: Nets, equations: Sequence[Nets], context: Context) -> Nets:
    """Babai's rounding, for a row too heavy to descend from. A costly extra entry keeps it last in the reduction."""
    if not equations or weight(facet) <= _FAR * (heavy := sum(map(weight, equations))):
        return facet
    columns = [*([*row, 0] for row in equations), [*facet, 1]]
    return tuple(reduced(columns, [*[1] * len(facet), heavy], context.check)[-1][:-1])


def _lightened(facet: Nets, closed: Sequence[Nets], context: Context) -> Nets:
    """Adding equations to a row changes nothing on the cone. This descends to one with few sites."""
    before = None
    while facet != before:
        before = facet
        for equation in closed:
            context.check()
            facet = min([facet, *_variants(facet, equation)], key=weight)
    return facet


def _variants(facet: Nets, equation: Nets) -> Iterator[Nets]:
    """Those that bring one monomer's entry to 0, or next to it."""
    for a, b in sorted({(a, b) for a, b in zip(facet, equation, strict=True) if a and b}):
        yield mixed(abs(b), facet, -a if b > 0 else a, equation)
        yield from (mixed(1, facet, -(a // b) - more, equation) for more in (0, 1) if a % b)
