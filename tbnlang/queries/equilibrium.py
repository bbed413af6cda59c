"""`equilibrium`: the concentration of each polymer."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from functools import cache, partial
from itertools import zip_longest
from typing import TYPE_CHECKING

from tbnlang.drawing import lettering
from tbnlang.drawing.captions import Caption, facts, warning
from tbnlang.evaluation.estimates import Estimate, Unknown, order
from tbnlang.evaluation.options import Options
from tbnlang.evaluation.values import Concentration, Value
from tbnlang.layout.lines import Line, unfinished
from tbnlang.layout.notation import caps_text, counted, polymer_text
from tbnlang.layout.objects import Facts, polymer_object
from tbnlang.model import INF, Network, Polymer, TbnError
from tbnlang.model.answers import Equilibrium
from tbnlang.model.readings import Reading
from tbnlang.model.traces import SHARE_DIGITS, WIDE, settled_digits, share, tolerance
from tbnlang.model.units import MOLAR, concentration_text
from tbnlang.queries.kind import POLYMERS_A_PAGE, Asked, Function, QueryKind, Question, Run, network_in
from tbnlang.queries.reading import PAGING
from tbnlang.queries.strengths import bonds_in, ignored
from tbnlang.queries.topic import MIXTURE, topic
from tbnlang.runtime.budget import Stopped
from tbnlang.solve.basis import Bases
from tbnlang.solve.context import Context
from tbnlang.solve.system import Caps

if TYPE_CHECKING:
    from tbnlang.solve.equilibrium import Mixture, Solved
    from tbnlang.solve.equilibrium.solved import Filter

TOO_DENSE = "the tube is so dense that polymers would grow without end; only those that cannot split are counted"


def _prepare(asked: Asked[Equilibrium]) -> Run[Equilibrium]:
    containing, above = asked.request.containing, asked.request.above
    filters = [*([(containing, False)] if containing else []), *asked.request.matching]

    def run(context: Context) -> Equilibrium:
        from tbnlang.solve.equilibrium import list_equilibrium

        amounts = _Estimates(asked.network, asked.options, asked.occasion.bases, context, [])

        def falls_short(solved: Solved, row: int) -> bool:
            if solved.errors[row] == INF:
                return False
            return order(amounts.of(solved, row, asked.options.digits), above or 0) == -1

        answer = list_equilibrium(
            amounts.tube, context, filters, above, falls_short, asked.request.limit, asked.request.count_only
        )
        if not answer.converged and not answer.cut_off:
            cause = "; the polymers of the cut basis may be unable to hold all monomers" * bool(_caps(answer))
            asked.warn(f"not converged: some concentrations are not settled{cause}")
        if answer.too_dense:
            asked.warn(TOO_DENSE)
        return answer

    return run


def mixture_of(network: Network, options: Options) -> Mixture:
    from tbnlang.solve.equilibrium import Mixture

    g, h, caps = options.penalty_g, options.penalty_h, Caps(options.max_size, options.max_types)
    penalty = None if g is None and h is None else (float(g or 0), float(h or 0))
    celsius, bonds = float(options.temperature), bonds_in(network, options)
    return Mixture(network, celsius, penalty, options.unit, options.engine, caps, bonds)


class _Estimates:
    """The concentrations of one statement. Each is one Unknown however often it is used, so that it cancels exactly."""

    def __init__(self, network: Network, options: Options, bases: Bases, context: Context, notes: list[str]) -> None:
        from tbnlang.solve.equilibrium import Tube

        self.tube = Tube(mixture_of(network, options), bases, options.digits)
        self.context, self._notes = context, notes
        self._unknowns: dict[tuple[Solved, int, int], Unknown] = {}

    def of(self, solved: Solved, row: int, digits: int) -> Estimate:
        return self._sum(solved, digits, Fraction(0), {row: Fraction(1)})

    def _sum(self, solved: Solved, digits: int, constant: Fraction, factors: dict[int, Fraction]) -> Estimate:
        """A constant plus multiples of the concentrations in these rows."""

        def rewrite(row: int) -> Estimate | None:
            found = solved.conservation(row, self.context.budget)
            return None if found is None else self._sum(solved, digits, *found)

        terms = {}
        for row, factor in factors.items():
            self.context.check()
            if solved.logs[row] > -INF:
                if (solved, row, digits) not in self._unknowns:
                    middle = WIDE.exp(Decimal(solved.logs[row]))
                    error = WIDE.multiply(middle, WIDE.subtract(WIDE.exp(Decimal(solved.errors[row])), 1))
                    self._unknowns[solved, row, digits] = Unknown(middle, error, cache(partial(rewrite, row)), digits)
                terms[self._unknowns[solved, row, digits]] = factor
        return Estimate.of(constant, terms, self._notes)


def _concentration(question: Question) -> Value:
    from tbnlang.solve.equilibrium import Wanted

    node, options, context = question.arguments[0].value, question.options, question.context
    filters = [(question.evaluator.polymer([node], named_first=True), True)]
    if question.stopped:
        return _settled_so_far(question, filters)
    if "equilibrium" not in question.memo:
        network = network_in("concentrations", question.evaluator.state.network, options)
        question.memo["equilibrium"] = _Estimates(network, options, question.bases, context, question.notes)
        if caps := caps_text(options.max_size, options.max_types):
            question.notes.append(f"the basis was cut: only polymers of {caps} take part")
        if unused := ignored(network, options, EQUILIBRIUM.options):
            question.notes.append(f"`concentration` uses bonds only, so it ignores {unused}")
    amounts: _Estimates = question.memo["equilibrium"]
    solved, _ = amounts.tube.solve(Wanted(filters), context)
    if not len(rows := solved.matching(filters, context.budget)):
        listing = "basis unsaturated" if amounts.tube.mixture.bonds else "basis"
        raise node.span.error(
            "this is not a basis polymer, so it has no concentration", f"`{listing}` lists those that are"
        )
    if solved.errors[row := int(rows[0])] > tolerance(options.digits):
        raise TbnError("the concentrations did not converge, so this cannot be decided", "`equilibrium` shows more")
    return _value(question, solved, row, options.digits)


def _settled_so_far(question: Question, filters: list[Filter]) -> Value:
    assert question.stopped is not None
    amounts: _Estimates | None = question.memo.get("equilibrium")
    if amounts and (known := amounts.tube.so_far):
        solved, amounts.context = known[0], question.context
        for row in solved.matching(filters, question.context.budget).tolist():
            if digits := settled_digits(solved.errors[row], question.options.digits):
                return _value(question, solved, row, digits)
    raise Stopped(question.stopped)


def _value(question: Question, solved: Solved, row: int, digits: int) -> Value:
    if solved.too_dense:
        question.notes.append(TOO_DENSE)
    molar = question.memo["equilibrium"].of(solved, row, digits)
    question.show(molar.in_unit(question.options.unit))
    return Concentration(molar)


def _json(answer: Equilibrium) -> Facts:
    keys = "unit", "temperature", "count", "converged", "residual", "max_size", "max_types", "above", "digits"
    first = answer.already_shown
    polymers = (
        polymer_object(p, answer.network)
        | {"concentration": amount, "settled": p not in answer.unsettled, "energy": energy}
        for (p, amount), energy in zip_longest(answer.polymers[first:], answer.energies[first:])
    )
    return {key: getattr(answer, key) for key in keys}, {"polymers": polymers}


def _caps(answer: Equilibrium) -> str:
    return caps_text(answer.max_size, answer.max_types)


def _so_far(answer: Equilibrium) -> str:
    return f"these are settled to {counted(answer.digits, 'digit')}, and there may be more polymers"


def _how_many(answer: Equilibrium) -> str:
    if answer.cut_off:
        return f"{counted(answer.count, 'polymer')} so far"
    if answer.rest_below is not None:
        return f"the {counted(answer.count, 'most abundant polymer')}"
    many = counted(max(answer.matching, answer.count), "polymer")
    if answer.above is None:
        return many
    if 1e-9 <= answer.above < 0.01:  # `1 fM` reads better than `1e-06 nM`
        return f"{many} at or above {concentration_text(Fraction(f'{answer.above:.12g}') * MOLAR[answer.unit])}"
    return f"{many} at or above {answer.above:.12g} {answer.unit}"


def _gist(answer: Equilibrium) -> str | None:
    if not (answer.polymers and answer.converged):
        return None
    polymer, amount = answer.polymers[0]
    return f"most is {polymer_text(polymer, answer.network)} at {amount:.{answer.digits}g} {answer.unit}"


def _readings(answer: Equilibrium) -> Iterator[Reading]:
    for polymer, amount in answer.polymers[answer.already_shown :]:
        value = None if polymer in answer.unsettled else Decimal(f"{amount:.{answer.digits}g}")
        yield Reading(polymer_text(polymer, answer.network), value, answer.unit)


def _entries(answer: Equilibrium) -> Iterator[tuple[Polymer, str]]:
    for polymer, amount in answer.polymers:
        yield polymer, "not settled" if polymer in answer.unsettled else f"{amount:.{answer.digits}g} {answer.unit}"


def _text(answer: Equilibrium, _width: int) -> Iterator[Line]:
    if answer.cut_off and not answer.polymers:
        yield Line("heading", "no concentrations yet")
        floor = "a floor, as in `above 1 nM`," if answer.above is None else "a higher floor"
        fewer = "fewer `digits`, " * (answer.digits > 1)
        yield from unfinished(answer, f"for a large network, give {fewer}{floor} or a `max_size`")
        return
    if not answer.already_shown:
        title = f"equilibrium at {answer.temperature:g} °C, {_how_many(answer)}"
        yield (
            Line("heading", title) if answer.converged or answer.cut_off else Line("warning", f"not converged: {title}")
        )
    if answer.polymers:
        yield Line("note", f"{answer.unit:>12}     share")
    for polymer, amount in answer.polymers[answer.already_shown :]:
        percent = f"{share(amount, answer.total, 100):.{min(answer.digits, SHARE_DIGITS)}g}%"
        figures = f"{amount:>12.{answer.digits}g} {percent if answer.total or not answer.cut_off else '':>9}"
        figures = " not settled".ljust(22) if polymer in answer.unsettled else figures
        yield Line("code", f"{figures}  {polymer_text(polymer, answer.network)}")
    yield from unfinished(answer, _so_far(answer))
    if answer.rest_below is not None and answer.count == answer.matching:
        yield Line("note", f"any others are below {answer.rest_below:.6g} {answer.unit}; `above` sets a lower floor")
    elif answer.stopped == "limit":
        rest = "`all` lists them all" if answer.rest_below is None else "`all above 1 pM` lists all down to there"
        yield Line("note", f"more exist: {answer.count:,} shown; `more` continues, and {rest}")
    if caps := _caps(answer):
        yield Line("warning", f"the basis was cut: only polymers of {caps} take part")


def _caption(answer: Equilibrium) -> Caption:
    detail = facts(
        f"{answer.temperature:g} °C",
        _how_many(answer),
        answer.total > 0
        and answer.converged
        and f"total {lettering.real(answer.total, answer.digits)} {lettering.name(answer.unit)}",
        not answer.listed and "counted, not listed",
    )
    cut = bool(caps := _caps(answer)) and f"The basis was cut: only polymers of {caps} take part."
    doubt = "Not converged: some concentrations are not settled."
    doubt = lettering.sentence(_so_far(answer).capitalize()) if answer.cut_off and answer.polymers else doubt
    doubts = warning(answer, not answer.converged and doubt, cut)
    return Caption("Equilibrium concentrations", detail, doubts)


EQUILIBRIUM = QueryKind[Equilibrium](
    help=topic("equilibrium", "the concentration of each polymer",
        "equilibrium [above C] [containing MONOMER, ...] [all | count | limit N]",
        "It lists the basis polymers, largest concentration first. The monomers need concentrations, or else "
        "the option `copy`. A site with a `bond` can be left unbound. With `above`, a network can be of any size.",
        MIXTURE, "equilibrium",
    ),
    answer=Equilibrium, prepare=_prepare, text=_text, json=_json, caption=_caption,
    figure=lambda answer: answer, gist=_gist, readings=_readings, entries=_entries,
    clauses=(*PAGING, "above", "containing"), amounts="concentrations", page=POLYMERS_A_PAGE,
    options=("bond", "max_size", "max_types", "temperature", "penalty_g", "penalty_h", "unit", "digits"),
    functions=(Function(("concentration({G, H})",), _concentration),),
    blank=lambda options: {"unit": options.unit, "temperature": float(options.temperature), "digits": options.digits},
)  # fmt: skip
