"""The answer to `vary` as a tornado chart: ranked bars, each from the declared value to a changed one."""

from decimal import Decimal, localcontext

from tbnlang.drawing import canvas, lettering
from tbnlang.drawing.axis import Axis
from tbnlang.drawing.canvas import Drawing
from tbnlang.drawing.colours import GROUP, INK, MUTED, shades
from tbnlang.layout.notation import counted
from tbnlang.model.studies import Spread, Variation
from tbnlang.model.traces import WIDE, as_decimal

_WIDEST, _ROW, _HEAD, _BAR = 720, 26, 22, 9
_MOST_ROWS = 16
_ENDS = {"lower": shades(0), "higher": shades(1)}


def tornado(answer: Variation, width: float) -> Drawing:
    felt, width = answer.felt, min(width, _WIDEST)
    with localcontext(WIDE):
        parts = [_chart(answer, width) if felt or answer.spread else Drawing()]
    parts.append(canvas.rest(len(felt) - _MOST_ROWS, "smaller effect"))
    if idle := len(answer.effects) - len(felt):
        words = f"Not drawn: {counted(idle, 'effect')} with no change in {counted(answer.digits, 'digit')}."
        parts.append(canvas.label(words, 12, MUTED, within=width))
    if answer.spread:
        parts.insert(1, canvas.label(_spread(answer.spread, answer.unit), 12, MUTED, within=width))
    return canvas.stack(parts, 4)


def _figure(value: float | None, digits: int) -> str:
    return "not settled" if value is None else lettering.real(value, digits)


def _spread(spread: Spread, unit: str | None) -> str:
    low, median, high = (_figure(n, spread.digits) for n in (spread.p5, spread.median, spread.p95))
    samples, after = counted(spread.samples, "sample"), f" {unit}" if unit else ""
    return f"All at once, uniformly, in {samples}: median {median}{after}, and 90% from {low} to {high}{after}."


def _chart(answer: Variation, width: float) -> Drawing:
    effects, spread = answer.felt[:_MOST_ROWS], answer.spread
    names = ["bond " * (each.kind == "bond") + lettering.name(each.name, 20) for each in effects]
    names += ["all at once"] * bool(spread)
    values = [answer.value, *(end for each in effects for end in (each.low, each.high)), *(spread or [None])[1:4]]
    column = max(lettering.width(words, 13) for words in (*_ENDS, *(_figure(v, answer.digits) for v in values))) + 8
    left, known = (
        max(lettering.width(name, 13) for name in names) + 24,
        [as_decimal(v) for v in values if v is not None],
    )
    axis = Axis(known or [Decimal(0)], max(width - left - 2 * column - 24, 120), linear=True)
    foot, right = _HEAD + _ROW * len(names), left + axis.length + 16 + 2 * column

    def x(value: float | None) -> float | None:
        return None if value is None else left + (axis.place(as_decimal(value)) or 0)

    stripes = [canvas.rectangle(0, _HEAD + k * _ROW, right + 8, _ROW, GROUP) for k in range(0, len(names), 2)]
    marks = [canvas.text(name, 8, _HEAD + (k + 0.5) * _ROW, 13) for k, name in enumerate(names)]
    declared = x(answer.value)
    for i, (word, colours) in enumerate(_ENDS.items()):
        edge = right - (1 - i) * column
        marks.append(canvas.text(word, edge, 9, 12, colours.line, "end", bold=True) * bool(effects))
        for k, effect in enumerate(effects):
            value, middle = (effect.low, effect.high)[i], _HEAD + (k + 0.5) * _ROW
            marks.append(canvas.text(_figure(value, answer.digits), edge, middle, 13, INK, "end"))
            if (end := x(value)) is not None:
                start = left if declared is None else declared
                marks.append(
                    canvas.rectangle(min(start, end), middle - _BAR * (1 - i), abs(end - start), _BAR, colours.solid)
                )
    if spread and (low := x(spread.p5)) and (median := x(spread.median)) and (high := x(spread.p95)):
        middle = foot - _ROW / 2
        marks += [
            canvas.line(low, middle, high, middle, MUTED, 3),
            canvas.element("circle", cx=median, cy=middle, r=5, fill=INK),
        ]
    if declared is not None:
        marks += [
            canvas.line(declared, _HEAD - 4, declared, foot, INK),
            canvas.text("as declared", min(declared, right - 2 * column - 40), 9, 12, INK, "middle"),
        ]
    marks.append(
        canvas.text(f"in {answer.unit}", left + axis.length / 2, foot + 33, 12, MUTED, "middle") * bool(answer.unit)
    )
    return Drawing(
        right + 8, foot + 26 + 16 * bool(answer.unit), "".join([*stripes, axis.across(left, _HEAD, foot), *marks])
    )
