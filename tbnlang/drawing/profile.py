"""The energy profile of a path."""

import math
from collections.abc import Sequence
from fractions import Fraction

from tbnlang.drawing import canvas, lettering
from tbnlang.drawing.canvas import Drawing, number
from tbnlang.drawing.colours import ACCENT, ALERT, INK, MUTED, PAPER, RULE

_TOP = 52  # room for the title of the axis and the label of the peak
_HEIGHT = 130
_MOST_DOTS = 80


def signed(value: Fraction) -> str:
    return f"+{value}" if value > 0 else str(value).replace("-", "−")


class Profile:
    """The energy profile of a path.

    Energies are plotted from the start, so that the height of the peak is the height of the path.
    """

    def __init__(self, energies: Sequence[Fraction], width: float) -> None:
        self.peak = max(range(len(energies)), key=energies.__getitem__)
        self.height = energies[self.peak] - energies[0]
        self._rises = [float(energy - energies[0]) for energy in energies]
        low, high = math.floor(min(self._rises)), max(1, math.ceil(self.height))
        self._levels = canvas.ticks(low, high, 5)
        self._low, self._high = low, high
        self._left = 20 + max(lettering.width(signed(Fraction(level)), 12) for level in self._levels)
        self._width = min(width - self._left - 24, max(320, 56 * (len(energies) - 1)))

    def point(self, step: int) -> tuple[float, float]:
        return self._left + self._width * step / max(1, len(self._rises) - 1), self._y(self._rises[step])

    def _y(self, rise: float) -> float:
        return _TOP + _HEIGHT * (self._high - rise) / (self._high - self._low)

    def draw(self) -> Drawing:
        last, right, bottom = len(self._rises) - 1, self._left + self._width, _TOP + _HEIGHT
        title = canvas.label("energy above the start", 12, MUTED)
        markup = [title.markup]
        for level in self._levels:
            markup.append(canvas.line(self._left - 8, self._y(level), right + 8, self._y(level), RULE))
            markup.append(canvas.text(signed(Fraction(level)), self._left - 14, self._y(level), 12, MUTED, "end"))
        room = lettering.width(f"{last:,}", 12)
        for step in canvas.ticks(0, last, max(1, int(self._width // (room + 16)))):
            markup.append(canvas.text(f"{step:,}", self.point(step)[0], bottom + 20, 12, MUTED, "middle"))
        markup.append(canvas.text("step", self._left + self._width / 2, bottom + 38, 12, MUTED, "middle"))
        points = " ".join(f"{number(x)},{number(y)}" for x, y in map(self.point, self._outline()))
        style = {"fill": "none", "stroke": ACCENT, "stroke-linejoin": "round"}
        markup.append(canvas.element("polyline", points=points, stroke_width=2.4 if last < _MOST_DOTS else 1, **style))
        if last < _MOST_DOTS:
            for step in range(last + 1):
                x, y = self.point(step)
                fill, edge = (ALERT, ALERT) if self._rises[step] == self._rises[self.peak] > 0 else (PAPER, INK)
                markup.append(canvas.element("circle", cx=x, cy=y, r=3.8, fill=fill, stroke=edge, stroke_width=1.5))
        if self.height:
            markup.append(self._peak(right))
        return Drawing(max(title.width, right + max(14, room / 2)), bottom + 48, "".join(markup))

    def _peak(self, right: float) -> str:
        x, y = self.point(self.peak)
        words = f"peak {signed(self.height)}"
        half = lettering.width(words, 13, bold=True) / 2
        return (
            canvas.line(self._left - 8, y, right + 8, y, ALERT, 1, dashed=True)
            + canvas.element("circle", cx=x, cy=y, r=4.5, fill=ALERT)
            + canvas.text(
                words, min(max(x, self._left + half - 8), right - half + 8), y - 20, 13, ALERT, "middle", True
            )
        )

    def _outline(self) -> list[int]:
        """The steps to plot. Where several share a column of the plot, its lowest and highest stand for them."""
        steps = range(len(self._rises))
        stride = math.ceil(len(steps) / self._width)
        columns = [steps[start : start + stride] for start in steps[::stride]]
        extremes = {pick(column, key=self._rises.__getitem__) for column in columns for pick in (min, max)}
        return sorted(extremes | {0, steps[-1]})
