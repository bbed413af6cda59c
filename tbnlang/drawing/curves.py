"""Curves against one parameter, in panels one under another."""

import math
from collections.abc import Iterable, Mapping
from decimal import Decimal, localcontext
from itertools import groupby, islice

from tbnlang.drawing import canvas, lettering
from tbnlang.drawing.canvas import Drawing
from tbnlang.drawing.chart import power
from tbnlang.drawing.colours import ALERT, INK, MUTED, RULE, shades
from tbnlang.drawing.paper import Still
from tbnlang.layout.notation import counted
from tbnlang.model.traces import WIDE

Panel = dict[str, dict[Decimal, Decimal | None]]  # the points of each curve, by its name
_WIDTH, _HEIGHT = 520, 280
_MOST_CURVES, _MOST_PANELS, _MOST_DOTS = 10, 8, 60
_LOG_FROM = 100  # values that differ by this factor would crowd at the foot of a linear axis
_LABEL_LENGTH = 60
_DASHES = (None, "10 4", "3 4")  # so that a curve shows through the next, if the two are equal


class _Axis:
    """One axis of a plot.

    It is logarithmic if the values span two decades, and none is negative. `drops_zero` lets it leave 0 out.
    """

    def __init__(self, values: Iterable[Decimal], length: float, drops_zero: bool) -> None:
        kept = sorted(value for value in values if value.is_finite()) or [Decimal(0)]
        positive, self._length = [value for value in kept if value > 0], length
        wide = bool(positive) and positive[-1] >= _LOG_FROM * positive[0]
        self.log = wide and (kept[0] > 0 or (drops_zero and kept[0] == 0))
        low, high = (positive[0].log10(), positive[-1].log10()) if self.log else (kept[0], kept[-1])
        if low == high:
            low, high = sorted((Decimal(0), low or Decimal(1)))
        whole = self.log or all(value == value.to_integral_value() for value in kept)
        self._unit = Decimal(1) if whole else Decimal(1).scaleb((high - low).adjusted() - 1)
        first, last = math.floor(low / self._unit), math.ceil(high / self._unit)
        stride = canvas.ticks(first, max(last, first + 1), 7).step
        self.ticks = range(first // stride * stride, max(last, first + 1) + stride, stride)

    def offset(self, tick: Decimal | int) -> float:
        return self._length * float((tick - Decimal(self.ticks[0])) / (self.ticks[-1] - self.ticks[0]))

    def place(self, value: Decimal | None) -> float | None:
        if value is None or not value.is_finite() or (self.log and not value):
            return None
        return self.offset(value.log10() if self.log else value / self._unit)

    def words(self, tick: int) -> str:
        """Of a linear axis, or to measure those of a logarithmic one."""
        value = (tick * self._unit).normalize()
        words = f"10{tick}" if self.log else f"{value:,f}" if abs(value.adjusted()) < 7 else f"{value:e}"
        return words.replace("-", "−")


def curves(parameter: str, panels: Mapping[str, Panel]) -> Still:
    with localcontext(WIDE):
        drawn = [_panel(parameter, title, panel) for title, panel in islice(panels.items(), _MOST_PANELS)]
    whole = canvas.stack([*drawn, canvas.rest(len(panels) - len(drawn), "panel")], 24)
    described = f"{lettering.listing(map(_name, panels), len(panels))} against {_name(parameter)}"
    return Still(whole, described)


def _name(words: str) -> str:
    return lettering.name(words, _LABEL_LENGTH)


def _panel(parameter: str, title: str, panel: Panel) -> Drawing:
    highest = sorted(panel, key=lambda name: -max(filter(None, panel[name].values()), default=0))[:_MOST_CURVES]
    shown = {name: dict(sorted(points.items())) for name, points in panel.items() if name in highest}
    across = _Axis({x for points in shown.values() for x in points}, _WIDTH, drops_zero=False)
    up = _Axis((y for points in shown.values() for y in points.values() if y is not None), _HEIGHT, drops_zero=True)
    left = max(50, *(lettering.width(up.words(tick), 13) for tick in up.ticks)) + 8
    top, foot = 8, 8 + _HEIGHT
    marks = [canvas.text(_name(parameter), left + _WIDTH / 2, foot + 38, 13, INK, "middle")]
    for tick in across.ticks:
        x = left + across.offset(tick)
        words = (
            power(tick, x, foot + 22)
            if across.log
            else canvas.text(across.words(tick), x, foot + 15, 12, MUTED, "middle")
        )
        marks += [canvas.line(x, top, x, foot, RULE), words]
    for tick in up.ticks:
        y, middle = foot - up.offset(tick), left - 8 - lettering.width(up.words(tick), 12) / 2
        words = power(tick, middle, y + 4) if up.log else canvas.text(up.words(tick), left - 8, y, 12, MUTED, "end")
        marks += [canvas.line(left, y, left + _WIDTH, y, RULE), words]
    key, missing = [], 0
    for i, (name, points) in enumerate(shown.items()):
        style = {"stroke": shades(i).solid, "stroke_dasharray": _DASHES[i % len(_DASHES)]}
        places = [(left + (across.place(x) or 0), up.place(y)) for x, y in points.items()]
        missing += sum(y is None for _, y in places)
        for _, run in groupby(places, key=lambda place: place[1] is None):
            marks += _stroke([(x, foot - y) for x, y in run if y is not None], style, len(places) <= _MOST_DOTS)
        if name:
            sample = Drawing(24, 12, "".join(_stroke([(0, 6), (24, 6)], style, dotted=False)))
            key.append(canvas.row([sample, canvas.label(_name(name), 13, within=260)], 6))
    key.append(canvas.rest(len(panel) - len(shown), "lower curve"))
    plot = Drawing(left + _WIDTH + 30, foot + 48, "".join(marks))
    parts = [canvas.label(_name(title), 14, bold=True), canvas.row([plot, canvas.stack(key, 4)], 0, centred=False)]
    if missing:
        kinds = "0, " * up.log + "infinite, not listed or not proven"
        parts.append(canvas.label(f"Not drawn: {counted(missing, 'point')} ({kinds}).", 12, ALERT))
    return canvas.stack(parts, 4)


def _stroke(places: list[tuple[float, float]], style: dict[str, str | None], dotted: bool) -> list[str]:
    path = " ".join(f"{canvas.number(x)},{canvas.number(y)}" for x, y in places)
    line = [canvas.element("polyline", points=path, fill="none", stroke_width=2, **style)] * (len(places) > 1)
    dots = (canvas.element("circle", cx=x, cy=y, r=3, fill=style["stroke"]) for x, y in places if dotted or not line)
    return [*line, *dots]
