"""Draws a monomer that is a whole grid, with the rows, columns and other covers that lie across it.

A cover is a string of beads. Each bead is the complement of the cell that it stands beside, so it needs no label.
"""

from collections.abc import Collection, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import Literal, NamedTuple

from tbnlang.drawing import bars, canvas
from tbnlang.drawing.bars import CELL, NAME, SMALL_CELL, Palette
from tbnlang.drawing.canvas import Drawing
from tbnlang.drawing.colours import ALERT, INK, MUTED
from tbnlang.drawing.grids import Footprint
from tbnlang.drawing.wiring import Bar, Cell
from tbnlang.model import Site

Labels = Literal["all", "corners", "none"]  # which cells are named
_TRACK = 18  # the room for one string beside a row or a column
_BEAD = 5.5
_LARGE_BEAD = 8  # with a digit in it
_MOST_IN_A_BEAD = 9
_GAP = 4
_PADDING = 6
_STRING = 3
_END = 8  # how far a string reaches out of the frame


class _Track(NamedTuple):
    bar: Bar
    cells: list[Cell]


def woven(
    wired: Sequence[Bar],
    shapes: Mapping[str, Footprint | None],
    palette: Palette,
    alarms: Collection[Site],
    labels: Labels,
) -> Drawing | None:
    """None unless these are one kind of grid and its covers."""
    known = {bar: shape for bar in wired if (shape := shapes[bar.name])}
    gate = max((bar for bar in known if known[bar].is_whole), key=lambda bar: known[bar].starred, default=None)
    if gate is None or len(known) < len(wired) or len(wired) == 1:
        return None
    whole = known.pop(gate)
    if any(shape.grid is not whole.grid or shape.starred == whole.starred for shape in known.values()):
        return None
    if any(cell.n > _MOST_IN_A_BEAD for bar in known for cell in bar.cells):
        return None
    return _Weave(gate, whole, known, labels).draw(palette, alarms)


class _Weave:
    """The layout of a grid with its covers. The frame's top left corner is at (0, 0) until the end."""

    def __init__(self, gate: Bar, whole: Footprint, covers: dict[Bar, Footprint], labels: Labels) -> None:
        self._gate, self._spots, self._covers, self._labels = gate, whole.spots, covers, labels
        self._above: list[list[_Track]] = [[] for _ in range(whole.grid.rows)]
        self._beside: list[list[_Track]] = [[] for _ in range(whole.grid.columns)]
        for bar, shape in covers.items():
            axis, lines = (1, self._beside) if shape.is_column else (0, self._above)
            for i in sorted({spot[axis] for spot in shape.spots.values()}):
                lines[i].append(_Track(bar, [cell for cell in bar.cells if self._spots[cell.site.name][axis] == i]))
        self._pitch = _TRACK + 4 * any(cell.n > 1 for bar in covers for cell in bar.cells)
        self._size = (max(map(bars.cell_width, gate.cells)), CELL) if labels == "all" else (SMALL_CELL, SMALL_CELL)
        self._xs, self._ys = self._starts(self._beside, self._size[0]), self._starts(self._above, self._size[1])
        self._width, self._height = self._xs[-1] + self._size[0] + _PADDING, self._ys[-1] + self._size[1] + _PADDING

    def _starts(self, lines: list[list[_Track]], size: float) -> list[float]:
        ends = accumulate(len(tracks) * self._pitch + size + _GAP for tracks in lines)
        return [_PADDING + end - size - _GAP for end in ends]

    def draw(self, palette: Palette, alarms: Collection[Site]) -> Drawing:
        strings, bonds, marks = list[str](), list[str](), list[str]()
        combs = [bar for bar, shape in self._covers.items() if not shape.is_row and not shape.is_column]
        spines = {bar: float(-_END - i * _TRACK) for i, bar in enumerate(combs)}
        tops, right, reach = [(x, bar) for bar, x in spines.items()], self._width, dict[Bar, float]()
        for upright, lines, starts in ((False, self._above, self._ys), (True, self._beside, self._xs)):
            for start, tracks in zip(starts, lines, strict=True):
                for k, (bar, cells) in enumerate(tracks):
                    level = start - (k + 1) * self._pitch + self._pitch / 3
                    beads = [self._bead(cell, upright, level, (k + 1) / (len(tracks) + 1)) for cell in cells]
                    for cell, (x, y) in zip(cells, beads, strict=True):
                        end = (start + 1, y) if upright else (x, start + 1)
                        if cell.partners:
                            thickness = bars.thickness(sum(cell.partners.values()))
                            bonds.append(canvas.line(x, y, *end, palette(cell.site.name).line, thickness))
                        marks.append(_disc(x, y, cell, palette, bool(cell.spare) and cell.site in alarms))
                    if upright:
                        strings.append(canvas.line(level, -_END, level, max(y for _, y in beads), INK, _STRING))
                        tops.append((level, bar))
                    elif bar in spines:
                        strings.append(canvas.line(spines[bar], level, max(beads)[0], level, INK, _STRING))
                        reach[bar] = level + _STRING / 2
                    else:
                        strings.append(canvas.line(min(beads)[0], level, self._width + _END, level, INK, _STRING))
                        marks.append(bars.name(bar, self._width + _END + 4, level))
                        right = max(right, self._width + _END + 4 + bars.name_width(bar))
        strings += [canvas.line(x, -_END, x, reach[bar], INK, _STRING) for bar, x in spines.items()]
        for cell in self._gate.cells:
            row, column = self._spots[cell.site.name]
            marks.append(bars.placed(cell, palette, alarms, self._size[0]).at(self._xs[column], self._ys[row]))
        names, left, height, reached = _headings(sorted(tops, key=lambda top: top[0]))
        half = bars.name_width(self._gate) / 2
        marks.append(bars.name(self._gate, self._width / 2, self._height + NAME / 2 + 2, "middle"))
        left, right = min(left, self._width / 2 - half, 0), max(right, reached, self._width / 2 + half)
        markup = "".join([bars.frame(self._width, self._height), *strings, *bonds, *marks, names])
        whole = Drawing(right - left, height + self._height + NAME + 2, Drawing(markup=markup).at(-left, height))
        if self._labels != "corners":
            return whole
        return canvas.stack([whole, bars.corners(self._spots, self._gate, whole.width)], 2)

    def _bead(self, cell: Cell, upright: bool, level: float, share: float) -> tuple[float, float]:
        """Strings beside one cell each meet it at a place of their own."""
        row, column = self._spots[cell.site.name]
        if upright:
            return level, self._ys[row] + self._size[1] * share
        return self._xs[column] + self._size[0] * share, level


def _disc(x: float, y: float, cell: Cell, palette: Palette, alarm: bool) -> str:
    shades = palette(cell.site.name)
    fill, ink = shades.paint(cell.site.starred)
    edge, radius = ALERT if alarm else shades.line, _BEAD if cell.n == 1 else _LARGE_BEAD
    disc = canvas.element("circle", cx=x, cy=y, r=radius, fill=fill, stroke=edge, stroke_width=1.6 + alarm)
    return disc + (canvas.text(str(cell.n), x, y, 12, ink, "middle") if cell.n > 1 else "")


def sample() -> Drawing:
    """For the key."""
    disc = canvas.element("circle", cx=14, cy=11, r=_BEAD, fill=MUTED)
    return Drawing(28, CELL, canvas.line(0, 11, 28, 11, INK, _STRING) + disc)


def _headings(tops: list[tuple[float, Bar]]) -> tuple[str, float, float, float]:
    """The names above the strings, turned if they would touch. Then how far they reach left, up and right."""
    if not tops:
        return "", 0, 0, 0
    spans = [(x - bars.name_width(bar) / 2, x + bars.name_width(bar) / 2) for x, bar in tops]
    if all(before[1] <= after[0] for before, after in pairwise(spans)):
        markup = "".join(bars.name(bar, x, -_END - NAME / 2, "middle") for x, bar in tops)
        return markup, spans[0][0], _END + NAME, spans[-1][1]
    turned = (canvas.element("g", bars.name(bar, _END + 4, x), transform="rotate(-90)") for x, bar in tops)
    longest = max(bars.name_width(bar) for _, bar in tops)
    return "".join(turned), tops[0][0] - NAME / 2, _END + 4 + longest, tops[-1][0] + NAME / 2
