"""Traps in small regions of a large network, by large neighbourhood search (Shaw, 1998).

A region is a few polymers of a stable configuration. Its monomers are solved as a network of their own, and all other
polymers stay. Local stability is a matter of each polymer alone, so a trap of the region is one of the whole network.
"""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice

from tbnlang.runtime.route import GaveUp
from tbnlang.solve.basis import hilbert
from tbnlang.solve.problem import Problem
from tbnlang.solve.stable.methods import Solver
from tbnlang.solve.system import Part, Partial, System, Vector, combine, size

_MONOMERS = 16  # in a region: a gate with its inputs and some neighbours, whose basis takes milliseconds
_BASIS = 1_000  # polymers, past which a region is too dense to be worth it


def trap_nearby(solver: Solver, part: Part, stable: Partial, most: int) -> Partial:
    """The lowest trap that some regions have, up to `most` merges above a stable configuration. Or it gives up."""
    context, system, best = solver.context, part.system, None
    free = [((m, 1),) for m in range(len(system.counts)) if m not in system.finite]
    polymers = [*Problem.within(system).copies(stable), *free]
    for region in islice(_regions(system, polymers), context.plan.regions.allowance):
        members, least = combine((polymer, 1) for polymer in region), sum(map(system.cost, region))
        piece = solver.part([replace(solver.network.monomer(part.names[m]), count=n) for m, n in members])
        basis = partial(hilbert, piece.system, context, within_counts=True, most=_BASIS)
        problem = Problem.within(piece.system)
        with suppress(GaveUp):
            if (trap := solver.over(basis, problem).cheapest(least + 1, least + most)) is not None:
                copies = Counter(dict(stable)) - Counter(region)
                copies.update({part.vector(piece.polymer(polymer)): n for polymer, n in trap})
                best, most = tuple(sorted(copies.items())), problem.verified_cost(trap) - least - 1
        if not most:
            break
    if best is None:
        raise GaveUp("it found no trap")
    return best


def _regions(system: System, polymers: list[Vector]) -> Iterator[list[Vector]]:
    """Each starts from a polymer that none before it has, and takes in the one that is most closely tied to it.

    A row ties the less, the more polymers share it. So a region keeps to one gate of the many on a shared signal.
    """
    rows = {polymer: {r for m, _ in polymer for r, _ in system.columns[m]} for polymer in polymers}
    holders: dict[int, list[Vector]] = {}
    for polymer in polymers:
        for r in rows[polymer]:
            holders.setdefault(r, []).append(polymer)
    covered: set[Vector] = set()
    for first in sorted(polymers, key=lambda polymer: -sum(1 / len(holders[r]) for r in sorted(rows[polymer]))):
        if first in covered:
            continue
        region, ties, reached = list[Vector](), {first: 0.0}, set[int]()
        while ties and sum(map(size, region)) + size(closest := max(ties, key=ties.__getitem__)) <= _MONOMERS:
            region.append(closest)
            del ties[closest]
            for r in sorted(rows[closest] - reached):
                reached.add(r)
                for other in holders[r]:
                    if other not in region:
                        ties[other] = ties.get(other, 0) + 1 / len(holders[r]) / len(rows[other])
        covered.update(region)
        if len(region) > 1:
            yield region
