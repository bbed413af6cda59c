"""A path: its profile, its ends, and what each step changes."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from itertools import chain, islice, pairwise
from typing import NamedTuple

from tbnlang.drawing import canvas, lettering
from tbnlang.drawing.canvas import Drawing
from tbnlang.drawing.colours import ALERT, INK, MUTED
from tbnlang.drawing.deck import MOST_SLIDES, SLIDES_BUDGET, Deck, Slide
from tbnlang.drawing.painter import Painter
from tbnlang.drawing.profile import Profile, signed
from tbnlang.layout.notation import counted
from tbnlang.model import INF, Count, Network, Polymer, name_key, reaction
from tbnlang.model.answers import Pathway

_MOST_STEPS = 30
_BUDGET = 300_000
_TALL = 700  # half of a printed page
_NARROWEST = 215  # so that four steps fit in a row


class Excerpt(NamedTuple):
    """One step of a path, or with None its profile."""

    path: Pathway
    step: int | None


class Reaction(NamedTuple):
    before: list[Polymer]
    after: list[Polymer]

    def text(self, network: Network) -> str:
        return " → ".join(" + ".join(lettering.polymer(polymer, network) for polymer in side) for side in self)


def step_title(path: Pathway, step: int) -> str:
    energies = path.energies
    return _title(path, energies, step, energies[step] == _summit(energies), f" of {len(path.steps) - 1:,}")


def _summit(energies: Sequence[Fraction]) -> Fraction | None:
    """The highest energy, if the path climbs at all."""
    return highest if (highest := max(energies)) > energies[0] else None


def _title(path: Pathway, energies: Sequence[Fraction], step: int, at_peak: bool, of: str = "") -> str:
    if not step:
        return f"Start · energy {energies[0]}"
    kind = "merge" if path.steps[step].merges > path.steps[step - 1].merges else "split"
    energy = f"energy {energies[step]} ({signed(energies[step] - energies[0])})"
    return f"Step {step:,}{of} · {kind} · {energy}" + " · peak" * at_peak


class PathPicture:
    """A path of at least one step; step 0 is the start. Polymers that no step touches are drawn once, apart."""

    def __init__(self, painter: Painter, answer: Pathway) -> None:
        self._painter, self._answer = painter, answer
        self._steps = answer.steps
        self._energies = answer.energies
        self._summit = _summit(self._energies)
        self._profile = Profile(self._energies, painter.width)
        sides = (reaction(*pair) for pair in pairwise(answer.steps))
        self._changes = [Reaction([], []), *(Reaction([*gone.elements()], [*made.elements()]) for gone, made in sides)]
        self._touched = {polymer for each in self._changes for side in each for polymer in side}
        singles = sorted((polymer.monomers[0][0] for polymer in self._touched if polymer.size == 1), key=name_key)
        self._supply = {name: answer.network.monomer(name).count for name in singles}

    def still(self) -> Drawing:
        """Steps are drawn as reactions. If that makes a long strip, each shows only what it made."""
        last, painter = len(self._steps) - 1, self._painter
        start = painter.titled(self._title(0), self._state(0))
        tried = [self._in_order(self._reaction, partial(canvas.cards, within=painter.width))]
        for each in (painter, painter.terse()):
            if tried[-1].height > _TALL:
                tried.append(
                    self._in_order(partial(self._made, each), partial(canvas.flow, within=painter.width, gap=14))
                )
        end = painter.titled(f"End · energy {self._energies[last]}", self._state(last, fuel=False))
        steps = min(tried, key=lambda drawing: drawing.height)
        return canvas.stack([self._profile.draw(), start, steps, end, self._untouched()], 16)

    def _in_order(self, draw: Callable[[int], Drawing], arrange: Callable[[list[Drawing]], Drawing]) -> Drawing:
        drawn = self._choose(1, _MOST_STEPS, _BUDGET, draw)
        last, parts, run = len(self._steps) - 1, [], list[Drawing]()
        for step, following in pairwise([0, *drawn, last + 1]):
            run += [drawn[step]] if step else []
            if following > step + 1 or following > last:
                parts += [arrange(run), canvas.rest(following - step - 1, "step")]
                run = []
        return canvas.stack(parts, 16)

    def excerpt(self, step: int | None) -> Drawing:
        if step is None:
            return self._profile.draw()
        return self._painter.mixture(self._steps[step].polymers, self._changes[step].after)

    def deck(self) -> Deck:
        last = len(self._steps) - 1
        drawn = self._choose(0, MOST_SLIDES, SLIDES_BUDGET, lambda step: self._state(step, new=True))
        slides = []
        for before, step in pairwise([-1, *drawn]):
            title = self._title(step, f" of {last:,}")
            skipped = f" (after {counted(step - before - 1, 'more step')}, not drawn)" * (step > before + 1)
            detail = self._changes[step].text(self._painter.network) if step else ""
            slides.append(Slide(title + skipped, drawn[step], detail, self._profile.point(step)))
        return Deck(slides, len(self._steps) - len(drawn), "step", self._profile.draw(), self._untouched())

    def _choose(self, first: int, most: int, budget: int, draw: Callable[[int], Drawing]) -> dict[int, Drawing]:
        """Drawings by step, in order. Of a long path: both ends, the peak, and then as much as fits from the start."""
        last, peak = len(self._steps) - 1, self._profile.peak
        needed = [step for step in dict.fromkeys((first, peak, last)) if step >= first]
        others = chain((peak - 1, peak + 1, last - 1), range(first, min(most, last) + 1))
        wanted = (step for step in dict.fromkeys(others) if first <= step <= last and step not in needed)
        optional = list(islice(wanted, most - len(needed)))
        drawings = [*map(draw, needed), *canvas.affordable(optional, draw, budget)]
        return dict(sorted(zip(needed + optional, drawings, strict=False), key=lambda item: item[0]))

    def _at_peak(self, step: int) -> bool:
        return self._energies[step] == self._summit

    def _title(self, step: int, of: str = "") -> str:
        return _title(self._answer, self._energies, step, self._at_peak(step), of)

    def _reaction(self, step: int) -> Drawing:
        both = self._painter.reaction(*self._changes[step])
        return self._painter.titled(self._title(step), both, ALERT if self._at_peak(step) else INK)

    def _made(self, painter: Painter, step: int) -> Drawing:
        """The smaller party to the step is named. If it is a monomer, it is not drawn too."""
        before, after = self._changes[step]
        smaller = min(before if len(after) == 1 else after, key=lambda polymer: polymer.size)
        made = [polymer for polymer in after if polymer.size > 1] or after
        body = canvas.flow([painter.polymer(polymer) for polymer in made], painter.width, 6)
        within, name = max(body.width, _NARROWEST), smaller.monomers[0][0]
        party = lettering.name(name) if smaller.size == 1 else lettering.polymer(smaller, painter.network)
        change = canvas.label(f"{party} {'joins' if len(after) == 1 else 'leaves'}", 13, MUTED, within=within)
        title = f"Step {step:,} ({signed(self._energies[step] - self._energies[0])})"
        colour = ALERT if self._at_peak(step) else INK
        return canvas.titled(title + " · peak" * self._at_peak(step), canvas.stack([change, body], 2), within, colour)

    def _state(self, step: int, new: bool = False, fuel: bool = True) -> Drawing:
        """The touched polymers at a step. `Configuration.polymers` would go through the whole network each time.

        Without `fuel`, it leaves out the infinitely many free monomers, which are the same at every step.
        """
        bound = self._steps[step].bound
        free = dict(self._supply)
        for polymer, copies in bound:
            for name, n in polymer.monomers:
                if name in free:
                    free[name] -= n * copies
        polymers: list[tuple[Polymer, Count]] = [item for item in bound if item[0] in self._touched]
        polymers += [(Polymer(((name, 1),)), n) for name, n in free.items() if n]
        finite = [item for item in polymers if item[1] != INF]
        if fuel or len(finite) in (0, len(polymers)):
            return self._painter.mixture(polymers, self._changes[step].after if new else ())
        note = canvas.label("and the fuel, as at the start", 13, MUTED, within=self._painter.width)
        return canvas.stack([self._painter.mixture(finite), note], 4)

    def _untouched(self) -> Drawing:
        polymers = [item for item in self._steps[0].polymers if item[0] not in self._touched]
        return (
            self._painter.titled("Unchanged along the path", self._painter.mixture(polymers), MUTED)
            if polymers
            else Drawing()
        )
