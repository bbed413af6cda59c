"""An answer as rows and columns, for a spreadsheet, a notebook or pandas."""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from functools import singledispatch
from typing import TYPE_CHECKING, NamedTuple

from tbnlang.model.errors import NotInstalled
from tbnlang.model.traces import WIDE

if TYPE_CHECKING:
    import pandas

Cell = str | int | Fraction | Decimal | float | None  # None is a number that is not known


class Column(NamedTuple):
    """The heading of a column. Its numbers are right to so many `digits`, if they are not exact."""

    name: str
    unit: str = ""
    digits: int | None = None

    @property
    def title(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name


class Table(NamedTuple):
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]


@singledispatch
def tabulate(answer: Tabular) -> Table:
    """render/tables.py has this for each kind of answer, since the model does not know how a polymer is written."""
    raise NotImplementedError


class Tabular:
    """An answer that is a table."""

    def to_pandas(self) -> pandas.DataFrame:
        """One row for each thing that is listed. Numbers are floats, and NaN where they are not known.

        `attrs["units"]` has the unit of each column that has one, and `attrs["complete"]` is the answer's.
        """
        try:
            import pandas
        except ImportError:
            raise NotInstalled("this needs pandas, which is not installed", "run `pip install pandas`") from None
        columns, rows = tabulate(self)
        series = []
        for k, column in enumerate(columns):
            cells = [row[k] for row in rows]
            if any(isinstance(cell, str) for cell in cells):
                series.append(pandas.Series([cell and str(cell) for cell in cells], name=column.name))
            else:
                series.append(pandas.Series(list(map(_float, cells)), dtype=float, name=column.name))
        frame = pandas.concat(series, axis=1)
        frame.attrs["units"] = {column.name: column.unit for column in columns if column.unit}
        frame.attrs["complete"] = getattr(self, "complete", True)
        return frame


def _float(cell: Cell) -> float:
    if isinstance(cell, int | Fraction):  # it may be past any float
        return float(WIDE.divide(cell.numerator, cell.denominator))
    return math.nan if cell is None else float(cell)
