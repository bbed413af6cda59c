"""Networks and answers as pictures: a still SVG, or one HTML page to step through."""

from __future__ import annotations

from tbnlang.model.network import Network
from tbnlang.render.picture import canvas, figures
from tbnlang.render.picture.captions import Subject, caption
from tbnlang.render.picture.colours import ALERT, INK, MUTED
from tbnlang.render.picture.page import page
from tbnlang.render.picture.painter import Painter

__all__ = ["Subject", "html", "svg"]

_NARROWEST = 480  # captions wrap at the width of the picture, but no sooner than this


def svg(subject: Subject) -> str:
    """One `<svg>` element, which is both a whole file and safe to put inline. Write it as UTF-8."""
    words = caption(subject)
    painter = _painter(subject)
    body = figures.still(painter, subject)
    within = max(body.width, _NARROWEST)
    lines = [(words.title, 18, INK, True), (words.detail, 13, MUTED, False), (words.warning, 13, ALERT, True)]
    heading = canvas.stack((canvas.label(*line, within=within) for line in lines if line[0]), 2)
    return canvas.document(canvas.stack([heading, body, painter.key(within)], 16), " ".join(filter(None, words))) + "\n"


def html(subject: Subject) -> str:
    """A whole page that works offline. Write it as UTF-8."""
    words = caption(subject)
    painter = _painter(subject)
    deck = figures.deck(painter, subject)
    return page(words, deck, painter.key(canvas.PAGE))


def _painter(subject: Subject) -> Painter:
    return Painter(subject if isinstance(subject, Network) else subject.network)
