"""Automorphisms, by colour refinement and individualisation (McKay, 1981).

Colours only suggest one: each is tested exactly, and to miss one costs time but nothing else.
"""

from collections.abc import Hashable, Sequence
from itertools import chain

from tbnlang.solve.path.structure import Permutation, Structure
from tbnlang.solve.portfolio import Meter, Resumable

Bundle = tuple[int, ...]  # monomers, as nodes of the structure
Family = list[Bundle]  # bundles of which any two can trade places while all else stays

_TRIES = 4  # kinds of one colour that a monomer is tried against: a design has one or two, and a ring is all misses


def peers(structure: Structure, colours: list[int], columns: Sequence[Hashable]) -> Resumable[list[Bundle]]:
    """The monomers in sets whose members can trade places, such as the rows of a grid. Most may be sets of one."""
    found: list[list[int]] = []
    by_colour: dict[int, list[list[int]]] = {}
    by_sites: dict[tuple[int, Hashable], list[list[int]]] = {}
    for node, column in enumerate(columns):
        likely = by_sites.setdefault((colours[node], column), []), by_colour.setdefault(colours[node], [])
        tried = chain(likely[0][:_TRIES], likely[1][:_TRIES])
        members = next((each for each in tried if structure.is_symmetry({node: each[0], each[0]: node})), [])
        if not members:
            for sets in (found, *likely):
                sets.append(members)
        members.append(node)
        yield
    return [tuple(members) for members in found]


def families(structure: Structure, colours: list[int], sets: list[Bundle]) -> Resumable[list[Family]]:
    """Larger bundles that trade places as wholes, such as rows of a grid that each come under two names.

    A bundle is all that stands alone in its colour once one set of peers is singled out.
    """
    found: list[Family] = []
    taken = {members[0] for cell in _cells(colours, sets) if len(cell) == 1 for members in cell}
    for cell in _cells(colours, sets):
        family: Family = []
        if cell[0][0] not in taken:
            for members in cell:
                finer = yield from structure.singled_out(colours, members)
                alone = (each[0] for each in _cells(finer, sets) if len(each) == 1 and each[0][0] not in taken)
                bundle = tuple(chain.from_iterable(alone))
                first = family[0] if family else bundle
                swap = dict(zip(first + bundle, bundle + first, strict=False))
                if members[0] not in bundle or len(bundle) != len(first) or not structure.is_symmetry(swap):
                    break
                family.append(bundle)
                taken.update(bundle)
        if len(family) > 1:
            found.append(family)
    return found


def group(
    structure: Structure, colours: list[int], sets: list[Bundle], most: int, meter: Meter
) -> Resumable[list[Permutation]]:
    """A group of at most `most` symmetries that move whole sets of peers, such as the turns of a ring.

    Singling out one set after another leaves each with a colour of its own. So does starting from another set of the
    same colour, and the two colourings then suggest a permutation.
    """
    group = [tuple(range(sum(map(len, sets))))]
    generators: list[Bundle] = []
    choices, order = yield from _descend(structure, colours, sets, most)
    for before, cell in reversed(choices):
        for members in cell[1:]:
            if any(each[cell[0][0]] == members[0] for each in group):
                continue
            finer = yield from structure.singled_out(before, members)
            _, other = yield from _descend(structure, finer, sets, most)
            if other and structure.is_symmetry(permutation := dict(zip(order, other, strict=True))):
                generators.append(tuple(permutation[node] for node in group[0]))
                if not (larger := _generated(generators, most, meter)):
                    return [dict(enumerate(each)) for each in group]
                group = larger
    return [dict(enumerate(each)) for each in group]


def _descend(
    structure: Structure, colours: list[int], sets: list[Bundle], most: int
) -> Resumable[tuple[list[tuple[list[int], list[Bundle]]], Bundle]]:
    """The colours and the cell at each choice, then the monomers by colour. Nothing if the group looks too large."""
    choices: list[tuple[list[int], list[Bundle]]] = []
    while shared := [cell for cell in _cells(colours, sets) if len(cell) > 1]:
        cell = min(shared, key=len)
        if len(cell) > most or len(choices) > most.bit_length():
            return [], ()
        choices.append((colours, cell))
        colours = yield from structure.singled_out(colours, cell[0])
    return choices, tuple(node for (members,) in _cells(colours, sets) for node in members)


def _cells(colours: list[int], sets: list[Bundle]) -> list[list[Bundle]]:
    """The sets of each colour, in the order of the colours."""
    cells: dict[int, list[Bundle]] = {}
    for members in sets:
        cells.setdefault(colours[members[0]], []).append(members)
    return [cells[colour] for colour in sorted(cells)]


def _generated(generators: list[Bundle], most: int, meter: Meter) -> list[Bundle]:
    """All products of some permutations, or none if there are more than `most`."""
    group = [tuple(range(len(generators[0])))]
    seen = set(group)
    for each in group:
        meter.tick()
        for generator in generators:
            if (product := tuple([generator[node] for node in each])) not in seen:
                seen.add(product)
                group.append(product)
        if len(group) > most:
            return []
    return group
