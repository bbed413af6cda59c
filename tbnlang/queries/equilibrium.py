"""`equilibrium`: the concentration of each polymer."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from functools import cache, partial
from typing import TYPE_CHECKING

from tbnlang.drawing import lettering
from tbnlang.drawing.captions import Caption, facts, warning
from tbnlang.evaluation.estimates import Estimate, Unknown
from tbnlang.evaluation.options import Options
from tbnlang.evaluation.values import Concentration, Value
from tbnlang.layout.lines import Line, unfinished
from tbnlang.layout.notation import counted, polymer_text
from tbnlang.layout.objects import Facts
from tbnlang.model import INF, Network, TbnError
from tbnlang.model.answers import Equilibrium
from tbnlang.model.traces import WIDE, share
from tbnlang.queries.kind import PAGING, POLYMERS_A_PAGE, Asked, Function, QueryKind, Question, Run, network_in
from tbnlang.queries.topic import MIXTURE, topic
from tbnlang.solve.budget import Budget

if TYPE_CHECKING:
    from tbnlang.solve.equilibrium import Mixture, Solved


def _prepare(asked: Asked[Equilibrium]) -> Run[Equilibrium]:
    filters = [(polymer, False)] if (polymer := asked.containing()) else []
    for line in asked.lines("matching"):
        filters.append((asked.evaluator.polymer([name.value for name in line.arguments]), line.function == "EXACTLY"))

    def run(budget: Budget) -> Equilibrium:
        from tbnlang.solve.equilibrium import list_equilibrium

        mixture = _mixture(asked.network, asked.options)
        answer = list_equilibrium(mixture, budget, asked.bases, filters, asked.limit, asked.count_only)
        if not answer.converged and not answer.cut_off:
            cause = "; the polymers within `max_size` may be unable to hold all monomers" * (
                answer.max_size is not None
            )
            asked.warn(f"not converged: some concentrations are not settled{cause}")
        return answer

    return run


def _mixture(network: Network, options: Options) -> Mixture:
    from tbnlang.solve.equilibrium import Mixture

    g, h = options.penalty_g, options.penalty_h
    penalty = None if g is None and h is None else (float(g or 0), float(h or 0))
    return Mixture(network, float(options.temperature), penalty, options.unit, options.engine, options.max_size)


def _concentration(question: Question) -> Value:
    from tbnlang.solve.equilibrium import SETTLED, equilibrate

    node, options = question.arguments[0].value, question.options
    polymer = question.evaluator.polymer([node])
    if "equilibrium" not in question.memo:
        network = network_in("concentrations", question.evaluator.state.network, options)
        question.memo["equilibrium"] = equilibrate(_mixture(network, options), question.budget, question.bases), {}
        if options.max_size is not None:
            question.notes.append(f"the basis was cut at {options.max_size} monomers, so larger polymers are left out")
    solved, unknowns = question.memo["equilibrium"]
    if not len(rows := solved.matching(polymer, exactly=True)):
        raise node.span.error("this is not a basis polymer, so it has no concentration", "`basis` lists those that are")
    if solved.errors[row := int(rows[0])] > SETTLED:
        raise TbnError("the concentrations did not converge, so this cannot be decided", "`equilibrium` shows more")
    molar = _estimate(question, solved, unknowns, Fraction(0), {row: Fraction(1)})
    question.show(molar.in_unit(options.unit))
    return Concentration(molar)


def _estimate(
    question: Question, solved: Solved, unknowns: dict[int, Unknown], constant: Fraction, factors: dict[int, Fraction]
) -> Estimate:
    """A constant plus multiples of the concentrations in these rows. `unknowns` keeps one for each row."""

    def rewrite(row: int) -> Estimate | None:
        found = solved.conservation(row, question.budget)
        return None if found is None else _estimate(question, solved, unknowns, *found)

    terms = {}
    for row, factor in factors.items():
        question.budget.check()
        if solved.logs[row] > -INF:
            if row not in unknowns:
                middle = WIDE.exp(Decimal(solved.logs[row]))
                error = WIDE.multiply(middle, WIDE.subtract(WIDE.exp(Decimal(solved.errors[row])), 1))
                unknowns[row] = Unknown(middle, error, cache(partial(rewrite, row)))
            terms[unknowns[row]] = factor
    return Estimate.of(constant, terms, question.notes)


def _json(answer: Equilibrium) -> Facts:
    keys = "unit", "temperature", "count", "converged", "residual", "max_size"
    polymers = (
        {"monomers": dict(polymer.monomers), "concentration": amount, "settled": polymer not in answer.unsettled}
        for polymer, amount in answer.polymers[answer.already_shown :]
    )
    return {key: getattr(answer, key) for key in keys}, {"polymers": polymers}


def _gist(answer: Equilibrium) -> str | None:
    if not (answer.polymers and answer.converged):
        return None
    return f"most is {polymer_text(answer.polymers[0][0])} at {answer.polymers[0][1]:.6g} {answer.unit}"


def _text(answer: Equilibrium, _width: int) -> Iterator[Line]:
    if answer.cut_off:
        yield Line("heading", "no concentrations yet")
        yield from unfinished(answer, "for a large network, `max_size` cuts the basis short")
        return
    if not answer.already_shown:
        title = f"equilibrium at {answer.temperature:g} °C, {counted(answer.matching, 'polymer')}"
        yield Line("heading", title) if answer.converged else Line("warning", f"not converged: {title}")
    if answer.polymers:
        yield Line("note", f"{answer.unit:>12}     share")
    for polymer, amount in answer.polymers[answer.already_shown :]:
        figures = f"{amount:>12.6g} {share(amount, answer.total, 100):>8.3g}%"
        yield Line(
            "code", f"{' not settled'.ljust(22) if polymer in answer.unsettled else figures}  {polymer_text(polymer)}"
        )
    if answer.stopped == "limit":
        yield Line("note", f"more exist: {answer.count:,} shown; `more` continues, and `all` lists them all")
    if answer.max_size is not None:
        yield Line(
            "warning", f"the basis was cut: only polymers of up to {counted(answer.max_size, 'monomer')} take part"
        )


def _caption(answer: Equilibrium) -> Caption:
    detail = facts(
        f"{answer.temperature:g} °C",
        counted(max(answer.matching, answer.count), "polymer"),
        answer.total > 0 and answer.converged and f"total {lettering.real(answer.total)} {lettering.name(answer.unit)}",
        not answer.listed and "counted, not listed",
    )
    cut = answer.max_size is not None and f"The basis was cut at {counted(answer.max_size, 'monomer')} a polymer."
    doubts = warning(answer, not answer.converged and "Not converged: some concentrations are not settled.", cut)
    return Caption("Equilibrium concentrations", detail, doubts)


EQUILIBRIUM = QueryKind[Equilibrium](
    help=topic("equilibrium", "the concentration of each polymer",
        "equilibrium [containing MONOMER, ...] [all | count | limit N]",
        "It lists the basis polymers, largest concentration first. The monomers need concentrations, or else "
        "the option `copy`.",
        MIXTURE, "equilibrium",
    ),
    answer=Equilibrium, prepare=_prepare, text=_text, json=_json, caption=_caption,
    figure=lambda answer: answer, gist=_gist,
    clauses=(*PAGING, "containing"), amounts="concentrations", page=POLYMERS_A_PAGE,
    options=("max_size", "temperature", "penalty_g", "penalty_h", "unit"),
    functions=(Function(("concentration({G, H})",), _concentration),),
    blank=lambda options: {"unit": options.unit, "temperature": float(options.temperature)},
)  # fmt: skip
