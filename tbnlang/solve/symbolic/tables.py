"""The rows that have a configuration over a pool: variable elimination, with a set of rows in each entry."""

from collections.abc import Sequence
from dataclasses import replace

from tbnlang.runtime.route import GaveUp
from tbnlang.solve.context import Context
from tbnlang.solve.enumeration.elimination import Semiring, VariableElimination
from tbnlang.solve.enumeration.equations import PoolEquations
from tbnlang.solve.plan import FREE_COLUMNS
from tbnlang.solve.problem import SideConstraint
from tbnlang.solve.symbolic.diagrams import ALL, NONE, Diagrams, Rows
from tbnlang.solve.symbolic.pools import Pool

_DIAGRAM_STEPS = 5  # for each step of the elimination, which in a tree of gates takes about that many
_ROUNDING = 4  # all that rounding has done to the duals of the listed monomers is under the slack over this


class Tables:
    """The eliminations over one pool. Each gives up after `steps` for each column."""

    def __init__(self, pool: Pool, diagrams: Diagrams, context: Context) -> None:
        self._pool, self._diagrams, self._context = pool, diagrams, context
        self._stable: dict[int, Rows] | None = None
        self._tried = 0

    def covered(self, steps: int) -> Rows:
        """The rows whose stable configurations are in the pool."""
        if self._stable is None:
            if steps <= self._tried:
                raise GaveUp("its tables were too large already")
            stable, lower, self._tried = {}, NONE, steps
            for spent, rows in sorted(self._ways((), steps).items()):
                stable[spent], lower = self._diagrams.both(rows, -lower), self._diagrams.either(rows, lower)
            self._stable = stable
        return self._diagrams.both(self._pool.relaxation.scope, self._diagrams.any_of(self._stable.values()))

    def meeting(self, sides: Sequence[SideConstraint], steps: int) -> Rows:
        """Those of them in which a stable one meets these constraints."""
        covered, both = self.covered(steps), self._diagrams.both
        assert self._stable is not None
        found = (both(rows, self._stable.get(spent, NONE)) for spent, rows in self._ways(sides, steps).items())
        return both(covered, self._diagrams.any_of(found))

    def _ways(self, sides: Sequence[SideConstraint], steps: int) -> dict[int, Rows]:
        """The rows that have a configuration, by the sum of its reduced costs."""
        (equations, guards), diagrams = self._equations(sides), self._diagrams

        def adding(rows: Rows, column: int, copies: int) -> Rows:
            return diagrams.both(rows, guards[column][bool(copies)]) if column in guards else rows

        semiring = Semiring(ALL, adding, diagrams.both, diagrams.either)
        running = (elimination := VariableElimination(equations, semiring, self._context.budget)).run()
        most = steps * (len(equations.columns) + FREE_COLUMNS)
        with diagrams.allowing(_DIAGRAM_STEPS * most):
            while elimination.steps < most:
                self._context.check()
                try:
                    next(running)
                except StopIteration as end:
                    ways: dict[int, Rows] = end.value
                    return ways
        raise GaveUp("its tables grew too large")

    def _equations(self, sides: Sequence[SideConstraint]) -> tuple[PoolEquations, dict[int, tuple[Rows, Rows]]]:
        """With the rows in which a column can have no copy, and those in which it can have some.

        A listed monomer gets one more column, which takes up all of it where it is absent. One that cannot run out has
        no equation, so it is asked for by each of its polymers.
        """
        pool, listed = self._pool, self._pool.relaxation.listed
        problem = replace(pool.duals.problem, sides=tuple(sides))
        duals = replace(pool.duals, problem=problem, sides=(0,) * len(sides))
        equations = PoolEquations.within(problem, pool.reduced, duals, pool.slack).presolved
        columns, totals = list(equations.columns), list(equations.totals)
        reduced, most = list(equations.reduced), list(equations.most)
        counted = {m: problem.row_of[m] for m in listed if m in problem.row_of and totals[problem.row_of[m]]}
        guards = {}
        for c, polymer in enumerate(equations.polymers):
            if ample := [listed[m] for m, _ in polymer if m in listed and m not in counted]:
                guards[c] = ALL, self._diagrams.all_of(ample)
        for m, r in counted.items():
            # The rounding in this dual would give each row sums of its own. Making up for it lets them share entries.
            off = (duals.monomers[m] * totals[r] + duals.scale // 2) % duals.scale - duals.scale // 2
            off *= abs(off) * len(counted) * _ROUNDING < pool.slack
            guards[len(columns)] = listed[m], -listed[m]
            columns += [((r, totals[r]), (len(totals), 1)), ((len(totals), 1),)]
            totals += [1]
            reduced += max(-off, 0), max(off, 0)
            most += 1, 1
        return replace(equations, columns=columns, totals=totals, reduced=reduced, most=most), guards
