"""Draws monomers as bars of coloured cells, and bonds as lines between two rows of bars."""

from collections.abc import Callable, Collection, Mapping, Sequence
from statistics import fmean
from typing import Literal

from tbnlang.drawing import canvas, lettering
from tbnlang.drawing.canvas import Drawing, number
from tbnlang.drawing.colours import ALERT, INK, MUTED, PAPER, Shades
from tbnlang.drawing.untangle import Rows
from tbnlang.drawing.wiring import Bar, Cell
from tbnlang.model import Site

Palette = Callable[[str], Shades]

CELL = 22  # the height of a cell
SMALL_CELL = 12  # the side of one without a label
_SPINE = 4  # the thickness of the backbone that the cells stand on
NAME = 20  # the height of a bar's name
_BAR = NAME + _SPINE + CELL
_BETWEEN_CELLS = 3
_BETWEEN_BARS = 14
_FLAG = 19  # the room under a cell for the mark on an unbound site
_STRETCH = 240  # the most that a bar is drawn out to reach past spare cells of its partners
_TIP_LENGTH = 200


def chip(words: str, starred: bool, shades: Shades, width: float, alarm: bool = False, tip: str | None = None) -> str:
    """A cell: filled for a site, hollow for its complement."""
    fill, ink = shades.paint(starred)
    edge, weight = (ALERT, 3) if alarm else (shades.line, 1.6)
    box = canvas.rectangle(0.8, 0.8, width - 1.6, CELL - 1.6, fill, rx=3, stroke=edge, stroke_width=weight)
    return box + canvas.text(words, width / 2, CELL / 2, 13, ink, "middle", tip=tip)


def flag(x: float, y: float) -> str:
    """The mark on an unbound limiting site."""
    disc = canvas.element("circle", cx=x, cy=y, r=7, fill=ALERT)
    return disc + canvas.text("!", x, y, 12, PAPER, "middle", bold=True)


def placed(cell: Cell, palette: Palette, alarms: Collection[Site], width: float) -> Drawing:
    """A cell of a block or a grid, which has no room for a flag."""
    site, shades, alarm = cell.site, palette(cell.site.name), bool(cell.spare) and cell.site in alarms
    if width > SMALL_CELL:
        return Drawing(width, CELL, chip(_words(site, cell.n), site.starred, shades, width, alarm, _tip(site.name)))
    fill, edge = shades.paint(site.starred)[0], ALERT if alarm else shades.line
    return Drawing(width, width, canvas.rectangle(0, 0, width, width, fill, stroke=edge, stroke_width=1.6 + alarm))


def corners(spots: Mapping[str, tuple[int, int]], bar: Bar, within: float) -> Drawing:
    """What stands for the labels of small cells."""
    ends = (pick(bar.cells, key=lambda cell: spots[cell.site.name]) for pick in (min, max))
    return canvas.label(" to ".join(_words(cell.site, cell.n) for cell in ends), 12, MUTED, within=within)


def frame(width: float, height: float) -> str:
    return canvas.rectangle(0, 0, width, height, PAPER, rx=5, stroke=INK, stroke_width=2)


def name(bar: Bar, x: float, middle: float, anchor: Literal["middle"] | None = None) -> str:
    return canvas.text(_title(bar), x, middle, 13, INK, anchor, bold=True, tip=_tip(bar.name))


def name_width(bar: Bar) -> float:
    return lettering.width(_title(bar), 13, bold=True)


def thickness(bonds: int) -> float:
    return 2.2 if bonds == 1 else 5.5


def lone(bar: Bar, palette: Palette, alarms: Collection[Site], room: float) -> Drawing:
    """A bar without bonds. One that is too long goes on in further lines."""
    lines: list[list[Cell]] = [[]]
    for cell in bar.cells:
        if sum(cell_width(each) + _BETWEEN_CELLS for each in (*lines[-1], cell)) > room and lines[-1]:
            lines.append([])
        lines[-1].append(cell)
    parts = []
    for cells in lines:
        lefts = _lefts(cells)
        flagged = [cell for cell in cells if cell.site in alarms]
        markup = _cells(lefts, palette, flagged, upper=True)
        parts.append(Drawing(_length(lefts), _SPINE + CELL + _FLAG * bool(flagged), markup))
    if bar.omitted:
        parts.append(canvas.label(f"… {lettering.more(bar.omitted, 'site')}", 13, MUTED))
    body = canvas.stack(parts, 5)
    return Drawing(max(body.width, name_width(bar)), NAME + body.height, name(bar, 0, NAME / 2 - 1) + body.at(0, NAME))


def bonded(rows: Rows, palette: Palette, alarms: Collection[Site]) -> Drawing:
    """Two rows of bars that face each other across their bonds. `alarms` are the sites that lack partners."""
    upper, lower = rows if rows[0] else rows[::-1]
    lefts = {bar: _lefts(bar.cells) for bar in upper + lower}
    room = {bar: max(_length(lefts[bar]), name_width(bar)) for bar in lefts}
    indent = {bar: (room[bar] - _length(lefts[bar])) / 2 for bar in lefts}
    offsets = {cell: indent[bar] + x + cell_width(cell) / 2 for bar in lefts for cell, x in lefts[bar].items()}
    starts = _align((upper, lower), room, offsets)
    xs = {cell: starts[cell.bar] + offset for cell, offset in offsets.items()}
    bonds = [(a, b) for a in xs for b in a.partners if b.site.starred]
    flagged = {cell for cell in xs if cell.spare and cell.site in alarms}
    arcs = any((a.bar in upper) == (b.bar in upper) for a, b in bonds)
    slant = max((abs(xs[a] - xs[b]) for a, b in bonds), default=0)
    least = (2 * _FLAG + 4 if flagged else 24) if lower else _FLAG * bool(flagged)
    channel = max(least, min(80, 20 + slant / 5) * (1.3 if arcs and lower else 1) if bonds else 0)

    markup = []
    for a, b in bonds:
        ys = [_BAR if cell.bar in upper else _BAR + channel for cell in (a, b)]
        depth = min(channel * 0.8, 12 + abs(xs[a] - xs[b]) / 5) * (1 if a.bar in upper else -1)
        bend = number(ys[0] + depth if ys[0] == ys[1] else fmean(ys))
        xa, xb = number(xs[a]), number(xs[b])
        curve = f"M{xa} {number(ys[0])}C{xa} {bend} {xb} {bend} {xb} {number(ys[1])}"
        colour = palette(a.site.name).line
        markup.append(
            canvas.element("path", d=curve, fill="none", stroke=colour, stroke_width=thickness(a.partners[b]))
        )
    for bar in lefts:
        top, middle = (NAME, NAME / 2 - 1) if bar in upper else (_BAR + channel, 2 * _BAR + channel - NAME / 2 + 1)
        cells = Drawing(markup=_cells(lefts[bar], palette, flagged, bar in upper))
        markup.append(cells.at(starts[bar] + indent[bar], top))
        markup.append(name(bar, starts[bar] + room[bar] / 2, middle, "middle"))
    width = max(starts[bar] + room[bar] for bar in lefts)
    return Drawing(width, _BAR + channel + _BAR * bool(lower), "".join(markup))


def _title(bar: Bar) -> str:
    return f"{lettering.name(bar.name)} {bar.amount}".rstrip()


def _tip(words: str) -> str | None:
    return lettering.name(words, _TIP_LENGTH) if len(words) > lettering.NAME_LENGTH else None


def _words(site: Site, n: int) -> str:
    return lettering.site(site) + (f" {lettering.times(n)}" if n > 1 else "")


def cell_width(cell: Cell) -> float:
    """The same for a site and its complement, so that they line up."""
    return round(max(28, lettering.width(_words(Site(cell.site.name, True), cell.n), 13) + 6))


def _lefts(cells: Sequence[Cell]) -> dict[Cell, float]:
    """Where each cell begins. A bar stretches where it passes from one partner to the next, to keep bonds upright."""
    lefts: dict[Cell, float] = {}
    x = 0.0
    before = None
    for cell in cells:
        partner = next((other for other in cell.partners if other.bar is not cell.bar), None)
        if before and partner and before.bar is not partner.bar:
            spare = _overhang(before, before.bar.cells[::-1]) + _overhang(partner, partner.bar.cells)
            x += _BETWEEN_BARS - _BETWEEN_CELLS + (spare if spare <= _STRETCH else 0)
        lefts[cell] = x
        x, before = x + cell_width(cell) + _BETWEEN_CELLS, partner
    return lefts


def _overhang(cell: Cell, cells: list[Cell]) -> float:
    """The length of the cells ahead of this one, if none of them has a bond."""
    ahead = cells[: cells.index(cell)]
    return 0 if any(each.partners for each in ahead) else sum(cell_width(each) + _BETWEEN_CELLS for each in ahead)


def _length(lefts: dict[Cell, float]) -> float:
    last = next(reversed(lefts))
    return lefts[last] + cell_width(last)


def _cells(lefts: dict[Cell, float], palette: Palette, flagged: Collection[Cell], upper: bool) -> str:
    """The cells with their backbone, which is on the side away from the bonds."""
    top = _SPINE if upper else 0
    markup = [canvas.rectangle(0, 0 if upper else CELL, _length(lefts), _SPINE, INK, rx=2)]
    for cell, x in lefts.items():
        site, width = cell.site, cell_width(cell)
        box = chip(_words(site, cell.n), site.starred, palette(site.name), width, cell in flagged, _tip(site.name))
        markup.append(Drawing(markup=box).at(x, top))
        if cell in flagged:
            edge, y = (top + CELL, top + CELL + 11) if upper else (0, -11)
            markup += [canvas.line(x + width / 2, edge, x + width / 2, y, ALERT, 2.2), flag(x + width / 2, y)]
    return "".join(markup)


def _align(rows: Rows, room: dict[Bar, float], offsets: dict[Cell, float]) -> dict[Bar, float]:
    """Where each bar begins: the rows take turns to move towards their partners."""
    starts: dict[Bar, float] = {}
    for row in rows:
        starts |= spread(row, room, [0.0] * len(row))
    for row in (rows[1], rows[0]) * 6:
        wishes = []
        for bar in row:
            ends = [(cell, other) for cell in bar.cells for other in cell.partners if other.bar not in row]
            pulls = [starts[other.bar] + offsets[other] - offsets[cell] for cell, other in ends]
            wishes.append(fmean(pulls) if pulls else None)
        starts |= spread(row, room, wishes)
    left = min(starts.values())
    return {bar: x - left for bar, x in starts.items()}


def spread(row: list[Bar], room: Mapping[Bar, float], wishes: Sequence[float | None]) -> dict[Bar, float]:
    """The places nearest to the wishes that keep the bars in order and apart. A bar with no wish joins a neighbour."""
    packed, x = [], 0.0
    blocks: list[tuple[int, list[float]]] = []  # runs of bars that touch: how many, and the shifts that they wish for
    for bar, wish in zip(row, wishes, strict=True):
        size, shifts = 1, [] if wish is None else [wish - x]
        while blocks and (not shifts or not blocks[-1][1] or fmean(blocks[-1][1]) > fmean(shifts)):
            earlier, wanted = blocks.pop()
            size, shifts = size + earlier, wanted + shifts
        blocks.append((size, shifts))
        packed.append(x)
        x += room[bar] + _BETWEEN_BARS
    moves = [fmean(shifts or [0]) for size, shifts in blocks for _ in range(size)]
    return {bar: start + move for bar, start, move in zip(row, packed, moves, strict=True)}
