"""`--plot`: the numbers of a sweep as curves against a parameter, or as a table."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import fields
from decimal import Decimal

from tbnlang.drawing.curves import Panel, curves
from tbnlang.drawing.paper import STILLS, Sheet
from tbnlang.evaluation.values import Concentration
from tbnlang.formats.exports import spreadsheet
from tbnlang.formats.locating import locate_from_here
from tbnlang.formats.writing import write_files
from tbnlang.model import INF, TbnError
from tbnlang.model.readings import Reading
from tbnlang.model.units import MOLAR, fitting_unit
from tbnlang.sweep.points import Point
from tbnlang.syntax import nodes as ast

_UNITS = {"bond": "kcal/mol", "penalty_g": "kcal/mol", "penalty_h": "kcal/mol", "temperature": "°C", "weight": "merges"}
Measurand = tuple[str, str]  # a label and its unit


class Plot:
    """What can be refused is refused before any point runs. The parameter with the most values is along the bottom."""

    def __init__(self, file: str, grid: Sequence[Point], statements: Sequence[ast.Statement]) -> None:
        self._path = locate_from_here(file)
        self._as_table = self._path.suffix.lower() == ".csv"
        if not self._as_table and self._path.suffix.lower() not in STILLS:
            raise TbnError(f"`--plot` writes files that end in {', '.join(STILLS)} or .csv")
        if not os.path.isdir(self._path.parent):
            raise TbnError(f"cannot write `{self._path}`: there is no folder `{self._path.parent}`")
        if not grid[0]:
            raise TbnError("`--plot` needs a sweep", "give a parameter several values, as in `-D n=1..10`")
        self._choices = {name: {point[name].text: point[name].exact for point in grid} for name in grid[0]}
        self._along = max(self._choices, key=lambda name: len(self._choices[name]))
        self._molar = {
            name: molar
            for name, values in self._choices.items()
            if (molar := [value.molar for value in values.values() if isinstance(value, Concentration)])
        }
        self._units = {name: self._unit(name, statements) for name in self._choices}
        if not self._as_table and any(self._position(self._along, point) is None for point in grid):
            hint = "give only finite numbers, or only concentrations; a .csv file takes any values"
            raise TbnError(f"the values of `{self._along}` do not fit on one axis", hint)
        self._rows: list[tuple[Point, dict[Measurand, Decimal | None]]] = []

    def _unit(self, name: str, statements: Sequence[ast.Statement]) -> str:
        """That of its values, or else the one that the script uses it in."""
        if molar := self._molar.get(name):
            return fitting_unit(sorted(molar)[len(molar) // 2])
        units = {unit for node in statements for unit in _units_of(name, node)}
        return units.pop() if len(units) == 1 else ""

    def _position(self, name: str, point: Point) -> Decimal | None:
        exact, unit = point[name].exact, self._units[name]
        if isinstance(exact, Concentration):
            return Reading.of(name, exact.molar / MOLAR[unit]).value
        return None if exact is None or (exact and name in self._molar) else Reading.of(name, exact).value

    def add(self, point: Point, readings: Sequence[Reading]) -> None:
        seen, row = Counter[Measurand](), {}
        for label, value, unit in readings:
            seen[label, unit] += 1
            row[label if seen[label, unit] == 1 else f"{label} #{seen[label, unit]}", unit] = value
        self._rows.append((point, row))

    def write(self) -> None:
        columns = list(dict.fromkeys(column for _, row in self._rows for column in row))
        if not columns:
            raise TbnError("this sweep has no number to plot", "ask for one, as in `show concentration({out})`")
        write_files({self._path: self._table(columns) if self._as_table else self._picture(columns)})

    def _table(self, columns: list[Measurand]) -> str:
        lines: list[list[object]] = [[_titled(*column) for column in (*self._units.items(), *columns)]]
        for point, row in self._rows:
            given = [point[name].text if (at := self._position(name, point)) is None else at for name in point]
            lines.append([*given, *(INF if (n := row.get(column)) == INF else n for column in columns)])
        return spreadsheet(lines)

    def _picture(self, columns: list[Measurand]) -> str | bytes:
        """Concentrations share a panel. Any other number has a scale of its own."""
        others = [name for name, values in self._choices.items() if name != self._along and len(values) > 1]
        panels: dict[str, Panel] = {}
        for label, unit in columns:
            panel = panels.setdefault(_titled("concentration", unit) if unit else label, {})
            for point, row in self._rows:
                name = ", ".join([label] * bool(unit) + [f"{name} = {point[name].text}" for name in others])
                panel.setdefault(name, {})[self._position(self._along, point) or Decimal(0)] = row.get((label, unit))
        still = curves(_titled(self._along, self._units[self._along]), panels)
        return Sheet().file(still, self._path.suffix.lower())[0]


def _titled(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label


def _units_of(name: str, top: ast.Node) -> Iterator[str]:
    """Wherever the variable is, by itself, the value of something that has a unit."""
    waiting: list[object] = [top]
    for node in waiting:
        match node:
            case ast.Measured(amount=ast.Name(head=head, tail=()), unit=unit) if head == name:
                yield unit
            case (
                ast.Option(name=of, value=ast.Name(head=head, tail=()))
                | ast.SiteEnergy(kind=of, value=ast.Name(head=head, tail=()))
            ) if head == name:
                yield _UNITS.get(of, "")
            case ast.Node():
                waiting += [getattr(node, field.name) for field in fields(node)]
            case tuple() | list():
                waiting += node
