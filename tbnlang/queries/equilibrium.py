"""`equilibrium`: the concentration of each polymer."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from itertools import zip_longest
from typing import TYPE_CHECKING

from tbnlang.drawing import lettering
from tbnlang.drawing.captions import Caption, facts, warning
from tbnlang.evaluation.estimates import order
from tbnlang.layout.lines import Line, unfinished
from tbnlang.layout.notation import caps_text, counted, cut_text, polymer_text
from tbnlang.layout.objects import Facts, polymer_object
from tbnlang.model import INF, Polymer
from tbnlang.model.answers import Equilibrium
from tbnlang.model.readings import Reading
from tbnlang.model.traces import SHARE_DIGITS, share
from tbnlang.model.units import MOLAR, concentration_text
from tbnlang.queries.bases import BASES
from tbnlang.queries.concentration import CONCENTRATION, TOO_DENSE, TUBE_OPTIONS, Estimates, tube_of
from tbnlang.queries.kind import POLYMERS_A_PAGE, Asked, QueryKind, Run
from tbnlang.queries.reading import PAGING
from tbnlang.queries.topic import MIXTURE, topic
from tbnlang.solve.context import Context

if TYPE_CHECKING:
    from tbnlang.solve.equilibrium import Solved


def _prepare(asked: Asked[Equilibrium]) -> Run[Equilibrium]:
    containing, above = asked.request.containing, asked.request.above
    filters = [*([(containing, False)] if containing else []), *asked.request.matching]

    def run(context: Context) -> Equilibrium:
        from tbnlang.solve.equilibrium import list_equilibrium

        amounts = Estimates(tube_of(asked.network, asked.options, asked.occasion.bases), context, [])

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
        if answer.cut_off and asked.options.pairings:
            asked.note("`pairings = true` needs the whole basis, so only `max_size` or `max_types` helps")
        if answer.too_dense:
            asked.warn(TOO_DENSE)
        return answer

    return run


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
        yield Line("warning", cut_text(caps))


def _caption(answer: Equilibrium) -> Caption:
    detail = facts(
        f"{answer.temperature:g} °C",
        _how_many(answer),
        answer.total > 0
        and answer.converged
        and f"total {lettering.real(answer.total, answer.digits)} {lettering.name(answer.unit)}",
        not answer.listed and "counted, not listed",
    )
    cut = bool(caps := _caps(answer)) and lettering.sentence(cut_text(caps).capitalize())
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
    options=TUBE_OPTIONS, functions=(CONCENTRATION, BASES),
    blank=lambda options: {"unit": options.unit, "temperature": float(options.temperature), "digits": options.digits},
)  # fmt: skip
