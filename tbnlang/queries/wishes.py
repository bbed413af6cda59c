"""A `design` statement in the user's terms: what it asks, why that cannot be had, and what it declares."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import count

from tbnlang.formats.readers import too_many_monomers
from tbnlang.layout.notation import list_text, polymer_text, term_text
from tbnlang.model import Network, Polymer, TbnError, limits
from tbnlang.model.answers import Design
from tbnlang.queries.kind import Asked
from tbnlang.queries.reading import DesignSize
from tbnlang.queries.request import Subject
from tbnlang.solve.design import Brief, Demand, FewRepeats, Forced, Sum
from tbnlang.solve.system import Vector, combine
from tbnlang.syntax.source import error_at
from tbnlang.syntax.words import spell


class Wishes:
    """The wanted and unwanted polymers of one request, each with the subject that first has it."""

    def __init__(self, asked: Asked[Design]) -> None:
        self._asked, self._state, request, size = asked, asked.state, asked.request, DesignSize()
        self._wanted, self._unwanted = dict[Polymer, Subject](), dict[Polymer, Subject]()
        for found, subjects in ((self._wanted, request.subjects), (self._unwanted, request.without or ())):
            for subject in subjects:
                size.add(subject, found is self._wanted)
                found |= {polymer: subject for polymer in subject.polymers.copies if polymer not in found}
        if not self._wanted:
            span = next((subject.span for subject in request.subjects), None)
            raise error_at(span, "`design` needs at least one polymer", "as in `design {A, B}, {B}`")
        unwanted = None if request.without is None else tuple(self._unwanted)
        self.brief = Brief(tuple(self._wanted), unwanted, asked.options.repeats, self._fresh)
        self.strict = "" in self._state.strict_prefixes
        self._names = set(self.brief.names)
        self._taken = {s.name for m in self._state.monomers.values() if m.name not in self._names for s, _ in m.sites}
        self._check()

    def _check(self) -> None:
        known = self._state.monomers
        for name, _, span in self._asked.occasion.given:
            if name == "repeats" and self.brief.unwanted is None:
                raise error_at(
                    span,
                    "the tightest network leaves no choice of `repeats`",
                    "it applies when `design` has a `without`",
                )
        if len(known) + sum(name not in known for name in self._names) > limits.MONOMER_TYPES:
            raise too_many_monomers(None)
        held = {name for polymer in self._wanted for name, _ in polymer.monomers}
        if idle := [f"`{spell(name)}`" for name in self.brief.names if name not in held]:
            self._asked.warn(f"no wanted polymer holds {list_text(idle)}, which will have a count of 0")

    def _fresh(self) -> Iterator[str]:
        """Names that no other monomer has, and that bring no bond or weight with them."""
        state, names = self._state, (f"{self._asked.occasion.evaluator.frame.prefix}s[{i}]" for i in count(1))
        return (name for name in names if not (name in self._taken or name in state.bonds or name in state.weights))

    def declare(self, network: Network) -> None:
        """A named configuration would go stale with its monomers. It stays if the design was made for its polymers."""
        state = self._state
        kept = {name: named for name, named in state.configs.items() if self._suits(name)}
        if replaced := [f"`{spell(m.name)}`" for m in network.monomers if state.monomers.get(m.name, m) != m]:
            self._asked.note(f"`design` redefines {list_text(replaced)}")
        for monomer in network.monomers:
            state.define_monomer(monomer)
        if state.strict_prefixes:
            for site in network.site_names:
                state.put_site(site, listed=True)
        for name, named in kept.items():
            state.put(state.configs, name, replace(named, sites={m: state.monomers[m].sites for m in named.sites}))

    def _suits(self, name: str) -> bool:
        polymers = self._state.configs[name].polymers.copies
        touched = [polymer for polymer in polymers if any(m in self._names for m, _ in polymer.monomers)]
        return bool(touched) and all(p in self._wanted for p in touched) and self._state.changed(name) is None

    @contextmanager
    def explaining(self) -> Iterator[None]:
        try:
            yield
        except Forced as forced:
            raise self._forced(forced) from None
        except FewRepeats as few:
            raise self._few(few) from None

    def _text(self, polymer: Vector) -> str:
        return polymer_text(self.brief.polymer(polymer))

    def _subject(self, demand: Demand) -> tuple[str, Subject]:
        polymer = self.brief.polymer(combine((half, 1) for half in demand))
        return polymer_text(polymer), (self._unwanted if len(demand) == 1 else self._wanted)[polymer]

    def _sum(self, of: Sum) -> str:
        terms = " + ".join(term_text(self.brief.polymer(polymer), n) for polymer, n in of.terms)
        return f"`{term_text(self.brief.polymer(of.polymer), of.times)}` is `{terms}`"

    def _forced(self, forced: Forced) -> TbnError:
        (whole, subject), first = self._subject(forced.demand), forced.sums[0]
        if len(forced.demand) == 1 and first.terms == ((first.polymer, 1),):
            return subject.error(f"`{whole}` is both wanted and unwanted")
        if len(forced.demand) == 1:
            return subject.error(
                f"the unwanted `{whole}` is forced by these wanted polymers: {self._sum(first)}",
                "they leave no limiting site unbound, so neither does it; give up one of them",
            )
        if len(forced.sums) == 1:
            return subject.error(
                f"no network has these polymers: {self._sum(first)}",
                "it would split into them without losing a bond; give up one of these polymers",
            )
        sums = dict.fromkeys(self._sum(each) for each in forced.sums if each.terms != ((each.polymer, 1),))
        return subject.error(
            f"no network has these polymers: `{whole}` is `{' + '.join(map(self._text, forced.demand))}`",
            f"the wanted polymers force both halves to be self-saturated, as {', and '.join(sums)}",
        )

    def _few(self, few: FewRepeats) -> TbnError:
        whole, subject = self._subject(few.demand)
        task = f"rule out `{whole}`"
        if len(few.demand) == 2:
            task = f"keep `{whole}` from splitting into `{' + '.join(map(self._text, few.demand))}`"
        return subject.error(
            f"no site can {task} with `repeats = {self.brief.repeats}`",
            f"that takes `with repeats = {few.least}` or more" if few.least else "no number up to its limit will do",
        )
