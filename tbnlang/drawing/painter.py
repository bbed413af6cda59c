"""Draws the monomers and polymers of one network, with the same colours throughout."""

from collections.abc import Collection, Sequence
from functools import cached_property

from tbnlang.drawing import bars, canvas, colours, lettering
from tbnlang.drawing.canvas import Drawing
from tbnlang.drawing.colours import ALERT, GROUP, INK, MUTED, NEUTRAL, NEW, NEW_EDGE
from tbnlang.drawing.untangle import untangle
from tbnlang.drawing.wiring import Bar, wire
from tbnlang.layout.notation import counted
from tbnlang.model import INF, Count, Monomer, Network, Polymer, Site, TbnError
from tbnlang.model.units import MOLAR, fitting_unit

Contents = Sequence[tuple[Polymer, Count]]

_REACTION_WIDTH = 1400  # it has the same monomers on both sides, so it gets more room than a configuration
_WIDEST = 3000  # a polymer any wider is drawn without its bonds
_LOOSE_BARS = 48
_LOOSE_CELLS = 60  # shared among the bars
_MOST_POLYMERS = 120
_MIXTURE_BUDGET = 150_000


class Painter:
    """It notes which marks it has used, so that the key explains those and no others."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._drawn: dict[Polymer, Drawing] = {}
        self._lacking: dict[Polymer, dict[Site, int]] = {}
        self._marks: set[str] = set()

    @cached_property
    def _sites(self) -> dict[str, int]:
        return {name: i for i, name in enumerate(self.network.site_names)}

    def _shades(self, site: str) -> colours.Shades:
        return colours.shades(self._sites[site])

    def monomer(self, monomer: Monomer) -> Drawing:
        """A monomer type with its count or concentration."""
        self._marks.add("site")
        amount = lettering.times(monomer.count) if monomer.count != 1 else ""
        if (molar := monomer.concentration) is not None:
            unit = fitting_unit(molar).replace("u", "µ") if molar else "M"
            amount = f"· {lettering.amount(molar / MOLAR[unit])} {unit}"
        return bars.lone(Bar(monomer), amount, self._shades)

    def polymer(self, polymer: Polymer, copies: Count = 1, new: bool = False) -> Drawing:
        if polymer not in self._drawn:
            named = polymer in self.network.name_of and polymer.monomers != ((self.network.name_of[polymer], 1),)
            inside = self._inside(polymer)
            self._drawn[polymer] = canvas.titled(lettering.polymer(polymer, self.network), inside) if named else inside
        inside = self._drawn[polymer]
        if copies != 1:
            size = 20 if copies == INF else 15
            inside = canvas.row([inside, canvas.label(lettering.times(copies), size, bold=True)], 8)
        if new:
            self._marks.add("new")
            return canvas.boxed(inside, 9, NEW, NEW_EDGE, 2.5)
        return canvas.boxed(inside, 9, GROUP)

    def mixture(self, polymers: Contents, new: Collection[Polymer] = ()) -> Drawing:
        """Polymers with their copies. If they do not all fit, the new, the bound and the unsaturated go first."""
        if not polymers:
            return canvas.label("no monomers", 13, MUTED)

        def draw(order: Contents) -> list[Drawing]:
            first = order[:_MOST_POLYMERS]
            return canvas.affordable(first, lambda item: self.polymer(*item, item[0] in new), _MIXTURE_BUDGET)

        drawn = draw(polymers)
        if len(drawn) == len(polymers):
            return canvas.flow(drawn)
        order = sorted(polymers, key=lambda item: (item[0] not in new, item[0].size == 1, not self._unbound(item[0])))
        drawn = draw(order)
        parts = [canvas.flow(drawn), canvas.rest(len(order) - len(drawn), "polymer type")]
        if hidden := sum(bool(self._unbound(polymer)) for polymer, _ in order[len(drawn) :]):
            parts.append(canvas.label(f"{hidden:,} of them with unbound limiting sites", 13, ALERT))
        return canvas.stack(parts)

    def reaction(self, before: Sequence[Polymer], after: Sequence[Polymer]) -> Drawing:
        """A merge or a split."""
        return self.equation(
            [self.polymer(polymer) for polymer in before], [self.polymer(polymer) for polymer in after]
        )

    def equation(self, before: Sequence[Drawing], after: Sequence[Drawing]) -> Drawing:
        """Written as a chemist would."""
        sides = []
        for side in (before, after):
            terms = [term for drawing in side for term in (canvas.label("+", 18, MUTED), drawing)]
            sides.append(canvas.flow(terms[1:], 6, centred=True, within=_REACTION_WIDTH))
        arrow = Drawing(30, 14, canvas.element("path", d="M2 5.8H19V1L29 7L19 13V8.2H2Z", fill=INK))
        return canvas.flow([sides[0], canvas.row([arrow, sides[1]], 8)], 8, centred=True, within=_REACTION_WIDTH)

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
        self._marks |= {"site", "unbound"} if unbound else {"site"}
        wired = wire(self.network, polymer)
        drawing = bars.bonded(untangle(wired), self._shades, unbound) if wired else None
        if wired and drawing and drawing.width <= _WIDEST:
            cells = [cell for bar in wired for cell in bar.cells]
            self._marks |= {"bond" if n == 1 else "bonds" for cell in cells for n in cell.partners.values()}
            if all(cell.spare <= 1 for cell in cells if cell.site in unbound):
                return drawing
        else:
            drawing = self._loose(polymer, unbound)
        if not unbound:
            return drawing
        sites = (lettering.several(n, lettering.site(site)) for site, n in unbound.items())
        tally = f"unbound: {lettering.listing(sites, len(unbound))}"
        return canvas.stack([drawing, canvas.label(tally, 12, ALERT, within=max(drawing.width, 200))], 4)

    def _loose(self, polymer: Polymer, unbound: Collection[Site]) -> Drawing:
        """The monomers of a polymer whose bonds are too many to follow."""
        alone = polymer.size == 1
        most = max(3, _LOOSE_CELLS // len(polymer.monomers))
        drawn = []
        for name, n in polymer.monomers[:_LOOSE_BARS]:
            bar = Bar(self.network.monomer(name), repeats=1, most=most)
            drawn.append(bars.lone(bar, lettering.times(n) if n > 1 else "", self._shades, unbound if alone else ()))
        note = canvas.label(f"{counted(polymer.size, 'monomer')}; too large to draw with bonds", 12, MUTED)
        left_out = canvas.rest(len(polymer.monomers) - len(drawn), "monomer type")
        return canvas.stack([canvas.flow(drawn, 14), left_out, note])

    def key(self, within: float) -> Drawing:
        """What the marks that were used so far mean, and which sites are limiting."""
        if not self._marks:
            return Drawing()
        entries = [
            ("site", Drawing(28, 22, bars.chip("x", False, NEUTRAL, 28)), "site"),
            ("site", Drawing(28, 22, bars.chip("x*", True, NEUTRAL, 28)), "complement"),
            ("bond", Drawing(6, 22, canvas.line(3, 2, 3, 20, MUTED, 2.2)), "bond"),
            ("bonds", Drawing(6, 22, canvas.line(3, 2, 3, 20, MUTED, 5.5)), "several bonds"),
            ("unbound", Drawing(14, 22, bars.flag(7, 11)), "unbound limiting site"),
            ("new", canvas.boxed(Drawing(26, 20), 0, NEW, NEW_EDGE, 2.5), "just made"),
        ]
        used = [canvas.row([sign, canvas.label(w, 12, MUTED)], 6) for mark, sign, w in entries if mark in self._marks]
        parts = [canvas.flow(used, 14, centred=True, within=within)]
        if self._undecided:
            parts.append(canvas.label(lettering.sentence(self._undecided), 12, ALERT, within=within))
        elif flipped := self.network.flipped_pairs:
            sites = lettering.listing(map(lettering.name, flipped), len(flipped))
            parts.append(canvas.label(f"The unstarred side is limiting for {sites}.", 12, MUTED, within=within))
        return canvas.stack(parts, 6)
