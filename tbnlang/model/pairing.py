"""Constraints on single sites, as conditions on configurations, which do not say which site pairs with which.

A maximal pairing inside a polymer leaves, for each site name, one side without an unpaired site. By Hall's theorem,
linear inequalities in the polymer's monomers say whether it can do that and meet the constraints.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from tbnlang.model.condition import Condition, Measure, Row, all_of, negate, positive
from tbnlang.model.network import Network, Site
from tbnlang.model.polymer import Polymer


class Label(NamedTuple):
    """One site of one copy of a monomer. Labels with the same `copy` are on the same copy."""

    name: str
    site: Site
    monomer: str
    copy: int


class Pairing(NamedTuple):
    """Whether the first label is to be paired: with the second, or with any site if there is none."""

    wanted: bool
    labels: tuple[Label, ...]


def pairing_condition(network: Network, constraints: Sequence[Pairing], tick: Callable[[], None]) -> Condition:
    """Each labelled monomer has a count of 1."""
    pairs = {frozenset(c.labels) for c in constraints if c.wanted and len(c.labels) == 2}
    apart = {c.labels[::step] for c in constraints if not c.wanted and len(c.labels) == 2 for step in (1, -1)}
    fixed = [label for pair in pairs for label in pair]
    paired = {c.labels[0] for c in constraints if c.wanted and len(c.labels) == 1}
    unpaired = {c.labels[0] for c in constraints if not c.wanted and len(c.labels) == 1}
    if len(set(fixed)) < len(fixed) or not unpaired.isdisjoint([*fixed, *paired]):
        return False
    conditions: list[Condition] = []
    for first, *others in sorted(map(sorted, pairs)):
        if not others or others[0].site != first.site.complement() or (first, others[0]) in apart:
            return False
        if first.monomer != others[0].monomer:
            conditions.append(positive(Measure("holding", _polymer([first, *others]))))
    taken = {*fixed, *unpaired}
    paired, apart = paired - taken, {(p, q) for p, q in apart if p.site == q.site.complement() and not {p, q} & taken}
    named = {*paired, *unpaired, *(p for p, _ in apart)}
    rules = _Rules(network, taken, paired, unpaired, apart, tick)
    for name in sorted({label.site.name for label in named}):
        ways = tuple(tuple(filter(None, rules.using_up(Site(name, starred)))) for starred in (False, True))
        concerned = _polymer(label for label in {*named, *fixed} if label.site.name == name)
        conditions.append(negate(positive(Measure("failing", concerned, ways))))
    return all_of(conditions)


def _polymer(labels: Iterable[Label]) -> Polymer:
    return Polymer.of({label.monomer: 1 for label in labels})


def _on(site: Site, labels: Iterable[Label]) -> Counter[str]:
    return Counter(label.monomer for label in labels if label.site == site)


def _at_least(more: Counter[str], less: Counter[str]) -> Row:
    return tuple((name, more[name] - less[name]) for name in sorted(more | less) if more[name] != less[name])


class _Rules(NamedTuple):
    """The constraints on one site's pairs.

    `taken` sites are in a fixed pair, or `unpaired`. `apart` holds each forbidden pair in both orders.
    """

    network: Network
    taken: set[Label]
    paired: set[Label]
    unpaired: set[Label]
    apart: set[tuple[Label, ...]]
    tick: Callable[[], None]

    def _open(self, site: Site) -> Counter[str]:
        return Counter({m.name: dict(m.sites).get(site, 0) for m in self.network.monomers}) - _on(site, self.taken)

    def using_up(self, site: Site) -> Iterator[Row]:
        """When a pairing can take in all of one side, and what has to be paired of the other.

        If one pairing does the first and another the second, then some pairing does both (Mendelsohn and Dulmage).
        """
        other = site.complement()
        own, partners = self._open(site), self._open(other)
        yield _at_least(Counter(), _on(site, self.unpaired))
        yield _at_least(partners, own)
        yield _at_least(own, _on(other, self.paired))
        for these, those in self._blocks(site):
            yield _at_least(partners, _on(site, these) + _on(other, those))
            yield _at_least(own, _on(site, these) + _on(other, self.paired & those))

    def _blocks(self, site: Site) -> Iterator[tuple[set[Label], set[Label]]]:
        """The largest pairs of sets in which every site of the first is barred from every site of the second."""
        barred: dict[Label, frozenset[Label]] = {}
        for p, q in sorted(self.apart):
            if p.site == site:
                barred[p] = barred.get(p, frozenset()) | {q}
        common: dict[frozenset[Label], None] = {}
        for those in barred.values():
            for known in [those, *common]:
                self.tick()
                common[known & those] = None
        for those in filter(None, common):
            self.tick()
            yield {p for p in barred if those <= barred[p]}, set(those)
