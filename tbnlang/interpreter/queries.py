"""Turns a query's clauses into a call of a solver."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from tbnlang.evaluation.evaluator import Evaluator
from tbnlang.evaluation.options import Options, applies
from tbnlang.interpreter.allowance import Exhausted
from tbnlang.model import limits
from tbnlang.model.answers import Answer, Basis, Configurations, Equilibrium, Pathway, StopReason
from tbnlang.model.condition import Condition
from tbnlang.model.configuration import Configuration
from tbnlang.model.errors import TbnError
from tbnlang.model.network import INF, Network
from tbnlang.model.polymer import Polymer
from tbnlang.queries.labels import pairings_of
from tbnlang.render.notation import polymer_text
from tbnlang.solve.basis import Bases, list_basis
from tbnlang.solve.budget import Budget
from tbnlang.syntax import nodes as ast

if TYPE_CHECKING:
    from tbnlang.solve.equilibrium import Mixture
    from tbnlang.solve.stable import Solver

CONFIGURATIONS_SHOWN = 20
POLYMERS_SHOWN = 100
_AMOUNT = ("all", "count", "limit")
_FROM_FILES = ("unranked", "pairing", "matching")  # clauses that only a constraints file makes
CLAUSES = {
    "stable": (*_AMOUNT, "where"),
    "best": (*_AMOUNT, "where"),
    "saturated": (*_AMOUNT, "where", "within"),
    "local": (*_AMOUNT, "where", "within"),
    "basis": (*_AMOUNT, "containing", "except"),
    "equilibrium": (*_AMOUNT, "containing"),
    "path": ("where",),
    "check": (),
    "gap": (),
}


class Prepared:
    """A query with its clauses evaluated, so that it can be run, and run again with a higher limit."""

    def __init__(self, node: ast.Query, evaluator: Evaluator, options: Options, bases: Bases) -> None:
        self.keyword, self._node, self._evaluator, self._bases = node.keyword, node, evaluator, bases
        self.options = options if applies("weight", node.keyword) or unranked(node) else replace(options, weight=None)
        self.ignores_weight = self.options.weight != options.weight and node.keyword not in ("basis", "equilibrium")
        self._clauses = _clauses(node)
        self.network = network_for(node.keyword, evaluator.state.network, options)
        self.count_only = "count" in self._clauses
        self.page = POLYMERS_SHOWN if node.keyword in ("basis", "equilibrium") else CONFIGURATIONS_SHOWN
        self.limit = None if self.count_only or "all" in self._clauses else self.page
        if "limit" in self._clauses:
            self.limit = min(evaluator.whole(self._clauses["limit"].values[0], "a limit", least=0), limits.COUNT)
            self.page = self.limit or self.page
        where = self._clauses.get("where")
        self._condition: Condition = evaluator.where(where.values[0]) if where else True
        preparers = {"basis": self._basis, "equilibrium": self._equilibrium, "path": self._path}
        self.run: Callable[[Budget], Answer] = preparers.get(node.keyword, self._stability)()

    def configuration(self, node: ast.Expression) -> Configuration:
        try:
            return Configuration.of(self.network, self._evaluator.polymers(node).copies)
        except TbnError as error:
            raise node.span.locate(error) from None

    def _stability(self) -> Callable[[Budget], Answer]:
        keyword, distance = self.keyword, None
        subject = self.configuration(self._node.subjects[0]) if keyword == "check" else None
        if keyword in ("saturated", "local"):
            if "within" not in self._clauses:
                raise TbnError(f"`{keyword}` needs a distance", f"for example: `{keyword} within 1`")
            (node,) = self._clauses["within"].values
            if self._evaluator.value(node) != INF:
                distance = self._evaluator.whole(node, "a distance", least=0)
        pairings = pairings_of(self._calls("pairing"), self._evaluator.state, self.network)

        def listed(solver: Solver, condition: Condition) -> Configurations:
            from tbnlang.solve.stable import Listing

            listing = Listing(solver, keyword, condition, self.limit, self.count_only)
            if keyword in ("stable", "best"):
                return listing.stable() if keyword == "stable" else listing.best()
            return listing.within(distance, local=keyword == "local")

        def run(budget: Budget) -> Answer:
            from tbnlang.solve import stable

            solver = solver_for(self.network, budget, self.options, self._bases)
            if subject is not None:
                return stable.check(solver, subject)
            if keyword == "gap":
                return stable.gap(solver)
            if pairings:
                return stable.with_pairings(solver, self._condition, pairings, listed)
            return listed(solver, self._condition)

        return run

    def _calls(self, keyword: str) -> list[ast.Call]:
        clause = self._clauses.get(keyword)
        return [value for value in clause.values if isinstance(value, ast.Call)] if clause else []

    def _containing(self) -> Polymer | None:
        clause = self._clauses.get("containing")
        return self._evaluator.polymer(clause.values) if clause else None

    def _basis(self) -> Callable[[Budget], Answer]:
        containing, options = self._containing(), self.options
        excluded: set[Polymer] = set()
        for node in self._clauses["except"].values if "except" in self._clauses else ():
            if self.network.has_concentrations:
                excluded.update(self._evaluator.polymers(node).copies)
            else:
                excluded.update(polymer for polymer, _ in self.configuration(node).polymers)
        return lambda budget: list_basis(
            self.network,
            budget,
            self._bases,
            engine=options.engine,
            max_size=options.max_size,
            containing=containing,
            excluded=frozenset(excluded),
            limit=self.limit,
            count_only=self.count_only,
        )

    def _equilibrium(self) -> Callable[[Budget], Answer]:
        filters = [(polymer, False)] if (polymer := self._containing()) else []
        for line in self._calls("matching"):
            names = [argument.value for argument in line.arguments]
            filters.append((self._evaluator.polymer(names), line.function == "EXACTLY"))

        def run(budget: Budget) -> Answer:
            from tbnlang.solve.equilibrium import list_equilibrium

            mixture = mixture_for(self.network, self.options)
            return list_equilibrium(mixture, budget, self._bases, filters, self.limit, self.count_only)

        return run

    def _path(self) -> Callable[[Budget], Answer]:
        subjects = self._node.subjects
        if len(subjects) + ("where" in self._clauses) != 2:
            raise TbnError("a path has one goal", "write `path A -> B` or `path A -> where CONDITION`")
        start, *goal = ends = [self.configuration(node) for node in subjects]
        for node, end in zip(subjects, ends, strict=True):
            for polymer, site, _ in end.unbound if self.options.weight is None else ():
                raise node.span.error(
                    f"this configuration is not saturated: `{site}` is unbound in `{polymer_text(polymer)}`",
                    "bind it, or allow broken bonds: `with weight = 2`",
                )

        def run(budget: Budget) -> Answer:
            from tbnlang.solve.path import lowest_path

            return lowest_path(start, goal[0] if goal else self._condition, budget, self.options.weight)

        return run


def unanswered(node: ast.Query, network: Network, options: Options, reason: StopReason) -> Answer:
    """For a query that was stopped while its clauses were being evaluated."""
    if node.keyword == "check":  # its answer is about a configuration, and there is none yet
        raise KeyboardInterrupt if reason == "interrupt" else Exhausted(reason)
    if node.keyword == "equilibrium":
        return Equilibrium(
            query="equilibrium",
            network=network,
            stopped=reason,
            unit=options.unit,
            temperature=float(options.temperature),
        )
    kind: type[Answer] = {"basis": Basis, "path": Pathway}.get(node.keyword, Configurations)
    return kind(query=node.keyword, network=network, stopped=reason)


def unranked(node: ast.Query) -> bool:
    """Whether a constraints file made this query, to list all that qualify. It alone has a weight with `saturated`."""
    return any(clause.keyword == "unranked" for clause in node.clauses)


def _clauses(node: ast.Query) -> dict[str, ast.Clause]:
    clauses: dict[str, ast.Clause] = {}
    for clause in node.clauses:
        if clause.keyword not in (*CLAUSES[node.keyword], *_FROM_FILES):
            takes = ", ".join(f"`{keyword}`" for keyword in (*CLAUSES[node.keyword], "with"))
            raise clause.span.error(f"`{node.keyword}` does not take `{clause.keyword}`", f"it takes {takes}")
        if clause.keyword in clauses:
            raise clause.span.error(f"`{clause.keyword}` is given twice")
        if clause.keyword in _AMOUNT and not clauses.keys().isdisjoint(_AMOUNT):
            raise clause.span.error("a query takes only one of `all`, `count` and `limit`")
        clauses[clause.keyword] = clause
    return clauses


def network_for(keyword: str, network: Network, options: Options) -> Network:
    """The network in the kind of amounts that a query needs."""
    if not network.monomers:
        raise TbnError("there are no monomers yet", "declare some, as in `monomer m = {a, b*}`")
    if keyword == "equilibrium" or (keyword == "basis" and network.has_concentrations):
        network = network.with_concentrations(options.copy)
    else:
        network = network.with_counts(options.copy)
    _ = network.flipped  # raises if both sides of a site are infinite
    return network


def solver_for(network: Network, budget: Budget, options: Options, bases: Bases) -> Solver:
    from tbnlang.solve.stable import Solver

    return Solver(network, budget, options.weight, options.method, options.engine, bases)


def mixture_for(network: Network, options: Options) -> Mixture:
    from tbnlang.solve.equilibrium import Mixture

    g, h = options.penalty_g, options.penalty_h
    penalty = None if g is None and h is None else (float(g or 0), float(h or 0))
    return Mixture(network, float(options.temperature), penalty, options.unit, options.engine, options.max_size)


def doubt(answer: Equilibrium) -> str | None:
    """The warning for concentrations that have not converged."""
    if answer.converged or answer.cut_off:
        return None
    cause = "" if answer.max_size is None else "; the polymers within `max_size` may be unable to hold all monomers"
    return f"not converged: some concentrations are not settled{cause}"
