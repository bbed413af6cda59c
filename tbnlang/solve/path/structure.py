"""All that a symmetry has to keep, as one graph, with the exact test of whether a permutation keeps it."""

import heapq
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction

from tbnlang.model.condition import AllOf, AtLeast, Condition, Not
from tbnlang.solve.path.landscape import Census, Landscape
from tbnlang.solve.portfolio import Resumable
from tbnlang.solve.system import Vector

Permutation = dict[int, int]  # what it leaves out stays in place
_Multiple = int | Fraction

_COPIED = 10  # colours that are copied and sorted into cells in the time of one unit of work


class Structure:
    """A part as a labelled graph, whose automorphisms are its symmetries.

    The first nodes are the monomers, labelled with their counts. Every other is a term: a labelled sum of nodes.

    The terms are the rows with their penalties, the polymers of each state with their copies, and the pieces of the
    condition. Equal terms are one node. A permutation of the monomers is a symmetry if it keeps the counts and takes
    each term to a term. It then keeps every energy, and takes each state and the condition to itself.
    """

    def __init__(
        self, landscape: Landscape, monomers: list[int], states: Sequence[Census], condition: Condition
    ) -> None:
        self._landscape, self._meter, system = landscape, landscape.meter, landscape.system
        self._nodes = {m: node for node, m in enumerate(monomers)}
        self._labels: list[Hashable] = [system.counts[m] for m in monomers]
        self._children: list[dict[int, _Multiple]] = [{} for _ in monomers]
        self._parents: list[dict[int, _Multiple]] = [{} for _ in monomers]
        self._terms: dict[tuple[Hashable, frozenset[tuple[int, _Multiple]]], int] = {}
        for row in sorted({row for m in monomers for row, _ in system.columns[m]}):
            self._sum(("row", landscape.penalties[row]), system.rows[row])
        for i, state in enumerate(states):
            for polymer, copies in state.items():
                if landscape.sizes[polymer] > 1 and landscape.vectors[polymer][0][0] in self._nodes:
                    self._sum(("state", i, copies), landscape.vectors[polymer])
        self._term("goal", {self._condition(condition): 1})

    def is_symmetry(self, permutation: Permutation) -> bool:
        """The work is in proportion to the terms that move, so a swap within a long row is cheap."""
        image = {node: other for node, other in permutation.items() if node != other}
        labels = self._labels
        if set(image.values()) != image.keys() or any(labels[node] != labels[image[node]] for node in image):
            return False
        moved: dict[int, list[int]] = {}  # the children of each term that do
        waiting = sorted(image)
        while waiting:
            self._meter.tick()
            node = heapq.heappop(waiting)  # a term comes after its children
            if children := self._children[node]:
                if all(children.get(image[child]) == children[child] for child in moved[node]):
                    continue
                term = labels[node], frozenset((image.get(child, child), n) for child, n in children.items())
                if term not in self._terms:
                    return False
                image[node] = self._terms[term]
            for parent in self._parents[node]:
                if parent not in moved:
                    heapq.heappush(waiting, parent)
                moved.setdefault(parent, []).append(node)
        return True

    def colours(self) -> Resumable[list[int]]:
        """A colour for each node, which every symmetry keeps."""
        numbers: dict[Hashable, int] = {}
        colours = [numbers.setdefault(label, len(numbers)) for label in self._labels]
        return self._refine(colours, range(len(colours)))

    def singled_out(self, colours: list[int], nodes: Sequence[int]) -> Resumable[list[int]]:
        """The colours once some nodes of one colour are told from its others."""
        colours, fresh = colours.copy(), max(colours) + 1
        self._meter.work += len(colours) // _COPIED
        for node in nodes:
            colours[node] = fresh
        return self._refine(colours, nodes)

    def _refine(self, colours: list[int], changed: Iterable[int]) -> Resumable[list[int]]:
        """Tell nodes apart by the colours next to them. Which number a colour gets depends on no node's number."""
        sizes = Counter(colours)
        while changed:
            marks: dict[int, list[tuple[int, _Multiple]]] = {}
            for node in changed:
                self._meter.tick()
                for other, n in (*self._children[node].items(), *self._parents[node].items()):
                    marks.setdefault(other, []).append((colours[node], n))
            alike: dict[tuple[int, tuple[tuple[int, _Multiple], ...]], list[int]] = {}
            for node, near in marks.items():
                alike.setdefault((colours[node], tuple(sorted(near))), []).append(node)
            changed = []
            for (old, _), nodes in sorted(alike.items(), key=lambda item: (len(item[1]), item[0])):
                if len(nodes) < sizes[old]:  # the last keep their colour, and so cause no more work
                    fresh = len(sizes)
                    sizes[old] -= len(nodes)
                    sizes[fresh] = len(nodes)
                    for node in nodes:
                        colours[node] = fresh
                    changed += nodes
            yield
        return colours

    def _condition(self, condition: Condition) -> int:
        if isinstance(condition, Not):
            return self._term("not", {self._condition(condition.part): 1})
        if isinstance(condition, AllOf):
            return self._term("all", dict.fromkeys(map(self._condition, condition.parts), 1))
        if not isinstance(condition, AtLeast):
            return self._term(("constant", condition), {})
        factors: dict[int, _Multiple] = {}
        for measure, factor in condition.terms:
            node = self._sum(measure.kind, self._landscape.part.vector(measure.polymer))
            factors[node] = factors.get(node, 0) + factor
        return self._term(("at least", condition.bound, condition.strict), factors)

    def _sum(self, label: Hashable, monomers: Vector) -> int:
        return self._term(label, {self._nodes[m]: n for m, n in monomers})

    def _term(self, label: Hashable, children: dict[int, _Multiple]) -> int:
        self._meter.tick()
        node = self._terms.setdefault((label, frozenset(children.items())), len(self._labels))
        if node == len(self._labels):
            self._labels.append(label)
            self._children.append(children)
            self._parents.append({})
            for child, n in children.items():
                self._parents[child][node] = n
        return node
