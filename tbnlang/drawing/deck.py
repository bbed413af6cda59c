"""What an HTML page shows: slides, one at a time."""

from typing import NamedTuple

from tbnlang.drawing.canvas import Drawing

MOST_SLIDES = 500
SLIDES_BUDGET = 4_000_000  # characters of markup


class Slide(NamedTuple):
    """One picture of a deck. `point` is where on the energy profile this slide is."""

    title: str
    drawing: Drawing
    detail: str = ""
    point: tuple[float, float] | None = None


class Deck(NamedTuple):
    """Pictures to step through.

    `omitted` things, each a `noun`, are on no slide. `profile` stays above the slides and `aside` below them.
    """

    slides: list[Slide]
    omitted: int = 0
    noun: str = ""
    profile: Drawing | None = None
    aside: Drawing | None = None
