"""The questions inside `assert` and `show`, each answered by a solver and kept as evidence."""

from __future__ import annotations

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import cache, partial
from typing import TYPE_CHECKING

from tbnlang.evaluation import options as option_rules
from tbnlang.evaluation.estimates import Estimate, Unknown
from tbnlang.evaluation.evaluator import Evaluator
from tbnlang.evaluation.options import Options
from tbnlang.evaluation.values import Concentration, Value, tidy
from tbnlang.interpreter.queries import Prepared, mixture_for, network_for, solver_for
from tbnlang.model.answers import Answer, Basis, Check, Configurations, Evidence, Gap, Pathway
from tbnlang.model.condition import Condition, atoms, negate
from tbnlang.model.configuration import Configuration
from tbnlang.model.errors import TbnError
from tbnlang.model.network import INF
from tbnlang.model.traces import WIDE
from tbnlang.render.notation import number_text
from tbnlang.solve.basis import Bases
from tbnlang.solve.budget import Budget, Stopped
from tbnlang.syntax import nodes as ast

if TYPE_CHECKING:
    from tbnlang.solve.equilibrium import Solved

_ARGUMENTS = {
    "always": "always(CONDITION)",
    "possibly": "possibly(CONDITION)",
    "distance": "distance(CONDITION)",
    "concentration": "concentration({G, H})",
    "barrier": "barrier(A, B)` or `barrier(A, where CONDITION)",
    "stable": "stable(A)",
    "saturated": "saturated(A)",
    "energy": "energy(A)",
    "gap": "gap",
}


class Questions:
    """One for each statement. A question that is cut off raises Stopped."""

    def __init__(self, options: Options, budget: Budget, bases: Bases) -> None:
        self._options, self._budget, self._bases = options, budget, bases
        self._solved: Solved | None = None
        self._unknowns: dict[int, Unknown] = {}
        self.evidence: list[Evidence] = []
        self.notes: list[str] = []
        self._counted: dict[int, Prepared] = {}

    def add_examples(self) -> None:
        """Give each count one of the things that it counted, as far as there is time."""
        for position, prepared in self._counted.items():
            prepared.count_only, prepared.limit = False, 1
            answer = prepared.run(self._budget)
            assert isinstance(answer, Configurations | Basis)
            for example in answer.polymers if isinstance(answer, Basis) else answer.configurations * answer.optimal:
                self.evidence[position] = replace(self.evidence[position], example=example)

    def __call__(self, evaluator: Evaluator, node: ast.Call | ast.CountOf) -> Value:
        if isinstance(node, ast.CountOf):
            return self._count(evaluator, node)
        function, arguments = node.function.lower(), node.arguments
        labels = [argument.label for argument in arguments]
        if labels not in {"barrier": ([None, None], [None, "where"]), "gap": ([],)}.get(function, ([None],)):
            raise TbnError(f"these are not the arguments of `{function}`", f"write `{_ARGUMENTS[function]}`")
        asked = _asked(node)
        if function == "gap":
            answer = self._run(evaluator, ast.Query(node.span, "gap"))
            assert isinstance(answer, Gap)
            return self._keep(asked, INF if answer.gap is None else answer.gap, answer.witness)
        if function == "barrier":
            ends = tuple(argument.value for argument in arguments if not argument.label)
            where = tuple(ast.Clause(a.span, "where", (a.value,)) for a in arguments if a.label)
            answer = self._run(evaluator, ast.Query(node.span, "path", ends, where))
            assert isinstance(answer, Pathway)
            return self._keep(asked, INF if answer.barrier is None else tidy(answer.barrier), answer)
        if function in ("stable", "saturated", "energy"):
            return self._about(evaluator, node, asked)
        if function == "concentration":
            return self._concentration(evaluator, asked, arguments[0].value)
        condition = evaluator.condition(arguments[0].value)
        if function == "distance":
            stable, nearest = self._example(evaluator, True), self._example(evaluator, condition, beyond_stable=True)
            if stable is None or nearest is None:
                return self._keep(asked, INF)
            return self._keep(
                asked, tidy(nearest.energy(self._options.weight) - stable.energy(self._options.weight)), nearest
            )
        if function == "always":
            return self.always(evaluator, asked, condition)
        found = self._example(evaluator, condition)
        # Where none meets the condition, any stable configuration shows what holds instead.
        return self._keep(asked, found is not None, found or self._example(evaluator, True))

    def _about(self, evaluator: Evaluator, node: ast.Call, asked: str) -> Value:
        function, subject = node.function.lower(), node.arguments[0].value
        prepared = self._prepare(evaluator, ast.Query(node.span, "check", (subject,)))
        if function == "energy":
            return self._keep(asked, tidy(prepared.configuration(subject).energy(self._options.weight)))
        if function == "saturated":
            return self._keep(asked, not prepared.configuration(subject).unbound)
        answer = self._answer(prepared)
        assert isinstance(answer, Check)
        return self._keep(asked, bool(answer.stable), answer.better)

    def always(self, evaluator: Evaluator, asked: str, condition: Condition) -> Value:
        counterexample = self._example(evaluator, negate(condition))
        return self._keep(asked, counterexample is None, counterexample)

    def decide(self, evaluator: Evaluator, node: ast.Expression) -> bool:
        """A claim. `merges`, `energy` and `polymers` on their own speak of the stable configurations."""
        condition = evaluator.condition(node)
        if isinstance(condition, bool):
            return condition
        if any(measure.polymer.monomers for atom in atoms(condition) for measure, _ in atom.terms):
            raise node.span.error(
                "this can differ between stable configurations", "put it in `always(…)` or `possibly(…)`"
            )
        return self.always(evaluator, _asked(node), condition) is True

    def _keep(self, asked: str, value: int | Fraction | float, example: Configuration | Pathway | None = None) -> Value:
        self.evidence.append(
            Evidence(asked, str(value).lower() if isinstance(value, bool) else number_text(value), example)
        )
        return value

    def _example(self, evaluator: Evaluator, condition: Condition, beyond_stable: bool = False) -> Configuration | None:
        from tbnlang.solve.stable import Listing

        network = network_for("stable", evaluator.state.network, self._options)
        solver = solver_for(network, self._budget, self._options, self._bases)
        solver = replace(solver, method="auto") if beyond_stable and solver.method == "basis" else solver
        return Listing(solver, "best", condition, 1, False).example(beyond_stable)

    def _run(self, evaluator: Evaluator, query: ast.Query) -> Answer:
        return self._answer(self._prepare(evaluator, query))

    def _prepare(self, evaluator: Evaluator, query: ast.Query) -> Prepared:
        options = option_rules.resolve(vars(self._options), query.options, query.keyword, evaluator)
        prepared = Prepared(query, evaluator, options, self._bases)
        if prepared.ignores_weight:
            self.notes.append(f"`{query.keyword}` is about saturated configurations, so it ignores the weight")
        return prepared

    def _answer(self, prepared: Prepared) -> Answer:
        answer = prepared.run(self._budget)
        if answer.stopped is not None:
            raise Stopped(answer.stopped)
        return answer

    def _count(self, evaluator: Evaluator, node: ast.CountOf) -> Value:
        query = node.query
        counting = replace(query, clauses=(ast.Clause(query.span, "count"), *query.clauses))
        answer = self._answer(prepared := self._prepare(evaluator, counting))
        assert isinstance(answer, Configurations | Basis)
        if answer.count:
            self._counted[len(self.evidence)] = prepared
        return self._keep(_asked(node), answer.count)

    def _concentration(self, evaluator: Evaluator, asked: str, node: ast.Expression) -> Value:
        from tbnlang.solve.equilibrium import SETTLED, equilibrate

        polymer, options = evaluator.polymer([node]), self._options
        if self._solved is None:
            mixture = mixture_for(network_for("equilibrium", evaluator.state.network, options), options)
            self._solved = equilibrate(mixture, self._budget, self._bases)
            if options.max_size is not None:
                self.notes.append(f"the basis was cut at {options.max_size} monomers, so larger polymers are left out")
        if not len(rows := self._solved.matching(polymer, exactly=True)):
            raise node.span.error(
                "this is not a basis polymer, so it has no concentration", "`basis` lists those that are"
            )
        if self._solved.errors[row := int(rows[0])] > SETTLED:
            raise TbnError("the concentrations did not converge, so this cannot be decided", "`equilibrium` shows more")
        molar = self._estimate(self._solved, Fraction(0), {row: Fraction(1)})
        self.evidence.append(Evidence(asked, molar.in_unit(options.unit)))
        return Concentration(molar)

    def _estimate(self, solved: Solved, constant: Fraction, factors: dict[int, Fraction]) -> Estimate:
        """A constant plus multiples of the concentrations in these rows."""

        def rewrite(row: int) -> Estimate | None:
            found = solved.conservation(row, self._budget)
            return None if found is None else self._estimate(solved, *found)

        terms = {}
        for row, factor in factors.items():
            self._budget.check()
            if solved.logs[row] > -INF:
                if row not in self._unknowns:
                    middle = WIDE.exp(Decimal(solved.logs[row]))
                    error = WIDE.multiply(middle, WIDE.subtract(WIDE.exp(Decimal(solved.errors[row])), 1))
                    self._unknowns[row] = Unknown(middle, error, cache(partial(rewrite, row)))
                terms[self._unknowns[row]] = factor
        return Estimate.of(constant, terms, self.notes)


def _asked(node: ast.Expression) -> str:
    return " ".join(node.span.text.split())
