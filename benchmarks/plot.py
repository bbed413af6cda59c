"""The plot of the paper's benchmark."""

from __future__ import annotations

import importlib.util
import io
from collections.abc import Mapping

from benchmarks.tasks import Result

Grid = Mapping[str, Mapping[str, Result | None]]  # by point on the axis, then by method
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00")
_MARKERS = "os^Dv"


def draw(panels: Mapping[str, Grid], timeout: float) -> str | None:
    """SVG with a panel for each axis, or None without Matplotlib. A time-out is a hollow point on the dashed line."""
    if importlib.util.find_spec("matplotlib") is None:
        return None
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9.6, 4.2), layout="constrained")
    (row,) = figure.subplots(1, len(panels), sharey=True, squeeze=False)
    for axes, (axis, grid) in zip(row, panels.items(), strict=True):
        for method, colour, marker in zip(next(iter(grid.values())), _COLOURS, _MARKERS, strict=False):
            results = (by_method[method] for by_method in grid.values())
            timed = {x: result for x, result in enumerate(results) if result and result.timed}
            axes.plot(list(timed), [result.seconds for result in timed.values()], marker + "-", c=colour, label=method)
            for x in (x for x, result in timed.items() if result.cut_off):
                axes.plot(x, timeout, marker, c=colour, markerfacecolor="white", markersize=8)
        axes.axhline(timeout, color="grey", linestyle="--", linewidth=1, zorder=0, label=f"time-out, {timeout:g} s")
        axes.set_xticks(range(len(grid)), list(grid))
        axes.set(xlabel=axis, yscale="log")
        axes.yaxis.set_major_formatter("{x:g}")
        axes.grid(axis="y", alpha=0.3)
    row[0].set_ylabel("seconds to list every stable configuration")
    figure.legend(*row[0].get_legend_handles_labels(), loc="outside upper center", ncols=6, frameon=False)
    text = io.StringIO()
    with rc_context({"svg.hashsalt": "tbnlang"}):  # the same figures give the same file
        figure.savefig(text, format="svg", metadata={"Date": None})
    return text.getvalue()
