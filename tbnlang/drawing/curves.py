"""Curves against one parameter, in panels one under another."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import partial
from itertools import chain, groupby

from tbnlang.drawing import canvas
from tbnlang.drawing.axis import Axis, Panel, highest, in_panels, not_drawn, title
from tbnlang.drawing.canvas import Drawing
from tbnlang.drawing.colours import INK, shades

_WIDTH, _HEIGHT, _KEY = 520, 280, 260
_MOST_CURVES, _MOST_DOTS = 10, 60
_DASHES = (None, "10 4", "3 4")  # so that a curve shows through the next, if the two are equal


def curves(parameter: str, panels: Mapping[str, Panel], width: float = canvas.PAGE, linear: bool = False) -> Drawing:
    """`linear` is of the upright axis, which otherwise suits the values."""
    return in_panels(panels, partial(_panel, parameter, width, linear), width)


def _panel(parameter: str, width: float, linear: bool, panel: Panel) -> Drawing:
    shown = highest(panel, _MOST_CURVES)
    heights = [[y for y in points.values() if y is not None and y.is_finite()] for points in shown.values()]
    xs = {x for points in shown.values() for x in points}
    up = Axis(
        chain(*heights), _HEIGHT, upright=True, linear=linear or (not Axis(xs, _WIDTH).log and _level_off(heights))
    )
    left, top, foot = max(58, up.room), 8, 8 + _HEIGHT
    across = Axis(xs, min(_WIDTH, width - left - 30))
    marks = [across.across(left, top, foot), up.up(left, left + across.length, foot)]
    marks.append(canvas.text(title(parameter), left + across.length / 2, foot + 38, 13, INK, "middle"))
    plot, key, missing = Drawing(left + across.length + 30, foot + 48), [], 0
    beside = plot.width + _KEY + 30 <= width
    for i, (name, points) in enumerate(shown.items()):
        style = {"stroke": shades(i).solid, "stroke_dasharray": _DASHES[i % len(_DASHES)]}
        places = [(left + (across.place(x) or 0), up.place(y)) for x, y in points.items()]
        missing += sum(y is None for _, y in places)
        for _, run in groupby(places, key=lambda place: place[1] is None):
            marks += _stroke([(x, foot - y) for x, y in run if y is not None], style, len(places) <= _MOST_DOTS)
        if name:
            sample = Drawing(24, 12, "".join(_stroke([(0, 6), (24, 6)], style, dotted=False)))
            key.append(canvas.row([sample, canvas.label(title(name), 13, within=_KEY if beside else width - 30)], 6))
    key.append(canvas.rest(len(panel) - len(shown), "lower curve"))
    plot = Drawing(plot.width, plot.height, "".join(marks))
    parts = [canvas.row([plot, canvas.stack(key, 4)], 0, centred=False)] if beside else [plot, *key]
    return canvas.stack([*parts, not_drawn(missing, up.log, width)], 4)


def _level_off(curves: Sequence[Sequence[Decimal]]) -> bool:
    """Whether each has a plateau that a linear axis shows, as a melting curve has."""
    tops = [max(curve, default=0) for curve in curves]
    return all(
        10 * top > max(tops) and sum(2 * y > top for y in curve) >= max(3, len(curve) / 5)
        for curve, top in zip(curves, tops, strict=True)
    )


def _stroke(places: list[tuple[float, float]], style: dict[str, str | None], dotted: bool) -> list[str]:
    path = " ".join(f"{canvas.number(x)},{canvas.number(y)}" for x, y in places)
    line = [canvas.element("polyline", points=path, fill="none", stroke_width=2, **style)] * (len(places) > 1)
    dots = (canvas.element("circle", cx=x, cy=y, r=3, fill=style["stroke"]) for x, y in places if dotted or not line)
    return [*line, *dots]
