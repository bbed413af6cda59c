"""A truth table as a bar chart: the inputs are under each bar, and the axis is linear, from 0."""

import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import partial

from tbnlang.drawing import canvas, lettering
from tbnlang.drawing.axis import Axis, Panel, highest, in_panels, not_drawn, title
from tbnlang.drawing.canvas import Drawing
from tbnlang.drawing.colours import INK, MUTED, PAPER, shades

_HEIGHT, _TOP, _LINE = 180, 20, 20
_WIDEST_BAR, _NARROWEST_BAR, _BETWEEN = 56, 9, 10
_MOST_SERIES, _MOST_TIERS = 6, 4


def truth_bars(inputs: Sequence[str], panels: Mapping[str, Panel], width: float) -> Drawing:
    """The place of a point is its row of the truth table, as a binary number."""
    return in_panels(panels, partial(_panel, list(map(lettering.name, inputs)), width), width)


def _figure(value: Decimal | None) -> str:
    """It has only right digits. Few are shown of a small one, so that the bars can be narrow."""
    if value is None or not value.is_finite():
        return "?" if value is None else "−" * (value < 0) + "∞"
    size = value.adjusted() if value else 0
    short = Decimal(f"{value:.{3 if size >= 0 else 2 if size > -3 else 1}g}")
    if 2 < size < 6 and value == value.to_integral_value():
        return f"{value.normalize():,f}".replace("-", "−")
    return f"{short.normalize():{'f' if -4 < size < 3 else 'e'}}".replace("-", "−")


def _panel(inputs: Sequence[str], width: float, panel: Panel) -> Drawing:
    shown = highest(panel, _MOST_SERIES)
    rows = sorted({row for points in shown.values() for row in points})
    values = [value for points in shown.values() for value in points.values()]
    up = Axis([Decimal(0), *filter(None, values)], _HEIGHT, upright=True, linear=True)
    left = max(up.room, *(lettering.width(name, 13) + 10 for name in inputs))
    bar = max(_NARROWEST_BAR, *(lettering.width(_figure(value), 12) for value in values))

    def fitting(bar: float) -> int:
        return max(int((width - left) // (bar * len(shown) + _BETWEEN)), 1)

    labelled = len(rows) <= _MOST_TIERS * fitting(bar)
    most = fitting(bar := bar if labelled else _NARROWEST_BAR)
    each = min(most, 2 ** int(math.log2(most)) if len(rows) > most else len(rows))
    bar = max(bar, min(_WIDEST_BAR, ((width - left) / each - _BETWEEN) / len(shown)))
    starts = range(0, len(rows), each)[:_MOST_TIERS]
    tiers = [_tier(inputs, shown, rows[k : k + each], up, left, bar, labelled) for k in starts]
    key = [
        canvas.row([Drawing(14, 14, canvas.rectangle(0, 0, 14, 14, shades(i).solid)), label], 6)
        for i, name in enumerate(shown)
        if name and (label := canvas.label(title(name), 13, within=width - 20))
    ]
    rest = [canvas.rest(len(rows) - each * len(starts), "row"), canvas.rest(len(panel) - len(shown), "lower bar")]
    missing = sum(up.place(value) is None for value in values)
    return canvas.stack([*tiers, canvas.flow(key, width, centred=True), *rest, not_drawn(missing, False, width)], 10)


def _tier(
    inputs: Sequence[str], shown: Panel, rows: Sequence[Decimal], up: Axis, left: float, bar: float, labelled: bool
) -> Drawing:
    pitch, foot = bar * len(shown) + _BETWEEN, _TOP + _HEIGHT
    right, zero = left + pitch * len(rows), foot - (up.place(Decimal(0)) or 0)
    marks = [up.up(left, right, foot)]
    for k, row in enumerate(rows):
        for i, points in enumerate(shown.values()):
            x, height = left + k * pitch + _BETWEEN / 2 + i * bar, up.place(value := points.get(row))
            y = zero if height is None else foot - height
            marks.append(canvas.rectangle(x + bar * 0.1, min(y, zero), bar * 0.8, abs(zero - y), shades(i).solid))
            marks.append(canvas.rectangle(x + bar * 0.1, min(y, zero) - 16, bar * 0.8, 14, PAPER) * labelled)
            marks.append(canvas.text(_figure(value), x + bar / 2, min(y, zero) - 9, 12, INK, "middle") * labelled)
        for j, bit in enumerate(f"{int(row):0{len(inputs)}b}"):
            colour, y = INK if bit == "1" else MUTED, foot + 18 + j * _LINE
            marks.append(canvas.text(bit, left + (k + 0.5) * pitch, y, 13, colour, "middle", bold=bit == "1"))
    marks += [canvas.text(name, left - 8, foot + 18 + j * _LINE, 13, INK, "end") for j, name in enumerate(inputs)]
    marks.append(canvas.line(left, zero, right, zero, MUTED))
    return Drawing(right, foot + 8 + _LINE * len(inputs), "".join(marks))
