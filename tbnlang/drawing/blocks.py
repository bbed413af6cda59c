"""Draws monomers as framed blocks of cells: a grid in its shape, and a large polymer as columns of blocks.

Each column holds the monomers that are a number of bonds away from the first. So bonds join only neighbouring columns.
"""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from itertools import accumulate, count
from statistics import fmean

from tbnlang.drawing import bars, canvas
from tbnlang.drawing.bars import CELL, NAME, SMALL_CELL, Palette
from tbnlang.drawing.canvas import Drawing, number
from tbnlang.drawing.grids import Footprint
from tbnlang.drawing.wiring import Bar, Cell
from tbnlang.model import Site

_GAP = 3
_PADDING = 5
_LANE = 6  # under a row of several cells, each bond leaves at a height of its own
_CHANNELS = (36, 110)  # the least and the most room between columns
_ARCS = (30, 140)  # the same, beside the last column
_SWEEPS = 4
_MOST_CELLS = 400  # a column any longer fits no page


class Plate:
    """A block of cells. Without a shape, its cells are one under another, in any order."""

    def __init__(self, bar: Bar, shape: Footprint | None, small: bool = False) -> None:
        self.bar, self._shape = bar, shape
        spots = self._spots()
        self._rows, self._columns = (1 + max(spot[axis] for spot in spots) for axis in (0, 1))
        self._cell = (SMALL_CELL, SMALL_CELL) if small else (max(map(bars.cell_width, bar.cells)), CELL)
        self._lanes = self._columns * (self._columns > 1 and any(cell.partners for cell in bar.cells))
        self._pitch = self._cell[1] + _GAP + self._lanes * _LANE
        self._frame = (
            self._columns * (self._cell[0] + _GAP) - _GAP + 2 * _PADDING,
            self._rows * self._pitch - _GAP + 2 * _PADDING,
        )
        self.width, self.height = max(self._frame[0], bars.name_width(bar)), NAME + self._frame[1]

    def _spots(self) -> list[tuple[int, int]]:
        if self._shape is None:
            return [(i, 0) for i in range(len(self.bar.cells))]
        spots = [self._shape.spots[cell.site.name] for cell in self.bar.cells]
        top, left = (min(spot[axis] for spot in spots) for axis in (0, 1))
        return [(row - top, column - left) for row, column in spots]

    def _corners(self) -> dict[Cell, tuple[float, float]]:
        left = (self.width - self._frame[0]) / 2 + _PADDING
        places = ((left + c * (self._cell[0] + _GAP), NAME + _PADDING + r * self._pitch) for r, c in self._spots())
        return dict(zip(self.bar.cells, places, strict=True))

    def ports(self, rightwards: bool = True) -> dict[Cell, tuple[float, float, float]]:
        """Where each bond starts, and the height at which it leaves. The cell furthest from the exit goes lowest."""
        ports = {}
        for (cell, (x, y)), (_, column) in zip(self._corners().items(), self._spots(), strict=True):
            middle, lane = y + self._cell[1] / 2, self._columns - column if rightwards else column + 1
            ports[cell] = x + self._cell[0] / 2, middle, y + self._cell[1] + lane * _LANE - 2 if self._lanes else middle
        return ports

    def frame(self) -> str:
        name = bars.name(self.bar, self.width / 2, NAME / 2 - 1, "middle")
        return name + Drawing(markup=bars.frame(*self._frame)).at((self.width - self._frame[0]) / 2, NAME)

    def cells(self, palette: Palette, alarms: Collection[Site]) -> str:
        return "".join(
            bars.placed(cell, palette, alarms, self._cell[0]).at(*at) for cell, at in self._corners().items()
        )


def lone(bar: Bar, shape: Footprint, palette: Palette, alarms: Collection[Site], room: float) -> Drawing | None:
    """None if it does not fit, even without labels."""
    for small in (False, True):
        if (block := Plate(bar, shape, small)).width <= room:
            drawing = Drawing(block.width, block.height, block.frame() + block.cells(palette, alarms))
            return canvas.stack([drawing, bars.corners(shape.spots, bar, block.width)], 2) if small else drawing
    return None


def in_columns(
    wired: Sequence[Bar],
    shapes: Mapping[str, Footprint | None],
    palette: Palette,
    alarms: Collection[Site],
    room: float,
) -> Drawing | None:
    """Where there is no room for a column at each depth, they go to and fro. None if the cells are too many."""
    if sum(len(bar.cells) for bar in wired) > _MOST_CELLS:
        return None
    depths = _depths(wired)
    deepest = max(depth for _, depth in depths.values())
    for shaped in (True, False):
        blocks = {bar: Plate(bar, shapes[bar.name] if shaped else None) for bar in depths}
        for across in range(deepest + 1, 0 if not shaped or not deepest else 1, -1):
            period = max(2 * across - 2, 1)
            place = {bar: min(depth % period, -depth % period) for bar, (_, depth) in depths.items()}
            columns = [[bar for bar in depths if place[bar] == k] for k in range(across)]
            widths = [max(blocks[bar].width for bar in column) for column in columns]
            arcs = any(place[other.bar] == across - 1 for bar in columns[-1] for c in bar.cells for other in c.partners)
            spare = room - sum(widths) - _ARCS[0] * arcs
            if spare >= _CHANNELS[0] * (across - 1) or (across == 1 and not shaped):
                fixed = [bar for bar in blocks if shaped and shapes[bar.name]]
                tops = _arrange(columns, blocks, depths, fixed)
                channel = min(spare / max(across - 1, 1), _CHANNELS[1]) * (across > 1)
                edge = min(_ARCS[0] + max(spare - channel * (across - 1), 0), _ARCS[1]) * arcs
                return _draw(columns, blocks, tops, widths, [channel] * (across - 1) + [edge], palette, alarms)
    return None


def _depths(wired: Sequence[Bar]) -> dict[Bar, tuple[int, int]]:
    """Each bar's connected part, and its distance from the bar that makes the longest column shortest."""
    links = {bar: bar.neighbours() for bar in wired}

    def walk(start: Bar) -> dict[Bar, int]:
        order, depth = [start], {start: 0}
        for bar in order:
            order += (new := [other for other in links[bar] if other not in depth])
            depth |= dict.fromkeys(new, depth[bar] + 1)
        return depth

    def longest(depth: dict[Bar, int]) -> tuple[int, int]:
        cells = Counter(k for bar, k in depth.items() for _ in bar.cells)
        return max(cells.values()), sum(cell.site.starred for cell in next(iter(depth)).cells)

    depths, parts = dict[Bar, tuple[int, int]](), count()
    for first in wired:
        if first not in depths:
            part = next(parts)
            depths |= {bar: (part, depth) for bar, depth in min(map(walk, walk(first)), key=longest).items()}
    return depths


def _arrange(
    columns: list[list[Bar]], blocks: dict[Bar, Plate], depths: dict[Bar, tuple[int, int]], fixed: Collection[Bar]
) -> dict[Bar, float]:
    """The top of each block. Blocks, and the cells of those that are not `fixed`, move towards their partners."""
    room, tops = {bar: block.height for bar, block in blocks.items()}, dict[Bar, float]()
    for column in columns:
        tops |= bars.spread(column, room, [0.0] * len(column))
    for column in (columns[1:] + columns[-2::-1]) * _SWEEPS:
        ys = {cell: tops[bar] + y for bar, block in blocks.items() for cell, (_, _, y) in block.ports().items()}
        wishes: dict[Bar, float | None] = {}
        for bar in column:
            pulls = {cell: [ys[other] for other in cell.partners if other.bar is not bar] for cell in bar.cells}
            if bar not in fixed:
                bar.cells.sort(key=lambda cell: (not pulls[cell], fmean(pulls[cell] or [0])))
            shifts = [y - port for cell, (_, _, port) in blocks[bar].ports().items() for y in pulls[cell]]
            wishes[bar] = fmean(shifts) if shifts else None
        column.sort(key=lambda bar: (depths[bar], (wishes[bar] or 0) + room[bar] / 2))
        tops |= bars.spread(column, room, [wishes[bar] for bar in column])
    first = min(tops.values())
    return {bar: top - first for bar, top in tops.items()}


def _draw(
    columns: list[list[Bar]],
    blocks: dict[Bar, Plate],
    tops: dict[Bar, float],
    widths: list[float],
    channels: list[float],
    palette: Palette,
    alarms: Collection[Site],
) -> Drawing:
    lefts = [0.0, *accumulate(map(sum, zip(widths, channels, strict=True)))]
    place = {bar: k for k, column in enumerate(columns) for bar in column}
    xs = {bar: lefts[k] + (widths[k] - blocks[bar].width) / 2 for bar, k in place.items()}
    ports = {}
    for bar, block in blocks.items():
        rightwards = sum(1 if place[other] >= place[bar] else -1 for other in bar.neighbours().elements()) >= 0
        for cell, (x, y, level) in block.ports(rightwards).items():
            ports[cell] = xs[bar] + x, tops[bar] + y, tops[bar] + level
    bonds = []
    for one, other in ((a, b) for a in ports for b in a.partners if b.site.starred):
        one, other = sorted((one, other), key=lambda cell: place[cell.bar])
        (x1, y1, level1), (x2, y2, level2), k = ports[one], ports[other], place[one.bar]
        out = lefts[k] + widths[k]
        back = out if place[other.bar] == k else lefts[k + 1]
        bend = (out + back) / 2 if back > out else out + min(channels[k] * 1.25, 12 + abs(level1 - level2) / 4)
        points = map(number, (x1, y1, level1, out, bend, level1, bend, level2, back, level2, x2, y2))
        route = "M{} {}V{}H{}C{} {} {} {} {} {}H{}V{}".format(*points)
        colour, thickness = palette(one.site.name).line, bars.thickness(one.partners[other])
        bonds.append(canvas.element("path", d=route, fill="none", stroke=colour, stroke_width=thickness))
    frames = [Drawing(markup=block.frame()).at(xs[bar], tops[bar]) for bar, block in blocks.items()]
    cells = [Drawing(markup=block.cells(palette, alarms)).at(xs[bar], tops[bar]) for bar, block in blocks.items()]
    height = max(tops[bar] + block.height for bar, block in blocks.items())
    return Drawing(lefts[-1], height, "".join(frames + bonds + cells))
