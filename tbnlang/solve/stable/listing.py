"""`stable`, `best` and the `within` queries."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from fractions import Fraction

from tbnlang.model import RIGID, Configuration, Network, SolverError, TbnError, Weights, forbidden
from tbnlang.model.answers import Configurations
from tbnlang.model.condition import Condition, Measure, Number, atoms, fix, holds, mentioned
from tbnlang.runtime.budget import Stopped
from tbnlang.solve.context import Context
from tbnlang.solve.problem import Problem
from tbnlang.solve.split import find_split
from tbnlang.solve.stable.cases import Cases
from tbnlang.solve.stable.factors import Factor, Level, combinations, solve_parts, total, witness
from tbnlang.solve.stable.gap import cheapest_local
from tbnlang.solve.stable.methods import Solver
from tbnlang.solve.stable.sides import simplified
from tbnlang.solve.system import Part

_SORTED_AFTER_A_STOP = 20_000  # sorting more would keep the user waiting after the time is up


class Listing:
    """One query. Its methods fill in the answer as they go, so that a stop at any point leaves a true one."""

    def __init__(
        self,
        solver: Solver,
        query: str,
        condition: Condition,
        limit: int | None,
        count_only: bool,
        on_found: Callable[[Configuration], None] = lambda _: None,
    ) -> None:
        self._solver, self._limit, self._count_only, self._on_found = solver, limit, count_only, on_found
        self._condition = simplified(condition, solver.network)
        self._stable: list[Factor] = []
        self._searching: list[Factor] = []
        self._found: list[Configuration] = []
        self._answer = Configurations(
            query=query,
            network=solver.network,
            weights=solver.weights,
            conditional=condition is not True,
            listed=not count_only,
        )

    def stable(self) -> Configurations:
        """A condition that no stable configuration meets gets the distance of the nearest that does."""
        try:
            if (factors := self._among_stable()) is not None:
                self._take([factors])
            else:
                self._note(optimal=True)
                beyond = self._beyond_stable(self._solver if self._solver.method != "basis" else self._by("auto"))
                if beyond is not None:
                    self._note(nearest=witness(self._solver, beyond), distance=self._distance(beyond))
        except Stopped as stop:
            self._note(stopped=stop.reason)
        return self._finish()

    def best(self) -> Configurations:
        if self._solver.method == "basis" and self._condition is not True:
            raise _not_by_basis("the best configuration under a condition")
        try:
            factors = self._among_stable()
            factors = self._beyond_stable(self._solver) if factors is None else factors
            if factors is not None:
                self._take([factors])
            self._note(optimal=True)
        except Stopped as stop:
            self._note(stopped=stop.reason)
        return self._finish()

    def within(self, distance: int | None, local: bool) -> Configurations:
        """Without a distance, every configuration of a finite network."""
        if self._solver.method == "basis" and not local:
            raise _not_by_basis("a saturated configuration")
        self._note(within=distance)
        try:
            self._solve_stable()
            self._take(self._levels(distance, local))
            self._note(optimal=True)
        except Stopped as stop:
            self._note(stopped=stop.reason)
        return self._finish()

    def example(self, beyond_stable: bool) -> Configuration | None:
        """One lowest configuration that meets the condition, without looking for a second. Raises Stopped."""
        factors = self._among_stable()
        if factors is None and beyond_stable:
            factors = self._beyond_stable(self._solver)
        if factors is None or (found := witness(self._solver, factors)) is None:
            return None
        self._keep(found)
        return found

    def distance_of(self, configuration: Configuration) -> Fraction:
        """How far above stable it is, once a query has run."""
        return configuration.energy(self._solver.weights) - self._energy(self._stable)

    def _by(self, method: str) -> Solver:
        return replace(self._solver, method=method)

    def _note(self, **facts: object) -> None:
        self._answer = replace(self._answer, **facts)  # type: ignore[arg-type]

    def _energy(self, factors: list[Factor]) -> Fraction:
        return self._solver.weights.energy(sum(factor.level.cost for factor in factors))

    def _distance(self, factors: list[Factor]) -> Fraction:
        return self._energy(factors) - self._energy(self._stable)

    def _solve_stable(self) -> None:
        if self._solver.method == "basis" and not self._solver.weights.rigid:
            raise _not_by_basis("a configuration under a weight")
        self._searching = self._stable
        solve_parts(self._solver, self._stable)
        self._note(stable_energy=self._energy(self._stable))

    def _joined(
        self, solver: Solver, names: set[str] | None, condition: Condition, distance: int | None
    ) -> list[Factor]:
        """The parts that hold any of `names` (None for all) as one part under the condition, then the others.

        A stable configuration is stable in each part, so parts that the condition does not name stay independent.
        """
        network = solver.network
        touched = [f for f in self._stable if names is None or not names.isdisjoint(f.part.names)]
        wanted = None if names is None else names.union(*(factor.part.names for factor in touched))
        part = solver.part([m for m in network.present if wanted is None or m.name in wanted])
        start = witness(solver, touched)
        stable = tuple(sorted((part.vector(polymer), n) for polymer, n in start.bound)) if start else ()
        level = Level(Problem.within(part.system), Cases(solver, part, condition, stable, distance))
        others = [] if names is None else [f for f in self._stable if names.isdisjoint(f.part.names)]
        return [Factor(part, level), *others]

    def _lowest(self, factors: list[Factor]) -> list[Factor] | None:
        self._solver.context.progress.phase = "meeting the condition"
        self._searching = factors
        cost = factors[0].level.search.lowest()
        factors[0].level.cost = cost or 0
        return None if cost is None else factors

    def _among_stable(self) -> list[Factor] | None:
        self._solve_stable()
        solver, least = self._solver, self._energy(self._stable)

        def constant(measure: Measure) -> Number | None:
            if measure.kind == "energy" or (measure.kind == "merges" and solver.weights.rigid):
                return least
            if measure.kind == "polymers" and solver.weights.rigid:
                return sum(int(monomer.count) for monomer in solver.network.monomers) - least
            return None

        condition = fix(self._condition, constant)
        if isinstance(condition, bool):
            return self._stable if condition else None
        everywhere = any(not measure.polymer.monomers for atom in atoms(condition) for measure, _ in atom.terms)
        return self._lowest(self._joined(solver, None if everywhere else mentioned(condition), condition, 0))

    def _beyond_stable(self, solver: Solver) -> list[Factor] | None:
        """Above stable, monomers of any two parts can share a polymer, so the network is taken whole."""
        return self._lowest(self._joined(solver, None, self._condition, None))

    def _levels(self, distance: int | None, local: bool) -> Iterator[list[Factor]]:
        solver = replace(self._solver, local=local and self._solver.method in ("auto", "basis"))
        system = solver.part(solver.network.present).system
        if local or None not in system.counts:
            ceiling = Problem.within(system, 0 if local else sum(system.finite.values())).most_cost
            distance = ceiling if distance is None else min(distance, ceiling)
        else:
            ceiling = None
        if distance is None:
            raise TbnError("a network with an infinite count has infinitely many configurations")
        (whole,) = self._joined(solver, None, self._condition, distance)
        problem, cost = whole.level.problem, whole.level.search.lowest()
        top = sum(factor.level.cost for factor in self._stable) + distance * problem.system.per_merge
        top = top if ceiling is None else min(top, ceiling)
        while cost is not None and cost <= top:
            yield [Factor(whole.part, Level(problem, whole.level.search, cost))]
            cost += 1
            if solver.local and top - cost > 2:  # locally stable costs can lie far apart; a few are sooner tried each
                following = cheapest_local(solver, whole.part, cost, top)
                cost = None if following is None else problem.verified_cost(following)

    def _take(self, levels: Iterable[list[Factor]]) -> None:
        """List or count, lowest level first."""
        solver, answer = self._solver, self._answer
        sifting = answer.query == "local" and solver.method not in ("auto", "basis")
        for factors in levels:
            solver.context.progress.phase = "counting" if self._count_only else "listing"
            solver.context.progress.bound = f"energy {self._energy(factors)}"
            with closing(combinations(solver, factors)) as coming:
                for configuration in coming:
                    if sifting and self._splits(factors[0].part, configuration):
                        continue
                    if self._answer.merges is None:
                        self._note(merges=configuration.merges, energy=self._energy(factors), optimal=True)
                        self._note(distance=self._distance(factors))
                    if self._count_only and not sifting:
                        self._note(count=self._answer.count + total(factors))
                        break
                    if self._count_only:
                        self._note(count=self._answer.count + 1)
                    elif len(self._found) == self._limit:
                        self._note(stopped="limit")
                        return
                    else:
                        self._keep(configuration)

    def _splits(self, whole: Part, configuration: Configuration) -> bool:
        context = self._solver.context
        return any(find_split(whole.system, whole.vector(polymer), context) for polymer, _ in configuration.bound)

    def _keep(self, configuration: Configuration) -> None:
        if not holds(self._condition, configuration, self._solver.weights):
            raise SolverError("a solver returned a configuration that does not meet the condition")
        self._found.append(configuration)
        self._solver.context.progress.found = len(self._found)
        self._on_found(configuration)

    def _finish(self) -> Configurations:
        solver, answer, found = self._solver, self._answer, self._found
        if answer.cut_off and not answer.optimal:
            bound = solver.weights.energy(sum(factor.level.search.bound for factor in self._searching))
            self._note(lower_bound=max(bound, answer.stable_energy or bound))
            seen = witness(solver, self._searching) if self._searching else None
            if seen and answer.query in ("stable", "best") and self._is_candidate(seen):
                self._note(merges=seen.merges, energy=seen.energy(solver.weights))
                found += [] if self._count_only else [seen][: self._limit]
        if not answer.cut_off or len(found) <= _SORTED_AFTER_A_STOP:
            in_order(found, solver.weights, several_levels=answer.query in ("saturated", "local"))
        if found:
            self._note(merges=found[0].merges)
        if not self._count_only:
            self._note(configurations=tuple(found), count=len(found))
        return self._answer

    def _is_candidate(self, seen: Configuration) -> bool:
        return not forbidden(seen, self._solver.weights) and holds(self._condition, seen, self._solver.weights)


def in_order(found: list[Configuration], weights: Weights, several_levels: bool) -> None:
    polymers = {id(polymer): polymer for configuration in found for polymer, _ in configuration.bound}
    order = {key: i for i, key in enumerate(sorted({polymer.sort_key for polymer in polymers.values()}))}
    rank = {identity: order[polymer.sort_key] for identity, polymer in polymers.items()}
    found.sort(key=lambda configuration: [(rank[id(polymer)], -n) for polymer, n in configuration.bound])
    if several_levels:
        found.sort(key=lambda c: c.merges if weights.rigid else c.energy(weights))


def _not_by_basis(what: str) -> TbnError:
    return TbnError(
        f"`method = basis` does not apply: {what} can hold polymers outside the basis", "use `method = auto`"
    )


def lowest(network: Network, condition: Condition, context: Context, weights: Weights = RIGID) -> Configuration | None:
    """One lowest configuration that meets the condition, or None if there is none. Raises Stopped."""
    return Listing(Solver(network, context, weights), "best", condition, 1, False).example(beyond_stable=True)
