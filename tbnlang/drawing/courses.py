"""Concentrations over time: those of one simulation, or of one polymer at each point of a sweep."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from tbnlang.drawing.axis import Panel
from tbnlang.drawing.canvas import Drawing
from tbnlang.drawing.curves import curves
from tbnlang.model.simulation import TimeSeries
from tbnlang.model.tables import Column
from tbnlang.model.units import SECONDS, fitting_time_unit

_CROWDED = 30  # a change that is half done in this part of a run is a wall on a linear axis

Lines = Mapping[str, tuple[TimeSeries, str]]  # by its label: a simulation, and the name of a polymer


def course(series: TimeSeries, width: float, axis: str = "auto") -> Drawing:
    title = Column("concentration", series.unit).title
    return _drawn({title: {name: (series, name) for name in series.shown}}, width, axis)


def courses(points: Mapping[str, TimeSeries], width: float, axis: str = "auto") -> Drawing:
    """A panel for each polymer that is made, or if none is, for all. It has a curve for each point."""
    rises: dict[tuple[str, str], float] = {}
    for series in points.values():
        for name in series.shown:
            rise = series.curves[name][-1] - series.curves[name][0]
            rises[name, series.unit] = max(rises.get((name, series.unit), rise), rise)
    least = max(rises.values(), default=0) / 100
    made = [key for key in rises if rises[key] > least > 0]
    panels = {
        Column(name, unit).title: {
            label: (series, name)
            for label, series in points.items()
            if series.unit == unit and (series.whole or name in series.curves)
        }
        for name, unit in sorted(made or rises, key=lambda key: -float(f"{rises[key]:.2g}"))
    }
    return _drawn(panels, width, axis)


def _drawn(panels: Mapping[str, Lines], width: float, axis: str) -> Drawing:
    every = [series for lines in panels.values() for series, _ in lines.values()]
    first = min((series.times[1] for series in every), default=1)
    last = max((series.times[-1] for series in every), default=1)
    log = axis == "log" or (axis == "auto" and any(_CROWDED * series.soonest < last for series in every))
    unit = "s" if log else fitting_time_unit(last)

    def points(series: TimeSeries, name: str) -> dict[Decimal, Decimal | None]:
        amounts: Sequence[float] = series.curves.get(name) or [0] * len(series.times)
        pairs = list(zip(series.times, amounts, strict=True))
        if log:  # all begin together; until its first time, a curve hardly moves
            pairs[0] = first, amounts[0] + (amounts[1] - amounts[0]) * first / series.times[1]
        return {Decimal(f"{t / SECONDS[unit]:.9g}"): Decimal(f"{y:.6g}") for t, y in pairs}

    drawn: dict[str, Panel] = {
        title: {label: points(*line) for label, line in lines.items()} for title, lines in panels.items()
    }
    return curves(Column("time", unit).title, drawn, width, linear=True)
