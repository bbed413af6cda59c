"""The curves of a simulation by their names, with only the digits that are right."""

import math
from collections.abc import Sequence

from tbnlang.layout.notation import polymer_text
from tbnlang.model.simulation import Simulation, TimeSeries
from tbnlang.model.tables import Cell, Column
from tbnlang.model.traces import right_part

_LARGE = 0.3  # of the largest change


def series_of(answer: Simulation) -> TimeSeries:
    names = {curve.polymer: polymer_text(curve.polymer, answer.network) for curve in answer.polymers}
    curves = {names[c.polymer]: tuple(map(right_part, c.concentrations, c.errors)) for c in answer.polymers}
    changes = [(abs(curve.end - curve.start), curve.half_time or math.inf) for curve in answer.shown]
    large = _LARGE * max((change for change, _ in changes), default=0)
    soonest = min((time for change, time in changes if change >= large), default=math.inf)
    whole = answer.complete and not answer.floored
    return TimeSeries(
        answer.unit, answer.times, curves, [names[c.polymer] for c in answer.shown], soonest, whole, answer.cut_off
    )


def course_columns(every: Sequence[TimeSeries]) -> list[Column]:
    polymers = dict.fromkeys(Column(name, series.unit) for series in every for name in series.curves)
    return [Column("time", "s"), *polymers] if every else []


def course_rows(series: TimeSeries, columns: Sequence[Column]) -> list[list[Cell]]:
    curves = [series.curves.get(column.name) if column.unit == series.unit else None for column in columns[1:]]
    return [[time, *(curve[k] if curve else None for curve in curves)] for k, time in enumerate(series.times)]
