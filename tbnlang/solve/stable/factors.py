"""A network as independent parts, whose configurations combine freely."""

import math
from collections import Counter
from collections.abc import Generator, Sequence
from dataclasses import dataclass, field

from tbnlang.model import Configuration, Polymer, SolverError
from tbnlang.solve.problem import Problem
from tbnlang.solve.stable.methods import Solver
from tbnlang.solve.stable.search import Search, Stream
from tbnlang.solve.system import Part, Partial, System, Vector, connected


@dataclass(eq=False)
class Level:
    """The configurations of one search at one cost. Parts of the same shape share one."""

    problem: Problem
    search: Search
    cost: int = 0
    _listed: list[Partial] = field(default_factory=list)
    _stream: Stream | None = None

    def get(self, i: int) -> Partial | None:
        """The configuration at position i, searching no further than that."""
        self._stream = self._stream or self.search.at(self.cost)
        if i == len(self._listed) and (partial := next(self._stream, None)) is not None:
            if self.problem.verified_cost(partial) != self.cost:
                raise SolverError("a solver returned a configuration of the wrong cost")
            self._listed.append(partial)
        return self._listed[i] if i < len(self._listed) else None

    def close(self) -> None:
        if self._stream is not None:
            self._stream.close()


@dataclass(eq=False)
class Factor:
    """One part of a network, at one level."""

    part: Part
    level: Level
    _polymers: dict[Vector, Polymer] = field(default_factory=dict)

    def named(self, partial: Partial) -> list[tuple[Polymer, int]]:
        for vector, _ in partial:
            if vector not in self._polymers:
                self._polymers[vector] = self.part.polymer(vector)
        return [(self._polymers[vector], copies) for vector, copies in partial]


def solve_parts(solver: Solver, factors: list[Factor]) -> None:
    """Fill `factors` with the parts that have something to bind, each at its least cost. A stop leaves it partial."""
    network, context = solver.network, solver.context
    levels: dict[System, Level] = {}
    for monomers in connected(network, network.present):
        context.check()
        part = solver.part(monomers)
        if part.system.limiting:
            if part.system not in levels:
                problem = Problem.within(part.system)
                levels[part.system] = Level(problem, solver.lent_search(part, problem))
            factors.append(Factor(part, levels[part.system]))
    context.progress.phase = "finding the optimum"
    for level in levels.values():
        cost = level.search.lowest()
        if cost is None:
            raise SolverError("a solver found no configuration, though there always is one")
        level.cost = cost


def assemble(solver: Solver, pieces: Sequence[list[tuple[Polymer, int]]]) -> Configuration:
    bound = [item for piece in pieces for item in piece]
    return Configuration(solver.network, tuple(sorted(bound, key=lambda item: item[0].sort_key)))


def witness(solver: Solver, factors: Sequence[Factor]) -> Configuration | None:
    """The cheapest configuration seen, if every part has one."""
    pieces = [factor.named(partial) for factor in factors if (partial := factor.level.search.witness) is not None]
    return assemble(solver, pieces) if len(pieces) == len(factors) else None


def combinations(solver: Solver, factors: Sequence[Factor]) -> Generator[Configuration, None, None]:
    """Like an odometer, so that a part is searched further only when those before it have run through."""
    positions, pieces = [0] * len(factors), []
    try:
        for factor in factors:
            if (first := factor.level.get(0)) is None:
                return
            pieces.append(factor.named(first))
        firsts, turning = pieces.copy(), list(range(len(factors)))
        while True:
            yield assemble(solver, pieces)
            for i in turning:
                solver.context.check()
                if (partial := factors[i].level.get(positions[i] + 1)) is not None:
                    positions[i], pieces[i] = positions[i] + 1, factors[i].named(partial)
                    break
                positions[i], pieces[i] = 0, firsts[i]
            else:
                return
    finally:
        for factor in factors:
            factor.level.close()


def total(factors: Sequence[Factor]) -> int:
    shared = Counter(factor.level for factor in factors)
    return math.prod(level.search.count(level.cost) ** times for level, times in shared.items())
