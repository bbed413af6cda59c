"""Networks and answers as pictures: a still, or one HTML page to step through."""

from tbnlang.drawing import canvas, figures
from tbnlang.drawing.captions import Caption, measures
from tbnlang.drawing.colours import ALERT, INK, MUTED
from tbnlang.drawing.courses import course
from tbnlang.drawing.deck import Deck
from tbnlang.drawing.page import page
from tbnlang.drawing.painter import Painter
from tbnlang.drawing.paper import Still
from tbnlang.drawing.pathway import Excerpt, step_title
from tbnlang.layout.courses import series_of
from tbnlang.layout.notation import counted
from tbnlang.model import RIGID, Configuration, Network, TbnError
from tbnlang.model.answers import Answer, Pathway, Shown
from tbnlang.model.simulation import Simulation
from tbnlang.model.studies import Sweep
from tbnlang.queries.table import BY_ANSWER
from tbnlang.render.plot import Plot

Subject = Answer | Network | Configuration | Excerpt | Plot
_NARROWEST = 480  # captions wrap at the width of the picture, but no sooner than this


def svg(subject: Subject) -> str:
    """One `<svg>` element, which is both a whole file and safe to put inline. Write it as UTF-8."""
    return still(subject).svg()


def html(subject: Subject, width: float = canvas.PAGE, axis: str = "auto") -> str:
    """A whole page that works offline. Write it as UTF-8."""
    words, painter, figure = _planned(subject, width, axis)
    return page(words, Deck([]) if figure is None else figures.deck(painter, figure), painter.key(width))


def still(subject: Subject, width: float = canvas.PAGE, captions: bool = True, axis: str = "auto") -> Still:
    """Without captions, it still says what is unproven."""
    words, painter, figure = _planned(subject, width, axis)
    body = canvas.Drawing() if figure is None else figures.still(painter, figure)
    within = min(max(body.width, _NARROWEST), width)
    lines = [(words.title, 18, INK, True), (words.detail, 13, MUTED, False)] * (captions or not body.markup)
    lines.append((words.warning, 13, ALERT, True))
    heading = canvas.stack((canvas.label(*line, within=within) for line in lines if line[0]), 2)
    key = painter.key(within) if captions else canvas.Drawing()
    return Still(canvas.stack([heading, body, key], 16), " ".join(filter(None, words)))


def has_time(subject: Subject) -> bool:
    inside = (each for point in subject.points for each in point.answers) if isinstance(subject, Sweep) else [subject]
    return any(isinstance(each, Simulation) for each in inside)


def _planned(subject: Subject, width: float, axis: str) -> tuple[Caption, Painter, figures.Figure | None]:
    match subject.subject if isinstance(subject, Shown) else subject:
        case Network() as network:
            title = f"Network of {counted(len(network.monomers), 'monomer type')}"
            return Caption(title), Painter(network, width), network
        case Configuration() as shown:
            return Caption("Configuration", measures(shown, RIGID)), Painter(shown.network, width), shown
        case Excerpt(path=path, step=step) as excerpt:
            whole = BY_ANSWER[Pathway].caption(path)
            words = whole if step is None else whole._replace(title=step_title(path, step), detail=whole.title)
            return words, Painter(path.network, width), excerpt
        case Sweep() as sweep:
            return _planned(Plot.of(sweep), width, axis)
        case Plot() as plot:
            return plot.caption(), Painter(Network(()), width), plot.drawing(width, axis)
        case Simulation() as answer if answer.shown:
            return (
                BY_ANSWER[Simulation].caption(answer),
                Painter(Network(()), width),
                course(series_of(answer), width, axis),
            )
        case Answer() as answer if kind := BY_ANSWER.get(type(answer)):
            return kind.caption(answer), Painter(answer.network, width), kind.figure(answer)
    raise TbnError("this answer has no picture")
