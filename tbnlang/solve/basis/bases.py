"""The basis of a whole network, from those of its parts, and the cache that keeps it."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from tbnlang.model import Network, Polymer
from tbnlang.solve.basis.bitsets import Memo
from tbnlang.solve.basis.builtin import Completion
from tbnlang.solve.basis.packing import Packed
from tbnlang.solve.basis.sieve import Effort
from tbnlang.solve.budget import Budget, Stopped
from tbnlang.solve.system import Part, Vector, connected

_KEPT = 4  # bases: enough to go back and forth between a few variants, each of which can take 100 MB
_SHARED_ENTRIES = 2**16  # pairs of monomer and copies; real bases have far fewer different ones

Placed = tuple[tuple[int, ...], Packed]  # where a part's monomers are among all, and its basis in canonical order


@dataclass(frozen=True)
class Found:
    """A basis over the monomers `names`, which are in canonical order, and the engine that computed it."""

    names: tuple[str, ...]
    engine: str
    parts: tuple[Placed, ...]

    @cached_property
    def count(self) -> int:
        return sum(len(basis) for _, basis in self.parts)

    def vectors(self, budget: Budget) -> Iterator[Vector]:
        """The polymers over `names`, by size and then as `Polymer.sort_key` has it, each made as it is asked for."""
        # Parts share no monomer, so the size and the first monomer are enough to interleave them.
        runs: dict[int, list[tuple[int, int, int, int]]] = {}
        for i, (places, basis) in enumerate(self.parts):
            budget.check()
            for size, first, start, stop in basis.runs:
                runs.setdefault(size, []).append((places[first], i, start, stop))
        # Equal entries are one object, or a list of the vectors would take several times the memory.
        shared = Memo[tuple[int, int], tuple[int, int]](lambda entry: entry, _SHARED_ENTRIES)
        for size in sorted(runs):
            for _, i, start, stop in sorted(runs[size]):
                places, basis = self.parts[i]
                for element in basis.elements[start:stop]:
                    budget.check()
                    yield tuple(map(shared.__getitem__, basis.layout.entries(element, places)))

    def matrix(self, budget: Budget) -> Any:
        """The same polymers as the rows of a SciPy sparse array, many times sooner than one at a time."""
        import numpy as np
        from scipy import sparse

        pieces: dict[int, Any] = {}
        lengths, columns, entries = [], [], []
        for places, basis in self.parts:
            budget.check()
            if id(basis) not in pieces:  # parts of one shape share their basis
                values = basis.layout.values(bytes(basis.layout.joined(basis.elements, budget)))
                flat = np.frombuffer(values, np.uint8) if isinstance(values, bytes) else np.array(values, float)
                dense = flat.reshape(len(basis), basis.layout.fields)[:, : len(places)]
                rows, held = np.divmod(np.flatnonzero(dense != 0), len(places))
                pieces[id(basis)] = np.bincount(rows, minlength=len(basis)), held, dense[rows, held].astype(float)
            length, held, copies = pieces[id(basis)]
            lengths.append(length)
            columns.append(np.array(places)[held])
            entries.append(copies)
        starts = np.concatenate([[0], *lengths]).cumsum()
        every = sparse.csr_array(
            (np.concatenate(entries), np.concatenate(columns), starts), (self.count, len(self.names))
        )
        return every if len(self.parts) == 1 else every[np.lexsort((every.indices[starts[:-1]], every.sum(axis=1)))]

    def polymer(self, entries: Vector) -> Polymer:
        return Polymer(tuple([(self.names[m], n) for m, n in entries]))


class PartlyFound(Stopped):
    """A stop, with the polymers that were proven to be in the basis by then."""

    def __init__(self, stop: Stopped, found: Found) -> None:
        super().__init__(stop.reason)
        self.found = found


class Bases:
    """Keeps the last few bases. One depends on the monomers and the limiting sides, and on nothing else."""

    def __init__(self) -> None:
        self._kept: list[tuple[Hashable, int | None, Found]] = []

    def of(self, network: Network, budget: Budget, *, engine: str = "auto", max_size: int | None = None) -> Found:
        """The basis over all declared monomers. Raises PartlyFound, a kind of Stopped, if the budget ends first."""
        key = (tuple((monomer.name, monomer.sites) for monomer in network.ordered), network.flipped)
        for i, (known, cut, found) in enumerate(self._kept):
            large_enough = cut is None or (max_size is not None and max_size <= cut)
            if engine in ("auto", found.engine) and large_enough and known == key:
                self._kept.insert(0, self._kept.pop(i))
                break
        else:
            # The built-in engine is the quickest, with or without its kernel. It alone can stop at a size.
            engine = "builtin" if engine == "auto" else engine
            cut = max_size if engine == "builtin" else None
            try:
                found = _compute(network, budget, engine, cut)
            except PartlyFound as stop:
                stop.found = _up_to(stop.found, max_size)
                raise
            self._kept = [(key, cut, found), *self._kept[: _KEPT - 1]]
        return _up_to(found, None if max_size == cut else max_size)


def _up_to(found: Found, max_size: int | None) -> Found:
    if max_size is None:
        return found
    shorter = {basis: basis.up_to(max_size) for basis in {basis for _, basis in found.parts}}
    return replace(found, parts=tuple((places, shorter[basis]) for places, basis in found.parts))


def _compute(network: Network, budget: Budget, engine: str, max_size: int | None) -> Found:
    """Solve each unconnected part, and equal parts only once."""
    external = None
    if engine != "builtin":
        from tbnlang.solve.basis.external import find  # most sessions never start a process

        external = find(engine)
    budget.phase, budget.found = f"computing the basis ({engine})", 0
    index = {monomer.name: m for m, monomer in enumerate(network.ordered)}
    solved: dict[Hashable, Packed] = {}
    parts: list[Placed] = []
    effort, count = Effort(budget), 0
    for group in connected(network, network.ordered):
        part = Part.of(network, group)
        places, system = tuple(index[name] for name in part.names), part.system
        shape, completion = (len(places), system.rows), None
        try:
            budget.check()
            if shape not in solved and external:
                solved[shape] = external(system, budget)
            elif shape not in solved:
                completion = Completion(system, budget, effort, max_size=max_size, counting=True)
                solved[shape] = completion.run()
        except Stopped as stop:
            if completion:
                parts.append((places, completion.proven()))
            raise PartlyFound(stop, Found(tuple(index), engine, tuple(parts))) from None
        parts.append((places, solved[shape]))
        budget.found = count = count + len(solved[shape])
    return Found(tuple(index), engine, tuple(parts))
