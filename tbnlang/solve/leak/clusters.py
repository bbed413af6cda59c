"""Small groups of monomers that belong together, such as a few of the gates that share a signal.

Where n gates share a site, a polymer that takes its monomers from any three of them comes in n³ versions. Those that
stay within a cluster are few, and mostly fix the prices of all the others.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from tbnlang.runtime.budget import Budget
from tbnlang.solve.colgen.growth import Charges, Growth
from tbnlang.solve.leak.face import Face
from tbnlang.solve.system import System, Vector

_FIRST = 12  # monomers that are linked at first: a gate or so
_GROWTH = 4  # of that size, so that the smaller clusters cost little beside the larger


class Cluster:
    """Some monomers of a system, and the rows that they have. Both are numbered afresh, so that a search is small."""

    def __init__(self, whole: System, monomers: set[int]) -> None:
        self._monomers, rows = sorted(monomers), dict[int, list[tuple[int, int]]]()
        for i, m in enumerate(self._monomers):
            for r, n in whole.columns[m]:
                rows.setdefault(r, []).append((i, n))
        self._rows = list(rows)
        self._system = System(tuple(whole.counts[m] for m in self._monomers), tuple(map(tuple, rows.values())))

    def grow(
        self, charges: Charges, ceilings: Sequence[float], inert: Iterable[Vector], budget: Budget, most_steps: int
    ) -> Iterator[Vector]:
        """What `Growth` finds among these monomers. All is in the numbering of the whole system."""
        monomers, index = self._monomers, {m: i for i, m in enumerate(self._monomers)}
        sites = ([each[r] for r in self._rows] for each in (charges.exposed, charges.short))
        own = Charges([charges.monomers[m] for m in monomers], *sites)
        held = [tuple((index[m], n) for m, n in p) for p in inert if all(m in index for m, _ in p)]
        for polymer in Growth(self._system, own, budget, inert=held).run([ceilings[m] for m in monomers], most_steps):
            yield tuple((monomers[i], n) for i, n in polymer)


def coverings(face: Face) -> list[list[Cluster]]:
    """The face in ever larger clusters, for as long as some site has too many monomers for one."""
    system, largest, found = face.part.system, _FIRST, []
    while crowded := {r for r, row in enumerate(system.rows) if len(row) > 2 * largest}:
        group_of, covering = _linked(face, largest), []
        # Clusters overlap at a crowded site: in the first group that needs it, and in the free monomers that have it.
        anchors = {r: set(group_of[next(m for m, n in system.rows[r] if n < 0)]) for r in crowded}
        for r in crowded:
            anchors[r].update([m for m, _ in system.rows[r] if ((m, 1),) in face.places][:largest])
        for group in (group for m, group in enumerate(group_of) if group[0] == m):
            shared = (anchors[r] for m in group for r, _ in system.columns[m] if r in crowded)
            if 2 * len(monomers := set(group).union(*shared)) < len(group_of):  # or it is hardly easier than the whole
                covering.append(Cluster(system, monomers))
        found += [covering] if covering else []
        largest *= _GROWTH
    return found


def _linked(face: Face, largest: int) -> list[list[int]]:
    """The group of each monomer, by single linkage with a cap: first the intended polymers, then the rarest sites."""
    group_of = [[m] for m in range(len(face.part.names))]
    for link in (*face.places, *sorted(face.part.system.rows, key=len)):
        for (first, _), (second, _) in pairwise(link):
            kept, joining = group_of[first], group_of[second]
            if kept is not joining and len(kept) + len(joining) <= largest:
                kept += joining
                for m in joining:
                    group_of[m] = kept
    return group_of
