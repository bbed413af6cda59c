"""Whether merges alone lead from a state to a configuration that meets a condition.

The search visits only configurations with nothing to loosen, but `together(M, N)` or `merges >= 5` may hold in none
of those. Trying all merges would be hopeless, so each step tries only a set of which any solution has to take one.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from itertools import combinations_with_replacement, product

from tbnlang.model.condition import AllOf, AtLeast, Condition, Measure, Not, Number, atoms, fix, mentioned
from tbnlang.model.network import INF
from tbnlang.solve.path.landscape import Landscape, State, changed
from tbnlang.solve.path.search import Finish, Margin, Route

Pairs = list[tuple[int, int]]
Test = Callable[[State, int, int], Pairs | None]  # of a state, merges and energy: None if met, or the merges to try


class Goal:
    """A condition, compiled for one landscape."""

    def __init__(self, landscape: Landscape, condition: Condition) -> None:
        self.landscape, self.condition = landscape, condition
        varying = fix(condition, self._constant)
        measures = [measure for atom in atoms(varying) for measure, _ in atom.terms]
        self.monomers = {landscape.part.index[name] for name in mentioned(varying)}
        # Whether the parts that it does not mention serve it best at their lowest.
        self.is_local = landscape.weight is None or all(measure.kind == "holding" for measure in measures)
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

    def is_met(self, state: State) -> bool:
        return self._test(state, self._merges(state.items()), self.landscape.energy(state.items())) is None

    def finish(self, others: list[tuple[int, int]], margin: Margin) -> Finish:
        """The last steps from a state of one part, when the other parts hold these polymers."""
        landscape = self.landscape
        other_merges, other_energy = self._merges(others), landscape.energy(others)

        def finish(state: State, slack: int) -> Route | None:
            merges = other_merges + self._merges(state.items())
            energy = other_energy + landscape.energy(state.items())
            ceiling = energy + slack
            # A merge takes two polymers, and one more shows that the slack is what ran out.
            state = state | dict(others[: 2 * (slack // landscape.unit) + 2])
            stack: list[tuple[State, int, Route]] = [(state, energy, [])]
            seen = set()
            while stack:
                landscape.budget.check()
                state, energy, route = stack.pop()
                pairs = self._test(state, merges + len(route), energy)
                if pairs is None:
                    return route
                for first, second in reversed(pairs):
                    if first == second and state[first] == 1:
                        continue
                    step = landscape.merge(first, second)
                    if (higher := energy + landscape.energy(step)) > ceiling:
                        margin.note(higher - ceiling)
                    elif (key := frozenset((after := changed(state, step)).items())) not in seen:
                        seen.add(key)
                        stack.append((after, higher, [*route, step]))
            return None

        return finish

    def _merges(self, polymers: Iterable[tuple[int, int]]) -> int:
        sizes = self.landscape.sizes
        return sum((sizes[polymer] - 1) * n for polymer, n in polymers)

    def _compile(self, condition: Condition, wanted: bool) -> Test:
        if isinstance(condition, Not):
            return self._compile(condition.part, not wanted)
        if isinstance(condition, AtLeast):
            return self._inequality(condition, wanted)
        if not isinstance(condition, AllOf):
            return lambda *_: None if condition == wanted else []
        tests = [self._compile(part, wanted) for part in condition.parts]

        def combined(state: State, merges: int, energy: int) -> Pairs | None:
            failed = [pairs for test in tests if (pairs := test(state, merges, energy)) is not None]
            if wanted:  # every part has to be mended, so the one with the fewest ways will do
                return min(failed, key=len, default=None)
            return [pair for pairs in failed for pair in pairs] if len(failed) == len(tests) else None

        return combined

    def _inequality(self, atom: AtLeast, wanted: bool) -> Test:
        sign = 1 if wanted else -1
        exact = [(m, c / self.landscape.unit if m.kind == "energy" else c) for m, c in atom.terms if c]
        scale = sign * math.lcm(atom.bound.denominator, *(c.denominator for _, c in exact))
        terms = [(m.kind, dict(self.landscape.part.vector(m.polymer)), int(c * scale)) for m, c in exact]
        least = int(atom.bound * scale) + (atom.strict == wanted)

        def test(state: State, merges: int, energy: int) -> Pairs | None:
            whole = {"merges": merges, "energy": energy, "polymers": self._total - merges}
            total = sum(
                factor * (whole[kind] if kind in whole else sum(state[p] for p in self._counted(state, kind, pattern)))
                for kind, pattern, factor in terms
            )
            if total >= least:
                return None
            return [pair for kind, pattern, factor in terms for pair in self._moving(state, kind, pattern, factor > 0)]

        return test

    def _view(self, polymer: int) -> dict[int, int]:
        """The mentioned monomers of a polymer, with -1 standing for all others."""
        if polymer not in self._views:
            entries = self.landscape.vectors[polymer]
            self._views[polymer] = dict((m, n) if m in self.monomers else (-1, 1) for m, n in entries)
        return self._views[polymer]

    def _counted(self, state: State, kind: str, pattern: dict[int, int]) -> list[int]:
        if kind == "copies":
            return [p for p in state if self._view(p) == pattern]
        first = next(iter(pattern))
        holding = (p for p in state if first in self._view(p))
        return [p for p in holding if all(self._view(p).get(m, 0) >= n for m, n in pattern.items())]

    def _moving(self, state: State, kind: str, pattern: dict[int, int], up: bool) -> Pairs:
        """Merges of which one has to be taken for a measure to go up, or down."""
        if kind not in ("copies", "holding"):
            return [] if up == (kind == "polymers") else list(combinations_with_replacement(self._kinds(state), 2))
        counted = self._counted(state, kind, pattern)
        if not up and kind == "holding":
            return list(combinations_with_replacement(counted, 2))
        if not up:
            return list(product(counted, self._kinds(state)))
        pieces = [p for p in state if p not in counted]
        if kind == "copies":
            pieces = [p for p in pieces if all(n <= pattern.get(m, 0) for m, n in self._view(p).items())]
        pairs = []
        first = next(iter(pattern))
        for piece in pieces:
            if first in (view := self._view(piece)):
                lacking = next(m for m, n in pattern.items() if view.get(m, 0) < n)
                pairs += [(piece, other) for other in pieces if lacking in self._view(other)]
        return pairs

    def _kinds(self, state: State) -> list[int]:
        """Two polymers of each kind that the condition can tell apart. Under a weight, bonds tell all apart."""
        if self.landscape.weight is not None:
            return list(state)
        kinds: dict[frozenset[tuple[int, int]], list[int]] = {}
        for polymer in state:
            kinds.setdefault(frozenset(self._view(polymer).items()), []).append(polymer)
        return [polymer for alike in kinds.values() for polymer in alike[: 1 if state[alike[0]] > 1 else 2]]
