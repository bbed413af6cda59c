"""Draws the monomers and polymers of one network, with the same colours throughout."""

import copy
from collections.abc import Collection, Sequence
from functools import cached_property

from tbnlang.drawing import bars, blocks, canvas, colours, lettering, weave
from tbnlang.drawing.canvas import Drawing
from tbnlang.drawing.colours import ALERT, GROUP, INK, MUTED, NEUTRAL, NEW, NEW_EDGE
from tbnlang.drawing.grids import Grids
from tbnlang.drawing.untangle import untangle
from tbnlang.drawing.wiring import MOST_FOLDED_CELLS, Bar, wire, wire_folded
from tbnlang.layout.notation import counted
from tbnlang.model import INF, Count, Monomer, Network, Polymer, Site, TbnError
from tbnlang.model.units import MOLAR, fitting_unit

Contents = Sequence[tuple[Polymer, Count]]

_BOX = 9  # around a polymer
_ARROW = 38
_LOOSE_BARS = 48
_LOOSE_CELLS = 60  # shared among the bars
_MOST_POLYMERS = 120
_MIXTURE_BUDGET = 150_000


class Painter:
    """The drawer of one picture's polymers.

    It notes which marks it has used, so that the key explains those and no others.
    """

    def __init__(self, network: Network, width: float) -> None:
        self.network, self.width = network, width
        self._inner = width - canvas.CARD
        self._room = self._inner - _ARROW - 2 * _BOX  # for a polymer, wherever it stands
        self._grids = Grids(network)
        self._drawn: dict[Polymer, Drawing] = {}
        self._lacking: dict[Polymer, dict[Site, int]] = {}
        self._marks: set[str] = set()
        self._labels: tuple[weave.Labels, ...] = ("all", "corners")

    def terse(self) -> "Painter":
        """One that leaves the labels off a grid with its covers, for where that has been shown in full."""
        other = copy.copy(self)
        other._drawn, other._labels = {}, ("none",)
        return other

    @cached_property
    def _sites(self) -> dict[str, int]:
        return {name: i for i, name in enumerate(self.network.site_names)}

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {monomer.name: i for i, monomer in enumerate(self.network.monomers)}

    def _shades(self, site: str) -> colours.Shades:
        return colours.shades(self._sites[site])

    def monomer(self, monomer: Monomer) -> Drawing:
        """A monomer type with its count or concentration."""
        self._marks.add("site")
        amount = lettering.times(monomer.count) if monomer.count != 1 else ""
        if (molar := monomer.concentration) is not None:
            unit = fitting_unit(molar).replace("u", "µ") if molar else "M"
            amount = f"· {lettering.amount(molar / MOLAR[unit])} {unit}"
        return self._alone(monomer, amount, (), self.width)

    def _alone(self, monomer: Monomer, amount: str, alarms: Collection[Site], room: float) -> Drawing:
        if (shape := self._grids.shape(monomer)) and not shape.is_row and len(monomer.sites) <= MOST_FOLDED_CELLS:
            bar = Bar(monomer, repeats=1, most=MOST_FOLDED_CELLS)
            bar.amount = amount
            if drawing := blocks.lone(bar, shape, self._shades, alarms, room):
                return drawing
        bar = Bar(monomer)
        bar.amount = amount
        return bars.lone(bar, self._shades, alarms, room)

    def polymer(self, polymer: Polymer, copies: Count = 1, new: bool = False) -> Drawing:
        if polymer not in self._drawn:
            named = polymer in self.network.name_of and polymer.monomers != ((self.network.name_of[polymer], 1),)
            inside = self._inside(polymer)
            self._drawn[polymer] = self.titled(lettering.polymer(polymer, self.network), inside) if named else inside
        inside = self._drawn[polymer]
        if copies != 1:
            times = canvas.label(lettering.times(copies), 20 if copies == INF else 15, bold=True)
            inside = canvas.flow([inside, times], self._room, 8, centred=True)
        if new:
            self._marks.add("new")
            return canvas.boxed(inside, _BOX, NEW, NEW_EDGE, 2.5)
        return canvas.boxed(inside, _BOX, GROUP)

    def titled(self, title: str, inside: Drawing, colour: str = INK) -> Drawing:
        return canvas.titled(title, inside, self._inner, colour)

    def mixture(self, polymers: Contents, new: Collection[Polymer] = ()) -> Drawing:
        """Polymers with their copies. If they do not all fit, the new, the bound and the unsaturated are kept."""
        if not polymers:
            return canvas.label("no monomers", 13, MUTED)

        def draw(order: Contents) -> list[Drawing]:
            first = order[:_MOST_POLYMERS]
            return canvas.affordable(first, lambda item: self.polymer(*item, item[0] in new), _MIXTURE_BUDGET)

        drawn = draw(polymers := sorted(polymers, key=lambda item: self._rank(item[0])))
        if len(drawn) == len(polymers):
            return canvas.flow(drawn, self._inner)
        order = sorted(polymers, key=lambda item: (item[0] not in new, item[0].size == 1, not self._unbound(item[0])))
        drawn = draw(order)
        parts = [canvas.flow(drawn, self._inner), canvas.rest(len(order) - len(drawn), "polymer type")]
        if hidden := sum(bool(self._unbound(polymer)) for polymer, _ in order[len(drawn) :]):
            parts.append(canvas.label(f"{hidden:,} of them with unbound limiting sites", 13, ALERT, within=self._inner))
        return canvas.stack(parts)

    def _rank(self, polymer: Polymer) -> tuple[bool, int]:
        """A polymer stands where its most starred monomer was declared. That stays put as signals come and go."""

        def anchor(name: str) -> tuple[int, int]:
            return -sum(n for site, n in self.network.monomer(name).sites if site.starred), self._positions[name]

        return polymer.size == 1, min(anchor(name) for name, _ in polymer.monomers)[1]

    def reaction(self, before: Sequence[Polymer], after: Sequence[Polymer]) -> Drawing:
        """A merge or a split."""
        return self.equation(
            [self.polymer(polymer) for polymer in before], [self.polymer(polymer) for polymer in after]
        )

    def equation(self, before: Sequence[Drawing], after: Sequence[Drawing]) -> Drawing:
        """Written as a chemist would. A sign stays with the term after it."""
        arrow = Drawing(_ARROW - 8, 14, canvas.element("path", d="M2 5.8H19V1L29 7L19 13V8.2H2Z", fill=INK))
        sides = []
        for lead, side in (([], before), ([arrow], after)):
            terms = [canvas.row([*([canvas.label("+", 18, MUTED)] if i else lead), t], 7) for i, t in enumerate(side)]
            sides.append(canvas.flow(terms, self._inner, 7, centred=True))
        return canvas.flow(sides, self._inner, 8, centred=True)

    def _unbound(self, polymer: Polymer) -> dict[Site, int]:
        if polymer not in self._lacking:
            self._lacking[polymer] = {} if self._undecided else self.network.unbound(polymer)
        return self._lacking[polymer]

    @cached_property
    def _undecided(self) -> str | None:
        """Why no side of the sites is limiting, if that is so. A picture may be what helps to mend such a network."""
        try:
            _ = self.network.flipped
        except TbnError as error:
            return error.message
        return None

    def _inside(self, polymer: Polymer) -> Drawing:
        unbound = self._unbound(polymer)
        self._marks.add("site")
        drawing, flagged = self._bonded(polymer, unbound) or (self._loose(polymer), False)
        if flagged and unbound:
            self._marks.add("unbound")
        if flagged or not unbound:
            return drawing
        sites = (lettering.several(n, lettering.site(site)) for site, n in unbound.items())
        tally = f"unbound: {lettering.listing(sites, len(unbound))}"
        return canvas.stack(
            [drawing, canvas.label(tally, 12, ALERT, within=min(max(drawing.width, 200), self._room))], 4
        )

    def _bonded(self, polymer: Polymer, unbound: Collection[Site]) -> tuple[Drawing, bool] | None:
        """In the first layout that suits it and fits. It also says whether each unbound site has a flag."""
        network, room = self.network, self._room
        shapes = {name: self._grids.shape(network.monomer(name)) for name, _ in polymer.monomers}
        is_flat = all(shape is None or shape.is_row for shape in shapes.values())
        if is_flat and (wired := wire(network, polymer)):
            drawing = bars.bonded(untangle(wired), self._shades, unbound)
            if drawing.width <= room:
                self._note_bonds(wired)
                return drawing, all(cell.spare <= 1 for bar in wired for cell in bar.cells if cell.site in unbound)
        first = network.monomer(polymer.monomers[0][0])
        if polymer.size == 1 and len(first.sites) == len({site.name for site, _ in first.sites}):
            return self._alone(first, "", unbound, room), False
        if (folded := wire_folded(network, polymer)) is None:
            return None
        weaves = (weave.woven(folded, shapes, self._shades, unbound, labels) for labels in self._labels)
        if stacked := next((each for each in weaves if each and each.width <= room), None):
            self._marks.add("bead")
        elif (stacked := blocks.in_columns(folded, shapes, self._shades, unbound, room)) is None:
            return None
        self._note_bonds(folded)
        return stacked, False

    def _note_bonds(self, wired: Sequence[Bar]) -> None:
        self._marks |= {"bond" if n == 1 else "bonds" for bar in wired for c in bar.cells for n in c.partners.values()}

    def _loose(self, polymer: Polymer) -> Drawing:
        """The monomers of a polymer whose bonds are too many to follow."""
        most = max(3, _LOOSE_CELLS // len(polymer.monomers))
        loose = [Bar(self.network.monomer(name), n, repeats=1, most=most) for name, n in polymer.monomers[:_LOOSE_BARS]]
        drawn = [bars.lone(bar, self._shades, (), self._room) for bar in loose]
        note = f"{counted(polymer.size, 'monomer')}; too large to draw with bonds"
        left_out = canvas.rest(len(polymer.monomers) - len(drawn), "monomer type")
        return canvas.stack(
            [canvas.flow(drawn, self._room, 14), left_out, canvas.label(note, 12, MUTED, within=self._room)]
        )

    def key(self, within: float) -> Drawing:
        """What the marks that were used so far mean, and which sites are limiting."""
        if not self._marks:
            return Drawing()
        entries = [
            ("site", Drawing(28, 22, bars.chip("x", False, NEUTRAL, 28)), "site"),
            ("site", Drawing(28, 22, bars.chip("x*", True, NEUTRAL, 28)), "complement"),
            ("bead", weave.sample(), "complement of the cell beside it"),
            ("bond", Drawing(6, 22, canvas.line(3, 2, 3, 20, MUTED, 2.2)), "bond"),
            ("bonds", Drawing(6, 22, canvas.line(3, 2, 3, 20, MUTED, 5.5)), "several bonds"),
            ("unbound", Drawing(14, 22, bars.flag(7, 11)), "unbound limiting site"),
            ("new", canvas.boxed(Drawing(26, 20), 0, NEW, NEW_EDGE, 2.5), "just made"),
        ]
        used = [canvas.row([sign, canvas.label(w, 12, MUTED)], 6) for mark, sign, w in entries if mark in self._marks]
        parts = [canvas.flow(used, within, 14, centred=True)]
        if self._undecided:
            parts.append(canvas.label(lettering.sentence(self._undecided), 12, ALERT, within=within))
        elif flipped := self.network.flipped_pairs:
            sites = lettering.listing(map(lettering.name, flipped), len(flipped))
            parts.append(canvas.label(f"The unstarred side is limiting for {sites}.", 12, MUTED, within=within))
        return canvas.stack(parts, 6)
