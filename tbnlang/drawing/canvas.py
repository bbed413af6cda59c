"""SVG shapes, and boxes that stack and wrap without overlapping.

Only plain presentation attributes are written: no ids, classes or style sheets. So any number of pictures can share
a page, and drawing programs read them as browsers do.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from html import escape
from typing import Literal, TypeVar

from tbnlang.drawing import lettering
from tbnlang.drawing.colours import INK, MUTED, PAPER, RULE

T = TypeVar("T")
PAGE = 920  # rows wrap at this width; with its margins, that gives the smallest text 6 pt on 17 cm
SMALLEST = 12  # no text is smaller
CARD = 24  # what a card adds to the width of what it holds
LINE = 1.4  # the height of a line of text, in ems
_FONTS = "Arial, Helvetica, 'Liberation Sans', sans-serif"


@dataclass(frozen=True)
class Drawing:
    """Markup that stays between (0, 0) and (width, height)."""

    width: float = 0
    height: float = 0
    markup: str = ""

    def at(self, x: float, y: float) -> str:
        return f'<g transform="translate({number(x)} {number(y)})">{self.markup}</g>' if x or y else self.markup


def number(value: float) -> str:
    return f"{value:.1f}".removesuffix(".0")


def element(tag: str, inside: str = "", /, **attributes: str | float | None) -> str:
    """`inside` is markup. An underscore in an attribute's name stands for a hyphen."""
    written = "".join(
        f' {key.replace("_", "-")}="{escape(value) if isinstance(value, str) else number(value)}"'
        for key, value in attributes.items()
        if value is not None
    )
    return f"<{tag}{written}>{inside}</{tag}>" if inside else f"<{tag}{written}/>"


def rectangle(x: float, y: float, width: float, height: float, fill: str, **style: str | float | None) -> str:
    return element("rect", x=x, y=y, width=width, height=height, fill=fill, **style)


def line(x1: float, y1: float, x2: float, y2: float, colour: str, thickness: float = 1, dashed: bool = False) -> str:
    dashes = "5 4" if dashed else None
    return element("line", x1=x1, y1=y1, x2=x2, y2=y2, stroke=colour, stroke_width=thickness, stroke_dasharray=dashes)


def text(
    words: str,
    x: float,
    middle: float,
    size: float = 13,
    colour: str = INK,
    anchor: Literal["middle", "end"] | None = None,
    bold: bool = False,
    tip: str | None = None,
) -> str:
    """One line, centred on the height `middle` by its baseline, since PowerPoint ignores `dominant-baseline`."""
    inside = escape(words, quote=False) + (element("title", escape(tip, quote=False)) if tip else "")
    weight = "bold" if bold else None
    baseline = middle + 0.35 * size
    return element("text", inside, x=x, y=baseline, font_size=size, fill=colour, text_anchor=anchor, font_weight=weight)


def label(words: str, size: float = 13, colour: str = INK, bold: bool = False, within: float = PAGE) -> Drawing:
    """Text that wraps at spaces."""
    lines: list[str] = []
    for word in words.split(" "):
        if lines and lettering.width(f"{lines[-1]} {word}", size, bold) <= within:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    markup = "".join(text(each, 0, (i + 0.5) * LINE * size, size, colour, bold=bold) for i, each in enumerate(lines))
    return Drawing(max(lettering.width(each, size, bold) for each in lines), len(lines) * LINE * size, markup)


def stack(parts: Iterable[Drawing], gap: float = 8) -> Drawing:
    """One under another."""
    markup, width, y = [], 0.0, 0.0
    for part in parts:
        if part.markup:
            markup.append(part.at(0, y))
            width, y = max(width, part.width), y + part.height + gap
    return Drawing(width, max(0, y - gap), "".join(markup))


def row(parts: Sequence[Drawing], gap: float = 12, centred: bool = True) -> Drawing:
    """Side by side."""
    markup, x, height = [], 0.0, max((part.height for part in parts), default=0)
    for part in parts:
        markup.append(part.at(x, (height - part.height) / 2 if centred else 0))
        x += part.width + gap
    return Drawing(max(0, x - gap), height, "".join(markup))


def flow(parts: Sequence[Drawing], within: float, gap: float = 12, centred: bool = False) -> Drawing:
    """Side by side, in as many rows as it takes. Unless they are centred, short ones pile up beside a tall one."""
    rows: list[list[Drawing]] = []
    used, tallest = math.inf, 0.0  # of the last row
    for part in parts:
        if rows and not centred and rows[-1][-1].height + gap + part.height <= tallest:
            pile = stack([rows[-1][-1], part], gap)
            if used - gap - rows[-1][-1].width + pile.width <= within:
                used += pile.width - rows[-1][-1].width
                rows[-1][-1] = pile
                continue
        if used + part.width > within:
            rows.append([])
            used = tallest = 0
        rows[-1].append(part)
        used, tallest = used + part.width + gap, max(tallest, part.height)
    return stack((row(each, gap, centred) for each in rows), gap)


def boxed(inside: Drawing, padding: float, fill: str, edge: str = RULE, thickness: float = 1) -> Drawing:
    width, height = inside.width + 2 * padding, inside.height + 2 * padding
    box = rectangle(0, 0, width, height, fill, rx=10, stroke=edge, stroke_width=thickness)
    return Drawing(width, height, box + inside.at(padding, padding))


def titled(title: str, inside: Drawing, within: float, colour: str = INK) -> Drawing:
    return stack([label(title, 14, colour, bold=True, within=within), inside], 6)


def cards(parts: Sequence[Drawing], within: float) -> Drawing:
    """Framed panels of one width, in as many columns as fit."""
    width = max((part.width for part in parts), default=0)
    columns = max(1, int((within + 12) // (width + 36)))
    rows = []
    for start in range(0, len(parts), columns):
        height = max(part.height for part in parts[start : start + columns])
        rows.append(row([boxed(Drawing(width, height, p.markup), 12, PAPER) for p in parts[start : start + columns]]))
    return stack(rows, 12)


def affordable(items: Iterable[T], draw: Callable[[T], Drawing], budget: int) -> list[Drawing]:
    """Drawings of the first items, until they have used `budget` characters of markup."""
    drawn = []
    for item in items:
        drawn.append(draw(item))
        budget -= len(drawn[-1].markup)
        if budget <= 0:
            break
    return drawn


def rest(n: int, noun: str) -> Drawing:
    """The notice that n things were left out; nothing, if none was."""
    return label(f"… {lettering.more(n, noun)}", 14, MUTED, bold=True) if n > 0 else Drawing()


def ticks(low: int, high: int, most: int) -> range:
    """Round numbers from low to high, in at most `most` intervals."""
    strides = (unit * 10**power for power in range(len(str(high - low)) + 1) for unit in (1, 2, 5))
    stride = next(stride for stride in strides if stride * most >= high - low)
    return range(-(-low // stride) * stride, high + 1, stride)


def document(drawing: Drawing, description: str, margin: float, size: Sequence[str] | None = None) -> str:
    """`size` is its width and height as shown, if not in its own pixels."""
    width, height = math.ceil(drawing.width + 2 * margin), math.ceil(drawing.height + 2 * margin)
    markup = rectangle(0, 0, width, height, PAPER) + drawing.at(margin, margin)
    return cutout(markup, 0, 0, width, height, size, description)


def cutout(
    markup: str,
    x: float,
    y: float,
    width: float,
    height: float,
    size: Sequence[str] | None = None,
    description: str | None = None,
) -> str:
    """An `<svg>` that shows this rectangle of the markup."""
    return element(
        "svg",
        markup,
        xmlns="http://www.w3.org/2000/svg",
        width=size[0] if size else width,
        height=size[1] if size else height,
        viewBox=" ".join(map(number, (x, y, width, height))),
        font_family=_FONTS,
        direction="ltr",
        role="img",
        aria_label=description,
    )
