"""What plots share: an axis with its ticks, and panels one under another."""

import math
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal, localcontext
from itertools import islice

from tbnlang.drawing import canvas, lettering
from tbnlang.drawing.canvas import Drawing
from tbnlang.drawing.chart import power
from tbnlang.drawing.colours import ALERT, MUTED, RULE
from tbnlang.layout.notation import counted
from tbnlang.model.traces import WIDE

Panel = dict[str, dict[Decimal, Decimal | None]]  # the points of each series, by its name
_MOST_PANELS, _MOST_TICKS = 8, 7
_LOG_FROM = 100  # values that differ by this factor would crowd at the foot of a linear axis
_LABEL_LENGTH = 70


class Axis:
    """One axis of a plot.

    It is logarithmic if the values span two decades and none is negative, unless it has to be `linear`. One that is
    `upright` can then leave 0 out.
    """

    def __init__(self, values: Iterable[Decimal], length: float, upright: bool = False, linear: bool = False) -> None:
        kept = sorted(value for value in values if value.is_finite()) or [Decimal(0)]
        positive, self.length = [value for value in kept if value > 0], length
        wide = not linear and bool(positive) and positive[-1] >= _LOG_FROM * positive[0]
        self.log = wide and (kept[0] > 0 or (upright and kept[0] == 0))
        low, high = (positive[0].log10(), positive[-1].log10()) if self.log else (kept[0], kept[-1])
        if low == high:
            low, high = sorted((Decimal(0), low or Decimal(1)))
        whole = self.log or all(value == value.to_integral_value() for value in kept)
        self._unit = Decimal(1) if whole else Decimal(1).scaleb((high - low).adjusted() - 1)
        first, last = math.floor(low / self._unit), math.ceil(high / self._unit)
        for most in range(_MOST_TICKS, 0, -1):
            stride = canvas.ticks(first, max(last, first + 1), most).step
            self.ticks = range(first // stride * stride, max(last, first + 1) + stride, stride)
            if upright or self.room * (len(self.ticks) - 1) <= length:
                break

    @property
    def room(self) -> float:
        """For its widest label."""
        return max(lettering.width(self._words(tick), 13) for tick in self.ticks) + 8

    def _offset(self, tick: Decimal | int) -> float:
        return self.length * float((tick - Decimal(self.ticks[0])) / (self.ticks[-1] - self.ticks[0]))

    def place(self, value: Decimal | None) -> float | None:
        if value is None or not value.is_finite() or (self.log and not value):
            return None
        return self._offset(value.log10() if self.log else value / self._unit)

    def _words(self, tick: int) -> str:
        """Of a linear axis, or to measure those of a logarithmic one."""
        value = (tick * self._unit).normalize()
        words = f"10{tick}" if self.log else f"{value:,f}" if abs(value.adjusted()) < 7 else f"{value:e}"
        return words.replace("-", "−")

    def across(self, left: float, top: float, foot: float) -> str:
        """Its rules, with their labels under the foot."""
        marks = []
        for tick in self.ticks:
            x, words = left + self._offset(tick), self._words(tick)
            label = power(tick, x, foot + 22) if self.log else canvas.text(words, x, foot + 15, 12, MUTED, "middle")
            marks += [canvas.line(x, top, x, foot, RULE), label]
        return "".join(marks)

    def up(self, left: float, right: float, foot: float) -> str:
        marks = []
        for tick in self.ticks:
            y, words = foot - self._offset(tick), self._words(tick)
            middle = left - 8 - lettering.width(words, 12) / 2
            label = power(tick, middle, y + 4) if self.log else canvas.text(words, left - 8, y, 12, MUTED, "end")
            marks += [canvas.line(left, y, right, y, RULE), label]
        return "".join(marks)


def title(words: str) -> str:
    return lettering.name(words, _LABEL_LENGTH)


def in_panels(panels: Mapping[str, Panel], draw: Callable[[Panel], Drawing], width: float) -> Drawing:
    with localcontext(WIDE):
        drawn = [canvas.titled(title(name), draw(panels[name]), width) for name in islice(panels, _MOST_PANELS)]
    return canvas.stack([*drawn, canvas.rest(len(panels) - len(drawn), "panel")], 24)


def highest(panel: Panel, most: int) -> Panel:
    """They keep their order, and each is sorted."""
    names = sorted(panel, key=lambda name: -max(filter(None, panel[name].values()), default=0))[:most]
    return {name: dict(sorted(points.items())) for name, points in panel.items() if name in names}


def not_drawn(points: int, log: bool, width: float) -> Drawing:
    words = f"Not drawn: {counted(points, 'point')} ({'0, ' * log}infinite, not listed or not proven)."
    return canvas.label(words, 12, ALERT, within=width) if points else Drawing()
