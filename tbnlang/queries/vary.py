"""`vary`: how much a value depends on each amount and bond, and how far pipetting errors spread it."""

import math
from collections.abc import Iterator
from decimal import Decimal

from tbnlang.drawing import lettering
from tbnlang.drawing.captions import Caption, facts, warning
from tbnlang.layout.lines import Line, unfinished
from tbnlang.layout.notation import caps_text, counted, cut_text, decimal_text, list_text, strand_text
from tbnlang.layout.objects import Facts
from tbnlang.model.readings import Reading
from tbnlang.model.studies import BOND_STEP, Effect, Spread, Variation
from tbnlang.model.tables import Column
from tbnlang.queries.concentration import TUBE_OPTIONS
from tbnlang.queries.kind import Asked, QueryKind, Run
from tbnlang.queries.kinetics import RATES
from tbnlang.queries.topic import topic
from tbnlang.syntax.words import spell

_MOST_ROWS, _ROWS_OF_MANY = 24, 16


def _prepare(asked: Asked[Variation]) -> Run[Variation]:
    from tbnlang.queries.sensitivity import Sensitivity

    if caps := caps_text(asked.options.max_size, asked.options.max_types):
        asked.warn(cut_text(caps))
    return lambda context: Sensitivity(asked, context).answer()


def _json(answer: Variation) -> Facts:
    spread = answer.spread and answer.spread._asdict()
    effects = ({each.kind: each.name, "low": each.low, "high": each.high} for each in answer.effects)
    short = {"unit": answer.unit, "value": answer.value, "digits": answer.digits}
    return short, {"effects": effects, "spread": spread}


def _figure(number: float | None, digits: int, unit: str | None = None) -> str:
    if number is None:
        return "not settled"
    text = f"{number:.{digits}g}"
    return f"{f'{float(text):g}' if 1 <= abs(number) < 1e6 else text} {unit or ''}".rstrip()


def _name(effect: Effect) -> str:
    if effect.kind == "polymer" and effect.name.startswith("{"):
        return effect.name
    return "bond " * (effect.kind == "bond") + spell(effect.name)


def _changed(answer: Variation) -> str:
    bonds = any(effect.kind == "bond" for effect in answer.effects)
    amounts = f"each amount {decimal_text(answer.percent)}% lower and higher"
    return amounts + f", and each bond {BOND_STEP} kcal/mol lower (stronger) and higher" * bonds


def _spread(spread: Spread, unit: str | None) -> str:
    low, median, high = (_figure(n, spread.digits, unit) for n in (spread.p5, spread.median, spread.p95))
    return f"median {median}, and 90% between {low} and {high}"


def _so_far(answer: Variation) -> str:
    if answer.untried:
        return f"{counted(answer.untried, 'more effect')} not tried, which may be larger"
    return f"it got through {counted(answer.spread.samples if answer.spread else 0, 'sample')}"


def _text(answer: Variation, _width: int) -> Iterator[Line]:
    if answer.cut_off and answer.value is None:
        yield Line("heading", f"no value of {answer.expression} yet")
        yield from unfinished(answer, "for a large network, give fewer `digits` or a `max_size`")
        return
    digits, effects = answer.digits, answer.felt
    yield Line("heading", f"{answer.expression} is {_figure(answer.value, digits, answer.unit)}")
    yield from [Line("note", f"with {_changed(answer)}:")] * bool(answer.effects)
    if shown := effects if len(effects) <= _MOST_ROWS else effects[:_ROWS_OF_MANY]:
        yield Line("note", " ".join(Column(end, answer.unit or "").title.rjust(12) for end in ("lower", "higher")))
    for effect in shown:
        yield Line("code", f"{_figure(effect.low, digits):>12} {_figure(effect.high, digits):>12}  {_name(effect)}")
    if len(shown) < len(effects):
        yield Line("note", f'and {counted(len(effects) - len(shown), "smaller effect")}; `export "FILE.csv"` has all')
    if idle := [_name(effect) for effect in answer.effects if not answer.is_felt(effect)]:
        yield Line("note", f"no change in {counted(digits, 'digit')}: {list_text(idle, 6)}")
    if spread := answer.spread:
        drawn = f"{counted(spread.samples, 'sample')}, all amounts uniform within {decimal_text(answer.percent)}%"
        yield Line("plain", f"{drawn}: {_spread(spread, answer.unit)}")
    yield from unfinished(answer, _so_far(answer))
    complexes = dict(answer.network.names)
    strands = (strand_text(effect.name, complexes) for effect in shown if effect.kind == "monomer")
    if strand := next(filter(None, strands), None):
        yield Line("note", strand)


def _gist(answer: Variation) -> str | None:
    if answer.spread:
        return _spread(answer.spread, answer.unit)
    return f"the largest effect is of {_name(answer.felt[0])}" if answer.felt and not answer.untried else None


def _readings(answer: Variation) -> Iterator[Reading]:
    def reading(label: str, number: float | None, digits: int) -> Reading:
        return Reading(label, None if number is None else Decimal(f"{number:.{digits}g}"), answer.unit or "")

    yield reading(answer.expression, answer.value, answer.digits)
    if spread := answer.spread:
        for key in ("p5", "median", "p95"):
            yield reading(
                f"{key} of {answer.expression}", None if answer.cut_off else getattr(spread, key), spread.digits
            )


def _caption(answer: Variation) -> Caption:
    title = lettering.name(answer.expression, 80)
    if answer.value is not None and math.isfinite(answer.value):
        title += f" is {lettering.real(answer.value, answer.digits)} {answer.unit or ''}".rstrip()
    doubt = answer.cut_off and lettering.sentence(_so_far(answer).capitalize())
    return Caption(title, facts(bool(answer.effects) and f"With {_changed(answer)}"), warning(answer, doubt))


VARY = QueryKind[Variation](
    help=topic("vary, by, of, samples", "who is to blame, and how much error a design can bear",
        "vary VALUE by PERCENT% [of POLYMERS] [samples N]",
        "The value comes from `concentration(…)`. It is found again with each monomer's amount lower and higher, and "
        "with each bond 1 kcal/mol stronger and weaker. The largest effect comes first. `of start` varies those "
        "polymers instead of the monomers. `samples` also draws all amounts at once. `draw` shows it as bars.",
        "monomer dye = {a}; monomer quench = {a*}; bond a = -17", "mix {dye, quench} at 100 nM",
        "vary concentration(dye) by 5% samples 100",
    ),
    answer=Variation, prepare=_prepare, text=_text, json=_json, caption=_caption,
    figure=lambda answer: answer if answer.effects else None, gist=_gist, readings=_readings,
    clauses=("by", "of", "samples"), subjects="quantity", amounts="concentrations", options=(*TUBE_OPTIONS, *RATES),
    blank=None,
)  # fmt: skip
