"""Networks and answers as pictures: a still SVG, or one HTML page to step through."""

from tbnlang.drawing import canvas, figures
from tbnlang.drawing.captions import Caption, measures
from tbnlang.drawing.colours import ALERT, INK, MUTED
from tbnlang.drawing.deck import Deck
from tbnlang.drawing.page import page
from tbnlang.drawing.painter import Painter
from tbnlang.layout.notation import counted
from tbnlang.model import RIGID, Configuration, Network, TbnError
from tbnlang.model.answers import Answer, Shown
from tbnlang.queries.table import BY_ANSWER

Subject = Answer | Network | Configuration
_NARROWEST = 480  # captions wrap at the width of the picture, but no sooner than this


def svg(subject: Subject) -> str:
    """One `<svg>` element, which is both a whole file and safe to put inline. Write it as UTF-8."""
    words, painter, figure = _planned(subject)
    body = canvas.Drawing() if figure is None else figures.still(painter, figure)
    within = max(body.width, _NARROWEST)
    lines = [(words.title, 18, INK, True), (words.detail, 13, MUTED, False), (words.warning, 13, ALERT, True)]
    heading = canvas.stack((canvas.label(*line, within=within) for line in lines if line[0]), 2)
    return canvas.document(canvas.stack([heading, body, painter.key(within)], 16), " ".join(filter(None, words))) + "\n"


def html(subject: Subject) -> str:
    """A whole page that works offline. Write it as UTF-8."""
    words, painter, figure = _planned(subject)
    return page(words, Deck([]) if figure is None else figures.deck(painter, figure), painter.key(canvas.PAGE))


def _planned(subject: Subject) -> tuple[Caption, Painter, figures.Figure | None]:
    match subject.subject if isinstance(subject, Shown) else subject:
        case Network() as network:
            return Caption(f"Network of {counted(len(network.monomers), 'monomer type')}"), Painter(network), network
        case Configuration() as shown:
            return Caption("Configuration", measures(shown, RIGID)), Painter(shown.network), shown
        case Answer() as answer if kind := BY_ANSWER.get(type(answer)):
            return kind.caption(answer), Painter(answer.network), kind.figure(answer)
    raise TbnError("this answer has no picture")
