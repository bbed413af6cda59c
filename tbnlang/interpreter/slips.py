"""Warns of a site that binds nothing, where a near miss of it would bind."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from tbnlang.evaluation.state import State
from tbnlang.layout.notation import site_text
from tbnlang.model import Monomer, Place, Site
from tbnlang.syntax.parser import Warn
from tbnlang.syntax.source import Span
from tbnlang.syntax.words import spell

Holders = dict[Site, list[Monomer]]
_MOST_MONOMERS = 2_000  # a program wrote a larger network, and programs make no typos
_MOST_SITES = 5_000
_MOST_WARNINGS = 4
_MOST_PARTNERS = 20
_LONGEST = 40
_LOOKALIKES = str.maketrans("авекмнорстухіαβεζηικμνορτυχo0l1", "abekmhopctyxiabezhikmnoptyxoo11")
_SIGNS = re.compile(r"[-_ ,\[\]]")
_DIGITS = re.compile("[0-9]+")
_COPIES = re.compile(r"([^\W\d]+)([2-9])")
_SPELLED_STAR = re.compile(r"(?i)(.+?)(?:\*|[_ ]?star)")
_LONG_WORD = re.compile(r"[A-Z]?[a-z]{3,}|[A-Z]{4,}")


class Slips:
    """The warnings about sites that are likely mistyped.

    It looks when a network is asked about, since until then the partner may be still to come.
    """

    def __init__(self, state: State, warn: Warn) -> None:
        self._state, self._warn = state, warn
        self.places: dict[str, Span] = {}  # where each monomer was last declared
        self._seen: list[object] = []
        self._told: set[str] = set()

    def look(self, asked: Span | None) -> None:
        monomers = self._state.monomers.values()
        if len(monomers) > _MOST_MONOMERS or self._seen == (seen := list[object](m.sites for m in monomers)):
            return
        self._seen = seen
        if sum(len(monomer.sites) for monomer in monomers) > 10 * _MOST_SITES:
            return
        holders = self._state.network.holders
        lonely = [site for site in holders if site.complement() not in holders and not self._state.sites.get(site.name)]
        if not lonely or len(holders) > _MOST_SITES:
            return
        news = (slip for slip in _slips(lonely, holders) if slip[2] not in self._told)
        for site, monomer, message in list(islice(news, _MOST_WARNINGS)):
            self._told.add(message)
            self._warn(message, self._place(site, monomer, asked))

    def _place(self, site: Site, monomer: Monomer, asked: Span | None) -> Place | None:
        span = self.places.get(monomer.name, asked)
        if span is None or span.source.library:
            return asked and asked.place
        end = span.source.text.find("\n", span.end)
        word = re.compile(rf"(?<![\w.]){re.escape(site.name)}(?!\w)")
        start = span.end if span.text == monomer.name else span.start
        found = word.search(span.source.text, start, end if end >= 0 else len(span.source.text))
        return (Span(span.source, *found.span()) if found else span).place


def _slips(lonely: list[Site], holders: Holders) -> Iterator[tuple[Site, Monomer, str]]:
    """Each message, with the site and the monomer to point at."""
    by_key: dict[tuple[str, bool], list[Site]] = {}
    for site in holders:
        for key in _keys(site.name):
            by_key.setdefault((key, site.starred), []).append(site)
    explained: set[Site] = set()
    # Two sites that miss each other get one warning, at the unstarred one.
    for site in sorted(lonely, key=lambda site: site.starred):
        if site not in explained and (meant := _meant(site, holders, by_key)):
            explained.update(each.complement() for each in meant)
            partner, written = meant[0].complement(), ", ".join(map(site_text, meant))
            binds = f"`{written}` would bind `{site_text(partner)}` of {_holder(partner, holders)}"
            if site.name.isascii() != partner.name.isascii():
                binds += f"; the letter U+{ord(max(site.name + partner.name)):04X} only looks the same"
            yield site, holders[site][0], f"`{site_text(site)}` of {_holder(site, holders)} binds nothing, but {binds}"
    names = {monomer.name for held in holders.values() for monomer in held}
    for monomer in {id(m): m for site in lonely if site.name in names for m in holders[site]}.values():
        own = [site for site, _ in monomer.sites]
        if len(own) > 1 and all(site.name in names and site.complement() not in holders for site in own):
            name = spell(monomer.name)
            advice = f"for a group of monomers, write `config {name} = …`"
            yield own[0], monomer, f"the sites of `{name}` bind nothing; {advice}"
    shared = next((site for site in lonely if len(holders[site]) > 1), None)
    if shared and not explained and len(lonely) == len(holders):
        first, second = (f"`{spell(monomer.name)}`" for monomer in holders[shared][:2])
        both = f"{first} and {second} both have `{site_text(shared)}`"
        yield shared, holders[shared][1], f"nothing binds: {both}, which binds only `{site_text(shared.complement())}`"


def _holder(site: Site, holders: Holders) -> str:
    return f"`{spell(holders[site][0].name)}`"


def _meant(site: Site, holders: Holders, by_key: dict[tuple[str, bool], list[Site]]) -> list[Site]:
    """What would bind in its place."""
    name, other_side = site.name, not site.starred
    for partner in (each for key in _keys(name) for each in by_key.get((key, other_side), ())):
        if _is_near(name, partner.name, mutual=partner.complement() not in holders):
            return [partner.complement()]
    if not site.starred and (spelled := _SPELLED_STAR.fullmatch(name)) and Site(spelled[1]) in holders:
        return [Site(spelled[1], True)]
    copies = _COPIES.fullmatch(name)  # `b2` for `b, b`, and `ab` for `a, b`
    parts = [copies[1]] * int(copies[2]) if copies else list(name[:_LONGEST]) if name.isalpha() else []
    wanted = Counter(Site(part, other_side) for part in parts)
    likely = holders.get(next(iter(wanted)), [])[:_MOST_PARTNERS] if len(parts) > 1 else []
    if any(wanted <= Counter(dict(monomer.sites)) for monomer in likely):
        return [Site(part, site.starred) for part in parts]
    return []


def _skeleton(name: str) -> str:
    """The same for names that differ only in case, in letters that look alike, or as `x1`, `x_1` and `x[1]` do."""
    return _SIGNS.sub("", name).casefold().translate(_LOOKALIKES)


def _keys(name: str) -> list[str]:
    """Two names that are near share one of these."""
    if len(name) > _LONGEST:
        return [_skeleton(name)]
    letters = (i for word in _LONG_WORD.finditer(name) for i in range(*word.span()))
    return [_skeleton(name), name, *(name[:i] + name[i + 1 :] for i in letters)]


def _is_near(one: str, other: str, mutual: bool) -> bool:
    """They share a key. Designs have `sigx` beside `sigy`, so a wrong letter counts only if neither name binds."""
    if _skeleton(one) == _skeleton(other):
        return _DIGITS.sub("#", one) != _DIGITS.sub("#", other)  # not `x[1,11]` for `x[11,1]`
    short, long = sorted((one, other), key=len)
    if len(short) < len(long):
        return (short in _keys(long) and not long.startswith(short)) or (mutual and long == short + "s")
    wrong = [i for i, (a, b) in enumerate(zip(one, other, strict=True)) if a != b]
    swapped = len(wrong) == 2 and wrong[1] == wrong[0] + 1 and sorted(one) == sorted(other)
    return swapped or (mutual and len(wrong) == 1 and one[wrong[0] + 1 : wrong[0] + 2].isalpha())
