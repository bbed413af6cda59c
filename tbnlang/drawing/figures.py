"""What is drawn for each kind of subject: all at once for a still picture, or as slides for a page."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import groupby
from typing import TypeVar, assert_never

from tbnlang.drawing import canvas, lettering
from tbnlang.drawing.canvas import Drawing
from tbnlang.drawing.captions import measures
from tbnlang.drawing.chart import Chart
from tbnlang.drawing.colours import MUTED
from tbnlang.drawing.deck import MOST_SLIDES, SLIDES_BUDGET, Deck, Slide
from tbnlang.drawing.painter import Painter
from tbnlang.drawing.pathway import Excerpt, PathPicture
from tbnlang.drawing.tornado import tornado
from tbnlang.layout.reactions import bonds_text, by_reaction, leading, runs_of_one_reaction
from tbnlang.model import Configuration, Monomer, Network, Polymer
from tbnlang.model.answers import Basis, Check, Configurations, Design, Equilibrium, Leak, Leaks, Pathway, Unintended
from tbnlang.model.studies import Variation

T = TypeVar("T")
_Answer = Configurations | Basis | Pathway | Check | Equilibrium | Variation | Leaks | Design
Figure = Network | Configuration | Excerpt | Drawing | _Answer

_BUDGET = 400_000  # characters of markup in a still picture
_MOST_MONOMERS = 200
_MOST_CONFIGURATIONS = 20
_MOST_POLYMERS = 100
_MOST_ROWS = 40
_MOST_REACTIONS = 4
_MOST_VISITS = 250_000  # configurations times monomer types
_MONOMERS_A_SLIDE = 100
_POLYMERS_A_SLIDE = 24
_ROWS_A_SLIDE = 20
_WORTH_SHARING = 5  # fewer polymers than this are easier to read when repeated in each configuration


def still(painter: Painter, subject: Figure) -> Drawing:
    match subject:
        case Network():
            drawn = canvas.affordable(subject.monomers[:_MOST_MONOMERS], painter.monomer, _BUDGET)
            return canvas.stack(
                [canvas.flow(drawn, painter.width, 22), canvas.rest(len(subject.monomers) - len(drawn), "monomer type")]
            )
        case Drawing():
            return subject
        case Variation():
            return tornado(subject, painter.width)
        case Configuration():
            return painter.mixture(subject.polymers)
        case Configurations() if subject.configurations:
            return _configurations(painter, subject)
        case Configurations(nearest=Configuration() as nearest):
            title = f"The nearest that meets the condition · {measures(nearest, subject.weights)}"
            return painter.titled(title, painter.mixture(nearest.polymers))
        case Basis() if subject.polymers:
            return _polymers(painter, subject.polymers, _size(subject))
        case Design():
            return canvas.stack([painter.titled(*section) for section in _design(painter, subject)], 22)
        case Pathway(steps=(only,)):
            return painter.titled("The start is the end", painter.mixture(only.polymers))
        case Pathway() if subject.steps:
            return PathPicture(painter, subject).still()
        case Excerpt():
            return PathPicture(painter, subject.path).excerpt(subject.step)
        case Check():
            return _check(painter, subject)
        case Equilibrium() if subject.polymers:
            chart = Chart(subject, painter.width)
            rows = chart.rows[:_MOST_ROWS]
            return canvas.stack([chart.draw(rows), canvas.rest(_size(subject) - chart.zeros - len(rows), "polymer")])
        case Leaks() if subject.polymers or subject.notable:
            groups, total = _reactions(subject)
            drawn = canvas.affordable(
                groups[:_MOST_REACTIONS], lambda group: painter.titled(*_leak(painter, group, subject)), _BUDGET
            )
            left_out = total - sum(map(len, groups[: len(drawn)]))
            return canvas.stack([*drawn, canvas.rest(left_out, "leak")], 22)
        case Configurations() | Basis() | Pathway() | Equilibrium() | Leaks():
            return Drawing()
    assert_never(subject)


def deck(painter: Painter, subject: Figure) -> Deck:
    match subject:
        case Network() if subject.monomers:

            def monomers(page: Sequence[Monomer]) -> Drawing:
                return canvas.flow([painter.monomer(monomer) for monomer in page], painter.width, 22)

            return _paged(subject.monomers, len(subject.monomers), "monomer type", _MONOMERS_A_SLIDE, monomers)
        case Configurations() if subject.configurations:
            first, total = _first(subject, MOST_SLIDES), _size(subject)
            drawn = canvas.affordable(first, lambda each: painter.mixture(each.polymers), SLIDES_BUDGET)
            slides = [
                Slide(f"Configuration {i + 1:,} of {total:,}", drawing, measures(first[i], subject.weights))
                for i, drawing in enumerate(drawn)
            ]
            return Deck(slides, total - len(slides), "configuration")
        case Basis() if subject.polymers:
            total = _size(subject)
            return _paged(subject.polymers, total, "polymer", _POLYMERS_A_SLIDE, lambda page: _by_size(painter, page))
        case Design():
            return Deck([Slide(*section) for section in _design(painter, subject)])
        case Pathway() if len(subject.steps) > 1:
            return PathPicture(painter, subject).deck()
        case Equilibrium() if (chart := Chart(subject, painter.width)).rows:
            return _paged(chart.rows, _size(subject) - chart.zeros, "polymer", _ROWS_A_SLIDE, chart.draw)
        case Leaks() if subject.polymers or subject.notable:
            groups, _ = _reactions(subject)
            titled = partial(_leak, painter, answer=subject)
            drawn = canvas.affordable(groups[:MOST_SLIDES], lambda group: titled(group)[1], SLIDES_BUDGET)
            slides = [Slide(titled(group)[0], drawing) for group, drawing in zip(groups, drawn, strict=False)]
            return Deck(slides, len(groups) - len(slides), "reaction")
    drawing = still(painter, subject)
    return Deck([Slide("", drawing)] if drawing.markup else [])


def _size(answer: Configurations | Basis | Equilibrium) -> int:
    """How many things the answer knows of, whether it lists them or not."""
    if isinstance(answer, Configurations):
        return max(len(answer.configurations), answer.count)
    return max(
        len(answer.polymers), answer.count, (answer.total or 0) if isinstance(answer, Basis) else answer.matching
    )


def _first(answer: Configurations, most: int) -> Sequence[Configuration]:
    """Fewer in a huge network, where finding the free monomers of each is what takes the time."""
    return answer.configurations[: min(most, 1 + _MOST_VISITS // (1 + len(answer.network.monomers)))]


def _paged(items: Sequence[T], total: int, noun: str, each: int, draw: Callable[[Sequence[T]], Drawing]) -> Deck:
    starts = range(0, len(items), each)[:MOST_SLIDES]
    drawn = canvas.affordable(starts, lambda start: draw(items[start : start + each]), SLIDES_BUDGET)
    slides = [
        Slide(f"{noun.capitalize()}s {start + 1:,} to {min(start + each, len(items)):,} of {total:,}", drawing)
        for start, drawing in zip(starts, drawn, strict=False)
    ]
    return Deck(slides, total - min(len(drawn) * each, len(items)), noun)


def _configurations(painter: Painter, answer: Configurations) -> Drawing:
    first = _first(answer, _MOST_CONFIGURATIONS)
    contents = [configuration.polymers for configuration in first]
    if _size(answer) == 1:
        return painter.mixture(contents[0])
    shared = set(contents[0]).intersection(*contents)
    if len(shared) < _WORTH_SHARING or len(shared) == min(map(len, contents)):
        shared = set()

    def card(i: int) -> Drawing:
        own = painter.mixture([item for item in contents[i] if item not in shared])
        return painter.titled(f"Configuration {i + 1} · {measures(first[i], answer.weights)}", own)

    drawn = canvas.affordable(range(len(first)), card, _BUDGET)
    parts = [canvas.cards(drawn, painter.width), canvas.rest(_size(answer) - len(drawn), "configuration")]
    if shared:
        common = painter.mixture([item for item in contents[0] if item in shared])
        parts.append(painter.titled("Also in every configuration drawn", common))
    return canvas.stack(parts, 14)


def _design(painter: Painter, answer: Design) -> list[tuple[str, Drawing]]:
    lists = {
        "Wanted polymers": answer.wanted,
        "Extra polymers, which cannot be avoided": answer.extra,
        "Unwanted polymers, each with a limiting site unbound": answer.unwanted,
    }
    by_size = {title: sorted(polymers, key=lambda p: p.size) for title, polymers in lists.items() if polymers}
    sections = [(title, _polymers(painter, polymers, len(polymers))) for title, polymers in by_size.items()]
    return [("Monomers", still(painter, answer.network)), *sections]


def _polymers(painter: Painter, polymers: Sequence[Polymer], total: int) -> Drawing:
    shown = polymers[: len(canvas.affordable(polymers[:_MOST_POLYMERS], painter.polymer, _BUDGET))]
    return canvas.stack([_by_size(painter, shown), canvas.rest(total - len(shown), "polymer")], 14)


def _by_size(painter: Painter, polymers: Sequence[Polymer]) -> Drawing:
    sections = [
        painter.titled(
            f"Size {size:,}", canvas.flow([painter.polymer(polymer) for polymer in group], painter.width), MUTED
        )
        for size, group in groupby(polymers, key=lambda polymer: polymer.size)
    ]
    return canvas.flow(sections, painter.width, 24)


def _reactions(answer: Leaks) -> tuple[Sequence[Sequence[Leak | Unintended]], int]:
    """What is found in the tube, or else the exponents; and how many polymers there are of that kind."""
    if answer.findings and answer.notable:
        return runs_of_one_reaction(answer.notable), answer.findings.over_floor
    return by_reaction(answer.polymers), answer.total or answer.count


def _leak(painter: Painter, leaks: Sequence[Leak | Unintended], answer: Leaks) -> tuple[str, Drawing]:
    """A title, and the reaction that they share."""

    def name(leak: Leak | Unintended) -> str:
        unit = lettering.name(answer.unit)
        amount = "" if isinstance(leak, Leak) else f" at {lettering.real(leak.concentration, answer.digits)} {unit}"
        return lettering.polymer(leak.polymer, painter.network) + amount

    first, made = leaks[0], {leak.polymer for leak in leaks}
    names = lettering.listing(map(name, leaks), len(leaks), 3)
    if not first.products:
        drawn = [painter.polymer(leak.polymer, 1, True) for leak in leaks[:_POLYMERS_A_SLIDE]]
        return f"{names} · not made from the intended polymers", canvas.flow(drawn, painter.width)
    sides = []
    for side in (first.reactants, first.products):
        terms = [painter.polymer(polymer, n, polymer in made) for polymer, n in leading(side, made)]
        sides.append(terms + [canvas.rest(len(side) - len(terms), "polymer")] * (len(terms) < len(side)))
    if isinstance(first, Unintended):
        return f"{names} · {bonds_text(first, lettering.name)}", painter.equation(*sides)
    flag = ", which does not fade with dilution" * (first.exponent <= 1)
    return f"Exponent {first.exponent}{flag}: {names}", painter.equation(*sides)


def _check(painter: Painter, answer: Check) -> Drawing:
    def card(title: str, configuration: Configuration) -> Drawing:
        return painter.titled(
            f"{title} · {measures(configuration, answer.weights)}", painter.mixture(configuration.polymers)
        )

    parts = [card("This configuration", answer.configuration)]
    if answer.split:
        whole, *halves = answer.split
        title = f"{lettering.polymer(whole, painter.network)} can split"
        parts.append(painter.titled(title, painter.reaction([whole], halves)))
    if answer.better:
        parts.append(card("A better one", answer.better))
    return canvas.cards(parts, painter.width)
