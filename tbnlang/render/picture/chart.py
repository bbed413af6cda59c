"""Equilibrium concentrations on a logarithmic axis."""

from __future__ import annotations

import math
from collections.abc import Sequence

from tbnlang.model.answers import Equilibrium
from tbnlang.model.polymer import Polymer
from tbnlang.render.picture import canvas, lettering
from tbnlang.render.picture.canvas import Drawing
from tbnlang.render.picture.colours import ACCENT, GROUP, INK, MUTED, RULE

_NAMES = 340
_PLOT = 520
_HEAD = 46
_COLUMN = 96


class Chart:
    """Each value is a dot, since the length of a bar means nothing on this axis. All pages share one axis."""

    def __init__(self, answer: Equilibrium) -> None:
        self._answer = answer
        decades = [math.log10(value) for _, value in answer.polymers if _plottable(value)] or [0]
        low, high = math.ceil(min(decades)) - 1, math.ceil(max(decades))
        stride = canvas.ticks(low, high, 10).step
        self._decades = range(low // stride * stride, high + stride, stride)

    def draw(self, rows: Sequence[tuple[Polymer, float]]) -> Drawing:
        names = [canvas.label(lettering.polymer(polymer), 13, within=_NAMES) for polymer, _ in rows]
        left = max(70, *(name.width for name in names)) + 30
        values, shares = left + _PLOT + _COLUMN, left + _PLOT + 2 * _COLUMN
        unit = lettering.name(self._answer.unit)
        stripes, marks, y = [], [], float(_HEAD)
        for i, (name, (_, value)) in enumerate(zip(names, rows, strict=True)):
            height = name.height + 8
            middle = y + height / 2
            if i % 2 == 0:
                stripes.append(canvas.rectangle(0, y, shares + 8, height, GROUP))
            marks.append(name.at(8, y + 4))
            if _plottable(value):
                x = left + self._x(math.log10(value))
                marks.append(canvas.line(left, middle, x, middle, ACCENT, 1.5))
                marks.append(canvas.element("circle", cx=x, cy=middle, r=5, fill=ACCENT))
            marks.append(canvas.text(lettering.real(value), values, middle, 13, INK, "end"))
            if self._answer.total > 0 and math.isfinite(value):
                share = lettering.real(100 * (value / self._answer.total))
                marks.append(canvas.text(f"{share}%", shares, middle, 13, MUTED, "end"))
            y += height
        axis = [
            canvas.text(f"concentration in {unit}, log scale", left + _PLOT / 2, 9, 12, MUTED, "middle"),
            canvas.text("polymer", 8, _HEAD - 14, 12, MUTED),
            canvas.text(unit, values, _HEAD - 14, 12, MUTED, "end"),
            canvas.text("share", shares, _HEAD - 14, 12, MUTED, "end"),
        ]
        for decade in self._decades:
            x = left + self._x(decade)
            axis += [canvas.line(x, _HEAD - 4, x, y, RULE), _power(decade, x, _HEAD - 10)]
        return Drawing(shares + 8, y, "".join(stripes + axis + marks))

    def _x(self, decade: float) -> float:
        return _PLOT * (decade - self._decades[0]) / (self._decades[-1] - self._decades[0])


def _plottable(value: float) -> bool:
    return 0 < value < math.inf


def _power(decade: int, x: float, baseline: float) -> str:
    """Centred by estimate: programs disagree on how to centre text that changes size."""
    digits = str(decade).replace("-", "−")
    left = x - (lettering.width("10", 12) + lettering.width(digits, 9)) * 0.43
    exponent = canvas.element("tspan", digits, dy=-5, font_size=9)
    return canvas.element("text", f"10{exponent}", x=left, y=baseline, font_size=12, fill=MUTED)
