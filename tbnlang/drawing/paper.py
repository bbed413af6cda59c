"""Puts a drawing on a sheet of a chosen width, as SVG, PDF or PNG."""

import math
from typing import NamedTuple

from tbnlang.drawing import canvas
from tbnlang.drawing.canvas import Drawing
from tbnlang.model.errors import NotInstalled

STILLS = (".svg", ".pdf", ".png")
_FULL_CM = 17  # the width of the text on a journal's page
_TALL_CM = 25
_POINTS_A_CM = 72 / 2.54
_LEAST_POINTS = 6  # the smallest label that journals take
_NATURAL = 0.75  # points a pixel, as in a browser
_MARGIN, _TIGHT_MARGIN = 20, 6
_DPI = 300
_MOST_PIXELS = 50_000_000  # 200 MB while it is made


class Still(NamedTuple):
    drawing: Drawing
    description: str

    def svg(self) -> str:
        return canvas.document(self.drawing, self.description, _MARGIN) + "\n"


class Sheet(NamedTuple):
    """The paper that a picture is on.

    Without a width, a picture has its natural size, but no more than a page has room for.
    """

    cm: float | None = None

    @property
    def room(self) -> float:
        """The width to lay a drawing out in. Past that of a page, the labels grow instead."""
        if self.cm is None:
            return canvas.PAGE
        return min(self.cm, _FULL_CM) * _POINTS_A_CM * canvas.SMALLEST / _LEAST_POINTS - 2 * _TIGHT_MARGIN - 1

    def file(self, still: Still, ending: str) -> tuple[str | bytes, list[str]]:
        """The content, and what keeps it from being fit to print."""
        if ending == ".svg" and self.cm is None:
            return still.svg(), []
        drawing, margin = still.drawing, _MARGIN if self.cm is None else _TIGHT_MARGIN
        points = (self.cm or _FULL_CM) * _POINTS_A_CM
        scale = min(points / math.ceil(drawing.width + 2 * margin), _NATURAL * max(1, (self.cm or 0) / _FULL_CM))
        if self.cm is not None and (slack := math.floor(points / scale) - 2 * margin - drawing.width) >= 1:
            drawing = Drawing(drawing.width + slack, drawing.height, drawing.at(slack / 2, 0))
        width, height = (math.ceil(side + 2 * margin) for side in (drawing.width, drawing.height))
        scale = scale if self.cm is None else points / width
        notes = []
        if (tall := height * scale / _POINTS_A_CM) > _TALL_CM and (self.cm or 0) <= _FULL_CM:
            notes.append(f"it is {tall:.0f} cm tall, which is more than a page; `help draw` says how to draw a part")
        if (smallest := math.floor(canvas.SMALLEST * scale * 10 + 1e-9) / 10) < _LEAST_POINTS:
            notes.append(f"its smallest labels are {smallest} pt, since part of it does not fit this width")
        unit, size = ("cm", scale / _POINTS_A_CM) if ending == ".svg" else ("", scale)
        svg = canvas.document(drawing, still.description, margin, [f"{n * size:.6g}{unit}" for n in (width, height)])
        if ending == ".svg":
            return svg + "\n", notes
        try:
            import vl_convert
        except ImportError:
            hint = "run `pip install vl-convert-python`, or write an `.svg`"
            raise NotInstalled(f"a `{ending}` file needs a library that is not installed", hint) from None
        if ending == ".pdf":
            from tbnlang.drawing.pdf import pdf

            content, more = pdf(svg)
            return content, notes + more
        dpi = min(_DPI, math.floor(72 / scale * math.sqrt(_MOST_PIXELS / (width * height))))
        if dpi < _DPI:
            notes.append(f"it is so large that it has {dpi} dpi, not {_DPI}")
        return vl_convert.svg_to_png(svg, ppi=dpi), notes
