"""The numbers of a sweep: as a table, as curves against a parameter, or as bars over a truth table."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from typing import NamedTuple

from tbnlang.drawing import lettering
from tbnlang.drawing.axis import Panel
from tbnlang.drawing.canvas import Drawing, stack
from tbnlang.drawing.captions import Caption
from tbnlang.drawing.courses import courses
from tbnlang.drawing.curves import curves
from tbnlang.drawing.truth import truth_bars
from tbnlang.layout.courses import course_columns, course_rows
from tbnlang.layout.notation import counted
from tbnlang.model import TbnError
from tbnlang.model.readings import Reading
from tbnlang.model.studies import Level, Parameter, Sweep, point_text
from tbnlang.model.tables import Cell, Column, Table
from tbnlang.model.units import MOLAR
from tbnlang.render.rows import Row, row_of


class Plot(NamedTuple):
    """What `--plot`, `draw` and `export` make of a sweep."""

    parameters: Sequence[Parameter]
    rows: Sequence[Row]

    @staticmethod
    def of(answer: Sweep) -> Plot:
        return Plot(answer.parameters, [row_of(point, worded=False) for point in answer.points])

    @property
    def columns(self) -> list[Column]:
        return list(dict.fromkeys(Column(each.label, each.unit) for row in self.rows for each in row.readings))

    def require_numbers(self) -> None:
        if not any(row.readings or row.courses for row in self.rows):
            raise TbnError("this sweep has no number to plot", "ask for one, as in `show concentration({out})`")

    @property
    def has_picture(self) -> bool:
        with suppress(TbnError):
            return any(row.courses for row in self.rows) or (bool(self.columns) and bool(self.along()))
        return False

    def table(self) -> Table:
        """A row for each point. Simulations with no other numbers beside them have a row for each time."""
        numbers, lines = self.columns, list[list[Cell]]()
        columns = numbers or course_columns([series for row in self.rows for series in row.courses])
        for row in self.rows:
            given = [(row.levels[p.name], _position(p, row.levels[p.name])) for p in self.parameters]
            point = [level.text if at is None else at for level, at in given]
            if numbers or not columns:
                lines.append([*point, *_values(row, columns)])
            else:
                lines += [[*point, *cells] for series in row.courses for cells in course_rows(series, columns)]
        return Table([*(Column(p.name, p.unit) for p in self.parameters), *columns], lines)

    def caption(self) -> Caption:
        names = lettering.listing((lettering.name(p.name) for p in self.parameters), len(self.parameters))
        total, failed = math.prod(len(p.levels) for p in self.parameters), sum(bool(row.error) for row in self.rows)
        doubts = [f"Stopped after {len(self.rows):,} of {total:,} points."] * (len(self.rows) < total)
        early = sum(series.cut_off for row in self.rows for series in row.courses)
        doubts += [f"{counted(early, 'simulation')} stopped early."] * bool(early)
        return Caption(
            f"Sweep of {names}", "", " ".join(doubts + [f"{counted(failed, 'point')} failed."] * bool(failed))
        )

    def along(self) -> list[Parameter]:
        """What is along the bottom: the switches, unless some parameter has enough values for a curve."""
        longest = max(self.parameters, key=_choices)
        if (switches := list(filter(_is_a_switch, self.parameters))) and _choices(longest) <= 2:
            return switches
        if any((at := _position(longest, level)) is None or not at.is_finite() for level in longest.levels):
            hint = "give only finite numbers, or only concentrations; a .csv file takes any values"
            raise TbnError(f"the values of `{longest.name}` do not fit on one axis", hint)
        return [longest]

    def drawing(self, width: float, axis: str = "auto") -> Drawing:
        self.require_numbers()
        varied = [p.name for p in self.parameters if _choices(p) > 1]
        points = {
            point_text({name: row.levels[name] for name in varied}) + f" #{k}" * (k > 1): series
            for row in self.rows
            for k, series in enumerate(row.courses, 1)
        }
        parts = [courses(points, width, axis)] if points else []
        return stack([*parts, self._numbers(width)], 24) if self.columns else parts[0]

    def _numbers(self, width: float) -> Drawing:
        """Concentrations share a panel. Any other number has a scale of its own."""
        along, columns = self.along(), self.columns
        bars = _is_a_switch(along[0])
        others = [p.name for p in self.parameters if p not in along and _choices(p) > 1]
        measured = [column for column in columns if column.unit]
        shared = measured[0].name if len(measured) == 1 else "concentration"
        panels: dict[str, Panel] = {}
        for row in self.rows:
            levels = [row.levels[p.name] for p in along]
            at = Decimal(int("".join(str(int(n.size)) for n in levels), 2)) if bars else _position(along[0], levels[0])
            given = [f"{name} = {row.levels[name].text}" for name in others]
            for column, value in zip(columns, _values(row, columns), strict=True):
                panel = panels.setdefault(Column(shared if column.unit else column.name, column.unit).title, {})
                name = ", ".join([column.name] * (bool(column.unit) and len(measured) > 1) + given)
                panel.setdefault(name, {})[at or Decimal(0)] = value
        if bars:
            return truth_bars([p.name for p in along], panels, width)
        return curves(Column(along[0].name, along[0].unit).title, panels, width)


def _is_a_switch(parameter: Parameter) -> bool:
    return not parameter.molar and {level.size for level in parameter.levels} == {0, 1}


def _choices(parameter: Parameter) -> int:
    return len({level.text for level in parameter.levels})


def _values(row: Row, columns: Sequence[Column]) -> list[Decimal | None]:
    values = {(label, unit): value for label, value, unit in row.readings}
    return [values.get((column.name, column.unit)) for column in columns]


def _position(parameter: Parameter, level: Level) -> Decimal | None:
    """In the parameter's unit. A plain number among concentrations has none, unless it is 0."""
    if level.molar:
        return Reading.of("", level.size / MOLAR[parameter.unit]).value
    return None if level.size and parameter.molar else Reading.of("", level.size).value
