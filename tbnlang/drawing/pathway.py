"""A path: its profile, its ends, and what each step changes."""

from collections.abc import Callable
from itertools import chain, islice, pairwise
from typing import NamedTuple

from tbnlang.drawing import canvas, lettering
from tbnlang.drawing.canvas import Drawing
from tbnlang.drawing.colours import ALERT, INK, MUTED
from tbnlang.drawing.deck import MOST_SLIDES, SLIDES_BUDGET, Deck, Slide
from tbnlang.drawing.painter import Painter
from tbnlang.drawing.profile import Profile, signed
from tbnlang.layout.notation import counted
from tbnlang.model import Count, Network, Polymer, name_key, reaction
from tbnlang.model.answers import Pathway

_MOST_STEPS = 30
_BUDGET = 300_000
_ONE_COLUMN = 6  # more steps than this spread over a wider page, or the picture would be a long strip
_WIDTH = 1750


class Reaction(NamedTuple):
    before: list[Polymer]
    after: list[Polymer]

    @property
    def kind(self) -> str:
        return "merge" if len(self.after) < len(self.before) else "split"

    def text(self, network: Network) -> str:
        return " → ".join(" + ".join(lettering.polymer(polymer, network) for polymer in side) for side in self)


class PathPicture:
    """A path of at least one step; step 0 is the start. Polymers that no step touches are drawn once, apart."""

    def __init__(self, painter: Painter, answer: Pathway) -> None:
        self._painter = painter
        self._steps = answer.steps
        self._energies = answer.energies
        self._profile = Profile(self._energies)
        sides = (reaction(*pair) for pair in pairwise(answer.steps))
        self._changes = [Reaction([], []), *(Reaction([*gone.elements()], [*made.elements()]) for gone, made in sides)]
        self._touched = {polymer for each in self._changes for side in each for polymer in side}
        singles = sorted((polymer.monomers[0][0] for polymer in self._touched if polymer.size == 1), key=name_key)
        self._supply = {name: answer.network.monomer(name).count for name in singles}

    def still(self) -> Drawing:
        last = len(self._steps) - 1
        drawn = self._choose(1, _MOST_STEPS, _BUDGET, self._reaction)
        parts = [self._profile.draw(), canvas.titled(f"Start · energy {self._energies[0]}", self._state(0))]
        run: list[Drawing] = []
        for step, following in pairwise([0, *drawn, last + 1]):
            run += [drawn[step]] if step else []
            if following > step + 1 or following > last:
                parts += [
                    canvas.cards(run, _WIDTH if len(drawn) > _ONE_COLUMN else canvas.PAGE),
                    canvas.rest(following - step - 1, "step"),
                ]
                run = []
        parts.append(canvas.titled(f"End · energy {self._energies[last]}", self._state(last)))
        return canvas.stack([*parts, self._untouched()], 16)

    def deck(self) -> Deck:
        last = len(self._steps) - 1
        drawn = self._choose(0, MOST_SLIDES, SLIDES_BUDGET, lambda step: self._state(step, new=True))
        slides = []
        for before, step in pairwise([-1, *drawn]):
            title = self._title(step, f" of {last:,}") if step else f"Start · energy {self._energies[0]}"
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
        return bool(self._profile.height) and self._energies[step] == self._energies[self._profile.peak]

    def _title(self, step: int, of: str = "") -> str:
        energy = f"energy {self._energies[step]} ({signed(self._energies[step] - self._energies[0])})"
        return f"Step {step:,}{of} · {self._changes[step].kind} · {energy}" + " · peak" * self._at_peak(step)

    def _reaction(self, step: int) -> Drawing:
        both = self._painter.reaction(*self._changes[step])
        return canvas.titled(self._title(step), both, ALERT if self._at_peak(step) else INK)

    def _state(self, step: int, new: bool = False) -> Drawing:
        """The touched polymers at a step. `Configuration.polymers` would go through the whole network each time."""
        bound = self._steps[step].bound
        free = dict(self._supply)
        for polymer, copies in bound:
            for name, n in polymer.monomers:
                if name in free:
                    free[name] -= n * copies
        polymers: list[tuple[Polymer, Count]] = [item for item in bound if item[0] in self._touched]
        polymers += [(Polymer(((name, 1),)), n) for name, n in free.items() if n]
        return self._painter.mixture(polymers, self._changes[step].after if new else ())

    def _untouched(self) -> Drawing:
        polymers = [item for item in self._steps[0].polymers if item[0] not in self._touched]
        return (
            canvas.titled("Unchanged along the path", self._painter.mixture(polymers), MUTED) if polymers else Drawing()
        )
