"""The basis of a whole network, from those of its parts, and the cache that keeps it."""

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import chain
from operator import itemgetter
from typing import Any

from tbnlang.model import Network, Polymer, Weights
from tbnlang.runtime.budget import Budget, Stopped
from tbnlang.solve.alike import Alike
from tbnlang.solve.basis.bitsets import Memo
from tbnlang.solve.basis.completion import Completion, too_many
from tbnlang.solve.basis.expansion import Placed, in_order
from tbnlang.solve.basis.packing import Packed
from tbnlang.solve.basis.sieve import Effort
from tbnlang.solve.context import Context
from tbnlang.solve.plan import PAIRS_A_BYTE
from tbnlang.solve.portfolio import Racer, Resumable, beside, running, sharing
from tbnlang.solve.system import UNCAPPED, Caps, Part, System, Vector, connected

_KEPT = 4  # bases: enough to go back and forth between a few variants, each of which can take 100 MB
_SHARED_ENTRIES = 2**16  # pairs of monomer and copies; real bases have far fewer different ones
_Spans = dict[tuple[str, ...], tuple[tuple[Vector, ...], list[Vector]]]  # by a part's monomers: its rows and generators


@dataclass(frozen=True)
class Found:
    """A basis over the monomers `names`, which are in canonical order, and the engine that computed it."""

    names: tuple[str, ...]
    engine: str
    parts: tuple[Placed, ...]

    @cached_property
    def count(self) -> int:
        return sum(part.count for part in self.parts)

    def vectors(self, budget: Budget) -> Iterator[Vector]:
        """The polymers over `names`, by size and then as `Polymer.sort_key` has it, each made as it is asked for."""
        runs: dict[int, list[tuple[int, int, int, int]]] = {}
        for i, part in enumerate(self.parts):
            budget.check()
            for size, first, start, stop in part.basis.runs:
                runs.setdefault(size, []).append((part.places[first], i, start, stop))
        # Equal entries are one object, or a list of the vectors would take several times the memory.
        shared = Memo[tuple[int, int], tuple[int, int]](lambda entry: entry, _SHARED_ENTRIES)
        for size in sorted(runs):
            # Parts share no monomer, so the first monomer is enough to interleave those without alike monomers.
            plain, streams = [], list[Iterator[Vector]]()
            for _, i, start, stop in sorted(runs[size]):
                if (part := self.parts[i]).plain:
                    plain.append(part.vectors(start, stop))
                else:
                    streams += part.streams(part.basis.elements[start:stop], budget)
            for entries in in_order([chain.from_iterable(plain), *streams]):
                budget.check()
                yield tuple(map(shared.__getitem__, entries))

    def matrix(self, budget: Budget) -> Any:
        """The same polymers as the rows of a sparse array, many times sooner than one at a time."""
        import numpy as np

        from tbnlang.solve.matrices import sparse

        pieces: dict[int, Any] = {}
        lengths, columns, entries = [], [], []
        for part in self.parts:
            budget.check()
            places, basis = part.places, part.basis
            if not part.plain:
                vectors = list(replace(self, parts=(part,)).vectors(budget))
                lengths.append(np.fromiter(map(len, vectors), int))
                columns.append(np.fromiter(map(itemgetter(0), chain.from_iterable(vectors)), int))
                entries.append(np.fromiter(map(itemgetter(1), chain.from_iterable(vectors)), float))
                continue
            if id(basis) not in pieces:  # parts of one shape share their basis
                values = basis.layout.values(basis.layout.joined(basis.elements, budget))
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
    """A cache of the last few bases. One depends on the monomers, the limiting sides and the sites that can break."""

    def __init__(self) -> None:
        self._kept: list[tuple[object, Caps, Found]] = []
        self._spans: _Spans = {}

    def learn(self, network: Network, polymers: Sequence[Polymer]) -> None:
        """The self-saturated polymers are just the whole points of the cone of these, none of which can split."""
        for group in connected(network, network.ordered):
            part = Part.of(network, group)
            generators = [part.vector(polymer) for polymer in polymers if polymer.monomers[0][0] in part.index]
            self._spans[part.names] = part.system.rows, generators

    def of(
        self,
        network: Network,
        context: Context,
        *,
        engine: str = "auto",
        caps: Caps = UNCAPPED,
        breakable: Iterable[str] = (),
        most_bytes: int | None = None,
    ) -> Found:
        """The basis over all declared monomers. Raises PartlyFound, a kind of Stopped, if the budget ends first.

        The built-in engine gives up if the polymers of one part come to more than about `most_bytes`, or if they
        take much longer to find than so many usually do.
        """
        weak = Weights(own=dict.fromkeys(breakable, Fraction(0)))
        key = (tuple((monomer.name, monomer.sites) for monomer in network.ordered), network.flipped, set(weak.own))
        for i, (known, cut, found) in enumerate(self._kept):
            if engine in ("auto", found.engine) and cut.covers(caps) and known == key:
                self._kept.insert(0, self._kept.pop(i))
                context.route.add(context.plan.kept_basis.name, "answered", 0)
                break
        else:
            # The built-in engine is the quickest. It alone can stop at a size.
            engine = "builtin" if engine == "auto" else engine
            cut = caps if engine == "builtin" else UNCAPPED
            try:
                found = _compute(network, weak, context, engine, cut, most_bytes, self._spans)
            except PartlyFound as stop:
                stop.found = _up_to(stop.found, caps)
                raise
            self._kept = [(key, cut, found), *self._kept[: _KEPT - 1]]
        return found if caps == cut else _up_to(found, caps)


def _up_to(found: Found, caps: Caps) -> Found:
    shorter = {basis: basis.up_to(caps) for basis in {part.basis for part in found.parts}}
    return replace(found, parts=tuple(Placed(part.members, shorter[part.basis], caps.types) for part in found.parts))


def _compute(
    network: Network, weak: Weights, context: Context, engine: str, caps: Caps, most_bytes: int | None, spans: _Spans
) -> Found:
    """Solve each unconnected part, and equal parts only once."""
    external = None
    if engine != "builtin":
        from tbnlang.solve.basis.external import find  # most sessions never start a process

        external = find(engine)
    progress, plan = context.progress, context.plan
    progress.phase, progress.found = f"computing the basis ({engine})", 0
    index = {monomer.name: m for m, monomer in enumerate(network.ordered)}
    solved: dict[Hashable, Packed] = {}
    parts: list[Placed] = []
    count, effort = 0, Effort(context, most_bytes * PAIRS_A_BYTE if most_bytes else math.inf)
    for group in connected(network, network.ordered):
        part = Part.of(network, group, weak)
        # Another program gets the part as it is, so that it is a check on all of this one.
        uncounted = System((None,) * len(group), part.system.rows, part.system.penalties)
        alike = Alike(uncounted, math.inf if external else 2)
        system, members = alike.system, tuple([tuple([index[part.names[m]] for m in each]) for each in alike.members])
        most = most_bytes and most_bytes // (len(group) + len(system.rows) + len(system.penalties))
        shape, completion = (len(members), system.rows, system.penalties), None
        try:
            context.check()
            if shape not in solved and external:
                with running(context, plan.external):
                    solved[shape] = external(system, context)
            elif shape not in solved:
                if most is not None and most < len(group):
                    raise too_many(most)
                rows, generators = spans.get(part.names, ((), []))
                whole, side = not system.penalties and caps == UNCAPPED and most is None, None
                if generators and whole and rows == uncounted.rows:
                    racing = _triangulating(system, map(alike.merging, generators), context.budget)
                    side = Racer(plan.triangulation, racing)
                completion = Completion(system, sharing(context, side), effort, caps=caps, counting=True, most=most)
                solved[shape] = beside(context, (plan.completion, completion.run), side)
        except Stopped as stop:
            if completion:
                parts.append(Placed(members, completion.proven(), caps.types))
            raise PartlyFound(stop, Found(tuple(index), engine, tuple(parts))) from None
        parts.append(placed := Placed(members, solved[shape], caps.types))
        if most is not None and not placed.plain and placed.count > most:
            raise too_many(most)
        progress.found = count = count + placed.count
    return Found(tuple(index), engine, tuple(parts))


def _triangulating(system: System, generators: Iterable[Vector], budget: Budget) -> Resumable[Packed]:
    """It races the completion, as each can take exponentially longer than the other."""
    from tbnlang.solve.basis.triangulation import by_triangulation  # most sessions design nothing

    basis = yield from by_triangulation(system, list(dict.fromkeys(generators)))
    return Packed.of(system, basis, budget).ordered(budget)
