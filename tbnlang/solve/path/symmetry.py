"""Telling when two states, or two moves from one state, are images of one another under a symmetry.

If the symmetry keeps what a search looks for, the search needs only one of the two.
"""

import random
from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple

from tbnlang.model.condition import Condition
from tbnlang.solve.path import automorphisms
from tbnlang.solve.path.automorphisms import Family
from tbnlang.solve.path.landscape import Census, Change, Landscape
from tbnlang.solve.path.structure import Permutation, Structure
from tbnlang.solve.portfolio import Racer, Resumable, running
from tbnlang.solve.system import Vector

CanonicalForm = frozenset[tuple[Vector, int]]  # the bound polymers of a state, with their copies
Arrangement = list[Permutation]  # symmetries, applied one after another
_Seats = dict[int, tuple[int, int, int]]  # of each monomer: its family, its bundle there, and its place in that

_SALT_BITS = 26  # scores then stay below 2^60, where sums are quick; a tie only leaves two images apart


class Thinned(NamedTuple):
    """Enough of a state to make each of its moves, or an image of it."""

    state: Census
    cells: Mapping[int, int] = {}  # bound monomers with the same number here can be swapped
    followers: Collection[int] = ()  # bound polymers: a move that takes only these is an image of one that does not


class Symmetry:
    """The symmetries of one part that keep some states and a condition, as far as they have been `found`.

    The search for them gets a share of the work of the searches that would use them, so a quick search never pays.
    """

    def __init__(
        self, landscape: Landscape, monomers: list[int], states: Sequence[Census], condition: Condition
    ) -> None:
        self._landscape, self._monomers, self.found = landscape, monomers, False
        self.group: list[Permutation] = []  # none, or a group with the identity first
        self._levels: list[tuple[list[Family], _Seats]] = []
        self._peers: dict[int, int] | None = None  # the first of its set, for each monomer that has peers
        self._kinds: dict[int, int] = {}  # likewise, across bundles too
        self._salts: dict[int, list[int]] = {}
        self._scores: dict[int, list[int]] = {}
        self._turned: list[dict[int, int]] = []
        plan, columns = landscape.plan, [landscape.system.columns[m] for m in monomers]
        self._credit = -plan.automorphisms.delay * sum(map(len, columns))
        self._is_urgent = plan.automorphisms.on and plan.peers_first.suits(repeats=len(columns) - len(set(columns)))
        self._finding = Racer(plan.automorphisms, self._find(states, condition), landscape.meter)
        self._finding.done = not plan.automorphisms.on

    def earn(self, work: int) -> None:
        """Go on looking for symmetries, now that a search has done this much more work."""
        self._credit += work
        while not self._finding.done and self._finding.work * self._finding.method.handicap < self._credit:
            self._advance()

    def hurry(self) -> None:
        """Find the peers now, earned or not. That takes work about in proportion to the size of the part."""
        while self._peers is None and not self._finding.done:
            self._advance()

    def _advance(self) -> None:
        self._finding.advance()
        if self._finding.done:
            self._finding.record(self._landscape.context)

    def form(self, state: Census) -> tuple[CanonicalForm, Arrangement]:
        """An image of a state, and the way there. States that are images of one another mostly get the same."""
        sizes, vectors = self._landscape.sizes, self._landscape.vectors
        bound = [(polymer, n) for polymer, n in state.items() if sizes[polymer] > 1]
        arrangement = []
        if self.group and bound:
            totals = _totals([self._score(p) if n == 1 else [n * s for s in self._score(p)] for p, n in bound])
            turn = totals.index(min(totals))
            arrangement.append(self.group[turn])
            bound = [(self._turn(polymer, turn), n) for polymer, n in bound]
        polymers = [(vectors[polymer], n) for polymer, n in bound]
        for families, seats in self._levels:
            arrangement.append(order := self._sorting(polymers, families, seats))
            polymers = [(_image(polymer, order), n) for polymer, n in polymers]
        return frozenset(polymers), arrangement

    def turned(self, polymers: Sequence[int], monomers: Vector) -> tuple[tuple[int, ...], Vector]:
        """Like `form`, for a few polymers and free monomers, by the rotations alone."""
        totals = _totals([self._score(polymer) for polymer in polymers])
        turn = totals.index(min(totals))
        images = sorted([self._turn(polymer, turn) for polymer in polymers])
        return tuple(images), monomers and _image(monomers, self.group[turn])

    def relates(self, first: Census, second: Census) -> bool:
        """Whether one state is known to be an image of the other."""
        return self.form(first)[0] == self.form(second)[0]

    def carried(self, route: list[Change], source: Arrangement, target: Arrangement) -> list[Change]:
        """The image of a route, under the symmetry between two states that these arrangements give one form."""
        landscape = self._landscape
        for permutation in [*source, *({new: old for old, new in each.items()} for each in reversed(target))]:
            landscape.meter.tick()
            route = [
                tuple((landscape.number(_image(landscape.vectors[polymer], permutation)), n) for polymer, n in change)
                for change in route
            ]
        return route

    def thinned(self, state: Census, most: int) -> Thinned:
        """A state with only `most` of any polymers, or free monomers, that peers make alike.

        Peers that the same polymers hold equally often can be swapped without changing the state. So can polymers
        that differ only in peers which no other polymer holds.
        """
        if self._is_urgent and self._peers is None:
            with running(self._landscape.context, self._landscape.plan.peers_first):
                self.hurry()
        if not self.found:
            return Thinned(state)
        peers, sizes, vectors = self._peers, self._landscape.sizes, self._landscape.vectors
        bound = [polymer for polymer in sorted(state) if sizes[polymer] > 1]
        if not peers:
            return Thinned(state, {}, self._followers(state, bound))
        holders: dict[int, list[tuple[int, int]]] = {}
        for polymer in bound:
            for m, n in vectors[polymer]:
                if m in peers:
                    holders.setdefault(m, []).append((polymer, n))
        met: Counter[Hashable] = Counter()
        kept = state.copy()
        for polymer in bound:
            own = {m: (peers[m], n, state.get(m, 0)) for m, n in vectors[polymer] if len(holders.get(m, ())) == 1}
            shared = tuple(entry for entry in vectors[polymer] if entry[0] not in own)
            met[shape := (state[polymer], shared, *sorted(own.values()))] += 1
            if met[shape] > most:
                for each in (polymer, *own):
                    kept.pop(each, None)
        cells: dict[int, int] = {}
        firsts: dict[Hashable, int] = {}
        for m in sorted(peers.keys() & {*kept, *holders}):
            cell = firsts.setdefault((peers[m], state.get(m, 0), *holders.get(m, ())), m)
            if m in holders:
                cells[m] = cell
            met[cell] += 1
            if met[cell] > most:
                kept.pop(m, None)
        return Thinned(kept, cells, self._followers(state, bound) if kept.keys() >= set(bound) else ())

    def _followers(self, state: Census, bound: list[int]) -> set[int]:
        """The polymers that come from an earlier one by a rotation which leaves the state as it is."""
        followers: set[int] = set()
        totals = _totals([self._score(polymer) for polymer in bound]) if self.group else []
        for turn in range(1, len(totals)):
            if totals[turn] == totals[0] and all(state.get(self._turn(p, turn)) == n for p, n in state.items()):
                followers.update(image for polymer in bound if (image := self._turn(polymer, turn)) > polymer)
        return followers

    def _find(self, states: Sequence[Census], condition: Condition) -> Resumable[None]:
        landscape, monomers = self._landscape, self._monomers
        structure = Structure(landscape, monomers, states, condition)
        colours = yield from structure.colours()
        sets = yield from automorphisms.peers(structure, colours, [landscape.system.columns[m] for m in monomers])
        self._adopt([[(node,) for node in members] for members in sets if len(members) > 1])
        self._peers = self._kinds.copy()
        yield
        if families := (yield from automorphisms.families(structure, colours, sets)):
            self._adopt(families)
            return
        group = yield from automorphisms.group(
            structure, colours, sets, landscape.plan.automorphisms.allowance, landscape.meter
        )
        if len(group) > 1:
            self.group = [{monomers[old]: monomers[new] for old, new in each.items()} for each in group]
            self._turned, self.found = [{} for _ in group], True
            rng = random.Random(0)
            salts = {m: rng.getrandbits(_SALT_BITS) for m in monomers}
            for m in monomers:
                self._salts[m] = [salts[self._kinds.get(each[m], each[m])] for each in self.group]

    def _adopt(self, found: Iterable[Family]) -> None:
        families = [[tuple(self._monomers[node] for node in bundle) for bundle in family] for family in found]
        seats = {
            m: (f, b, place)
            for f, family in enumerate(families)
            for b, bundle in enumerate(family)
            for place, m in enumerate(bundle)
        }
        firsts = {m: families[f][0][place] for m, (f, _, place) in seats.items()}
        self._kinds |= {m: self._kinds.get(first, first) for m, first in firsts.items()}
        if families:
            self._levels.append((families, seats))
            self.found = True

    def _sorting(self, polymers: list[tuple[Vector, int]], families: list[Family], seats: _Seats) -> Permutation:
        """The symmetry that brings the bound bundles to the front of their families, sorted by what holds them."""
        kinds = self._kinds
        ranked = sorted(polymers, key=lambda item: (item[1], sorted([(kinds.get(m, m), n) for m, n in item[0]])))
        uses: dict[int, dict[int, list[tuple[int, int, int]]]] = {}
        for rank, (polymer, _) in enumerate(ranked):
            for m, n in polymer:
                if m in seats:
                    f, b, place = seats[m]
                    uses.setdefault(f, {}).setdefault(b, []).append((rank, place, n))
        permutation: Permutation = {}
        for f, used in uses.items():
            moves = [(old, new) for new, old in enumerate(sorted(used, key=lambda b: sorted(used[b])))]
            displaced = [b for b in range(len(used)) if b not in used]
            moves += zip(displaced, (b for b in used if b >= len(used)), strict=True)
            for old, new in moves:
                if old != new:
                    permutation.update(zip(families[f][old], families[f][new], strict=True))
        return permutation

    def _score(self, polymer: int) -> list[int]:
        """A scrambled number for each rotation of a polymer, the same whichever peers it holds."""
        if polymer not in self._scores:
            salts = ([n * salt for salt in self._salts[m]] for m, n in self._landscape.vectors[polymer])
            self._scores[polymer] = [(sum(each) % (1 << _SALT_BITS)) ** 2 for each in zip(*salts, strict=True)]
        return self._scores[polymer]

    def _turn(self, polymer: int, turn: int) -> int:
        images = self._turned[turn]
        if polymer not in images:
            images[polymer] = self._landscape.number(_image(self._landscape.vectors[polymer], self.group[turn]))
        return images[polymer]


def _totals(scores: list[list[int]]) -> list[int]:
    return list(map(sum, zip(*scores, strict=True)))


def _image(polymer: Vector, permutation: Permutation) -> Vector:
    return tuple(sorted([(permutation.get(m, m), n) for m, n in polymer])) if permutation else polymer
