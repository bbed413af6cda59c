"""Whether merges alone lead from a state to a configuration that meets a condition.

The search visits only configurations with nothing to loosen, but `together(M, N)` or `merges >= 5` may hold in none
of those. Trying all merges would be hopeless, so each step tries only a set of which any solution has to take one.
"""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from itertools import combinations_with_replacement, product

from tbnlang.model import INF, Configuration, Weights
from tbnlang.model.condition import AllOf, AtLeast, Condition, Measure, Not, Number, atoms, fix, mentioned
from tbnlang.solve.path.landscape import MANY, Census, Change, Landscape, changed
from tbnlang.solve.path.search import Finish, Margin, Route
from tbnlang.solve.path.symmetry import CanonicalForm, Symmetry
from tbnlang.solve.system import Vector

Aim = tuple[str, Vector]  # a measure, `copies` or `holding`, with its polymer
Pairs = list[tuple[int, int, Aim | None]]  # merges, each with the measure that its result is being built up for
_Probe = Callable[[Census, int, int], Pairs | None]  # of a state, merges and energy: None if met, or the merges to try


def fewest_steps(condition: Condition, start: Configuration, weights: Weights, wanted: bool = True) -> int:
    """A lower bound on the length of a path, since a step changes a count by at most 2 and the merges by 1."""
    if isinstance(condition, Not):
        return fewest_steps(condition.part, start, weights, not wanted)
    if isinstance(condition, AllOf):
        return (max if wanted else min)(fewest_steps(part, start, weights, wanted) for part in condition.parts)
    if isinstance(condition, bool) or any(m.kind == "energy" and not weights.rigid for m, _ in condition.terms):
        return 0
    values = [(measure.of(start, weights), factor) for measure, factor in condition.terms]
    pace = sum(abs(factor) * (2 if measure.polymer.size else 1) for measure, factor in condition.terms)
    if not pace or any(value == INF for value, _ in values):
        return 0
    short = condition.bound - sum(Fraction(value) * factor for value, factor in values)
    return max((short if wanted else -short) // pace, 0)


class Goal:
    """A condition, compiled for one landscape."""

    def __init__(self, landscape: Landscape, condition: Condition) -> None:
        self.landscape = landscape
        self.condition = varying = fix(condition, self._constant)
        measures = [measure for atom in atoms(varying) for measure, _ in atom.terms]
        self.monomers = {landscape.part.index[name] for name in mentioned(varying)}
        # Whether the parts that it does not mention serve it best at their lowest.
        self.is_local = landscape.weights.rigid or all(measure.kind == "holding" for measure in measures)
        self._total = sum(landscape.system.finite.values())
        self._test = self._compile(varying, True)
        self._views: dict[int, dict[int, int]] = {}

    def _constant(self, measure: Measure) -> Number | None:
        part, polymer = self.landscape.part, measure.polymer
        if measure.kind == "polymers":
            return INF if None in part.system.counts else None
        if any(name not in part.index for name, _ in polymer.monomers):
            return 0
        return INF if polymer.size == 1 and part.system.counts[part.vector(polymer)[0][0]] is None else None

    def is_met(self, state: Census) -> bool:
        return self._test(state, self._merges(state.items()), self.landscape.energy(state.items())) is None

    def finish(self, others: list[tuple[int, int]], ceiling: int, margin: Margin, symmetry: Symmetry) -> Finish:
        """The last steps from a state of one part, when the other parts hold these polymers.

        A count of MANY is taken as whatever suits the condition best. The symmetry keeps the condition.
        """
        landscape = self.landscape
        other_merges, other_energy = self._merges(others), landscape.energy(others)

        def finish(state: Census, energy: int) -> Route | None:
            merges = other_merges + (energy if landscape.weights.rigid else self._merges(state.items()))
            # A merge takes two polymers, and one more merge shows that the room is what ran out.
            state = state | dict(others[: 2 * ((ceiling - energy) // landscape.unit + 1)])
            stack: list[tuple[Census, int, int, Change, Aim | None]] = [(state, energy, 0, (), None)]
            route: Route = []
            seen = set()
            forms: set[CanonicalForm] = set()
            while stack:
                landscape.meter.tick()
                state, energy, depth, step, aim = stack.pop()
                route[depth:] = [step]
                pairs = self._test(state, merges + depth, other_energy + energy)
                if pairs is None:
                    return route[1:]
                if pairs and aim and not self._counted(built := [step[-1][0]], aim):
                    pairs = self._growing(built, state, aim)  # one polymer is finished before the next is begun
                elif pairs:
                    symmetry.earn(len(pairs))
                    if depth and symmetry.found and MANY not in state.values():
                        if (form := symmetry.form(state)[0]) in forms:
                            continue
                        forms.add(form)
                for first, second, aim in reversed(pairs):
                    if first == second and state[first] == 1:
                        continue
                    step = landscape.merge(first, second)
                    if (higher := energy + landscape.energy(step)) > ceiling:
                        margin.note(higher - ceiling)
                        continue
                    after = changed(state, step)
                    if (key := (frozenset(after.items()), aim, aim and step[-1])) not in seen:
                        seen.add(key)
                        stack.append((after, higher, depth + 1, step, aim))
            return None

        return finish

    def _merges(self, polymers: Iterable[tuple[int, int]]) -> int:
        sizes = self.landscape.sizes
        return sum((sizes[polymer] - 1) * n for polymer, n in polymers)

    def _compile(self, condition: Condition, wanted: bool) -> _Probe:
        if isinstance(condition, Not):
            return self._compile(condition.part, not wanted)
        if isinstance(condition, AtLeast):
            return self._inequality(condition, wanted)
        if not isinstance(condition, AllOf):
            return lambda *_: None if condition == wanted else []
        tests = [self._compile(part, wanted) for part in condition.parts]

        def combined(state: Census, merges: int, energy: int) -> Pairs | None:
            failed = [pairs for test in tests if (pairs := test(state, merges, energy)) is not None]
            if wanted:  # every part has to be mended, so the one with the fewest ways will do
                return min(failed, key=len, default=None)
            return [pair for pairs in failed for pair in pairs] if len(failed) == len(tests) else None

        return combined

    def _inequality(self, atom: AtLeast, wanted: bool) -> _Probe:
        sign = 1 if wanted else -1
        exact = [(m, c / self.landscape.unit if m.kind == "energy" else c) for m, c in atom.terms if c]
        scale = sign * math.lcm(atom.bound.denominator, *(c.denominator for _, c in exact))
        terms = [((m.kind, self.landscape.part.vector(m.polymer)), int(c * scale)) for m, c in exact]
        least = int(atom.bound * scale) + (atom.strict == wanted)

        def test(state: Census, merges: int, energy: int) -> Pairs | None:
            whole = {"merges": merges, "energy": energy, "polymers": self._total - merges}
            total = 0
            for aim, factor in terms:
                counts = [whole[aim[0]]] if aim[0] in whole else [state[p] for p in self._counted(state, aim)]
                if factor > 0 and MANY in counts:
                    return None
                total += factor * sum(n for n in counts if n != MANY)
            if total >= least:
                return None
            return [pair for aim, factor in terms for pair in self._moving(state, aim, factor > 0)]

        return test

    def _view(self, polymer: int) -> dict[int, int]:
        """The mentioned monomers of a polymer, with -1 standing for all others."""
        if polymer not in self._views:
            entries = self.landscape.vectors[polymer]
            self._views[polymer] = dict((m, n) if m in self.monomers else (-1, 1) for m, n in entries)
        return self._views[polymer]

    def _counted(self, polymers: Iterable[int], aim: Aim) -> list[int]:
        kind, pattern = aim
        if kind == "copies":
            return [p for p in polymers if self.landscape.vectors[p] == pattern]
        holding = (p for p in polymers if pattern[0][0] in self._view(p))
        return [p for p in holding if all(self._view(p).get(m, 0) >= n for m, n in pattern)]

    def _moving(self, state: Census, aim: Aim, up: bool) -> Pairs:
        """Merges of which one has to be taken for a measure to go up, or down."""
        kind = aim[0]
        pairs: Iterable[tuple[int, int]]
        if kind not in ("copies", "holding"):
            pairs = () if up == (kind == "polymers") else combinations_with_replacement(self._kinds(state), 2)
        elif up:
            return self._growing(state, state, aim)
        elif kind == "holding":
            pairs = combinations_with_replacement(self._counted(state, aim), 2)
        else:
            pairs = product(self._counted(state, aim), self._kinds(state))
        return [(first, second, None) for first, second in pairs]

    def _growing(self, seeds: Iterable[int], state: Census, aim: Aim) -> Pairs:
        """The merges that give a seed with the aim's first monomer the next one that it lacks."""
        pairs: Pairs = []
        for piece in self._pieces(seeds, aim, aim[1][0][0]):
            lacking = next(m for m, n in aim[1] if self._view(piece).get(m, 0) < n)
            pairs += [(piece, other, aim) for other in self._pieces(state, aim, lacking)]
        return pairs

    def _pieces(self, polymers: Iterable[int], aim: Aim, monomer: int) -> list[int]:
        """The polymers with a monomer that a measure does not count, but that can be part of one that it does."""
        pieces = [p for p in polymers if monomer in self._view(p) and not self._counted([p], aim)]
        if aim[0] == "holding":
            return pieces
        most = dict(aim[1])
        return [p for p in pieces if all(n <= most.get(m, 0) for m, n in self._view(p).items())]

    def _kinds(self, state: Census) -> list[int]:
        """Two polymers of each kind that the condition can tell apart: all that one merge takes.

        Under a weight, bonds tell all apart.
        """
        if not self.landscape.weights.rigid:
            return list(state)
        kinds: dict[tuple[frozenset[tuple[int, int]], bool], list[int]] = {}
        for polymer in state:
            kinds.setdefault((frozenset(self._view(polymer).items()), state[polymer] == MANY), []).append(polymer)
        return [polymer for alike in kinds.values() for polymer in alike[: 1 if state[alike[0]] > 1 else 2]]
