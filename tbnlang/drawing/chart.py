"""Equilibrium concentrations on a logarithmic axis."""

import math
from collections.abc import Sequence

from tbnlang.drawing import canvas, lettering
from tbnlang.drawing.canvas import Drawing
from tbnlang.drawing.colours import ACCENT, GROUP, INK, MUTED, RULE
from tbnlang.layout.notation import counted
from tbnlang.model import Polymer
from tbnlang.model.answers import Equilibrium
from tbnlang.model.traces import WIDE, Trace, share

_NAMES = 0.36  # of the width
_LEAST_PLOT = 90
_TICK = 50  # the room for a label of the axis
_HEAD = 50
_COLUMN = 88


class Chart:
    """A chart on a logarithmic axis.

    Each value is a dot, since the length of a bar means nothing on this axis. All pages share one axis.
    """

    def __init__(self, answer: Equilibrium, width: float) -> None:
        self._answer, self._width = answer, width
        self.rows = [row for row in answer.polymers if row[0] in answer.unsettled or not _is_zero(row[1])]
        self.zeros = len(answer.polymers) - len(self.rows)
        decades = [decade for row in self.rows if (decade := self._decade(*row)) is not None] or [0]
        self._has_shares = width * (1 - _NAMES) >= 2 * _COLUMN + 2 * _LEAST_PLOT
        self._numbers = _COLUMN * (1 + self._has_shares)
        low, high = math.ceil(min(decades)) - 1, math.ceil(max(decades))
        stride = canvas.ticks(low, high, max(2, int((width * (1 - _NAMES) - self._numbers - 38) // _TICK) - 1)).step
        self._decades = range(low // stride * stride, high + stride, stride)

    def draw(self, rows: Sequence[tuple[Polymer, float]]) -> Drawing:
        note = f"Not drawn: {counted(self.zeros, 'polymer')} at a concentration of 0."
        parts = [self._table(rows) if rows else Drawing(), canvas.label(note, 12, MUTED, within=self._width)]
        return canvas.stack(parts[: 1 + bool(self.zeros)])

    def _table(self, rows: Sequence[tuple[Polymer, float]]) -> Drawing:
        network, digits = self._answer.network, self._answer.digits
        names = [
            canvas.label(lettering.polymer(polymer, network), 13, within=self._width * _NAMES) for polymer, _ in rows
        ]
        left = max(70, *(name.width for name in names)) + 30
        plot = max(self._width - left - self._numbers - 8, _LEAST_PLOT)
        values, shares = left + plot + _COLUMN, left + plot + self._numbers
        unit = lettering.name(self._answer.unit)
        stripes, marks, y = [], [], float(_HEAD)
        for i, (name, (polymer, value)) in enumerate(zip(names, rows, strict=True)):
            height = name.height + 8
            middle = y + height / 2
            if i % 2 == 0:
                stripes.append(canvas.rectangle(0, y, shares + 8, height, GROUP))
            marks.append(name.at(8, y + 4))
            if (position := self._decade(polymer, value)) is not None:
                x = left + plot * self._along(position)
                marks.append(canvas.line(left, middle, x, middle, ACCENT, 1.5))
                marks.append(canvas.element("circle", cx=x, cy=middle, r=5, fill=ACCENT))
            settled = polymer not in self._answer.unsettled
            marks.append(
                canvas.text(lettering.real(value, digits) if settled else "not settled", values, middle, 13, INK, "end")
            )
            if self._has_shares and settled and self._answer.total > 0 and math.isfinite(value):
                percent = lettering.real(share(value, self._answer.total, 100), digits)
                marks.append(canvas.text(f"{percent}%", shares, middle, 13, MUTED, "end"))
            y += height
        axis = [
            canvas.text(f"concentration in {unit}, log scale", left + plot / 2, 9, 12, MUTED, "middle"),
            canvas.text("polymer", 8, _HEAD - 14, 12, MUTED),
            canvas.text(unit, values, _HEAD - 14, 12, MUTED, "end"),
            canvas.text("share", shares, _HEAD - 14, 12, MUTED, "end") * self._has_shares,
        ]
        for decade in self._decades:
            x = left + plot * self._along(decade)
            axis += [canvas.line(x, _HEAD - 4, x, y, RULE), power(decade, x, _HEAD - 10)]
        return Drawing(shares + 8, y, "".join(stripes + axis + marks))

    def _along(self, decade: float) -> float:
        return (decade - self._decades[0]) / (self._decades[-1] - self._decades[0])

    def _decade(self, polymer: Polymer, value: float) -> float | None:
        """None for what has no place on the axis."""
        if polymer in self._answer.unsettled:
            return None
        if isinstance(value, Trace):
            return float(WIDE.log10(value.decimal))
        return math.log10(value) if 0 < value < math.inf else None


def _is_zero(value: float) -> bool:
    """A trace is not, though it may be below any float."""
    return not (value.decimal if isinstance(value, Trace) else value)


def power(decade: int, x: float, baseline: float) -> str:
    """Centred by estimate: programs disagree on how to centre text that changes size."""
    digits = str(decade).replace("-", "−")
    left = x - (lettering.width("10", 14) + lettering.width(digits, 12)) * 0.43
    exponent = canvas.element("tspan", digits, dy=-6, font_size=12)
    return canvas.element("text", f"10{exponent}", x=left, y=baseline, font_size=14, fill=MUTED)
