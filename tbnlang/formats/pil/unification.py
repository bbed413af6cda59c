"""Which domains are one. Where only a part of a domain is the same as another, it is cut."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

from tbnlang.formats.pil.helices import Helix
from tbnlang.model import Site, limits
from tbnlang.model.letters import ANY, in_common, is_blank, reverse_complement
from tbnlang.syntax.source import Span

DomainRun = tuple[Site, ...]  # from the 5' end to the 3' end


def complement(run: Sequence[Site]) -> DomainRun:
    return tuple(site.complement() for site in reversed(run))


class _Segment(NamedTuple):
    """Some bases of a domain, counted from the 5' end of the side that is named."""

    site: Site
    start: int
    bases: int


class Mispairing(Exception):
    def __init__(self, domain: str, how: str) -> None:
        self.domain, self.how = domain.partition("[")[0], how


class Unifier:
    """The solver of equations between runs of domains.

    It replaces domains by runs of others, and `current` applies all of that.
    """

    def __init__(self) -> None:
        self.lengths: dict[str, int] = {}
        self._letters: dict[str, bytes] = {}  # with those of all that has been joined to each
        self._replaced: dict[str, DomainRun] = {}
        self._pieces: dict[str, int] = {}  # those that have been cut off, each with the number of its cut
        self.clashes: list[tuple[str, Span]] = []  # domains that were given letters against those that they had
        self._spare = limits.LOOP_STEPS

    def _spend(self, domains: int, span: Span) -> None:
        self._spare -= domains
        if self._spare < 0:
            raise span.error(f"spelling out this file's names goes past the limit of {limits.LOOP_STEPS:,} domains")

    def bases(self, run: DomainRun) -> int:
        return sum(self.lengths[site.name] for site in run)

    def current(self, run: DomainRun, span: Span) -> DomainRun:
        waiting, sites = list(reversed(run)), []
        while waiting:
            if (site := waiting.pop()).name in self._replaced:
                waiting += reversed(self._replacement(site, span))
            else:
                sites.append(site)
        return tuple(sites)

    def _replacement(self, site: Site, span: Span) -> DomainRun:
        self._spend(len(run := self._replaced[site.name]), span)
        return complement(run) if site.starred else run

    def pair(self, run: DomainRun, helices: Iterable[Helix], span: Span) -> list[tuple[Site, Site]]:
        """Makes these bases complementary, and gives the domains that were not. Mispairing undoes it all."""
        tables: list[dict[str, Any]] = [self.lengths, self._replaced, self._pieces, self._letters]
        sizes, before, joined = list(map(len, tables)), dict[str, bytes](), []
        borders = list(accumulate((self.lengths[site.name] for site in run), initial=0))

        def window(start: int, bases: int) -> list[_Segment]:
            k = bisect_right(borders, start) - 1
            return self._window(run[k : bisect_left(borders, start + bases)], start - borders[k], bases)

        try:
            for first, second, bases in helices:
                facing = [
                    _Segment(s.complement(), self.lengths[s.name] - at - n, n) for s, at, n in window(second, bases)
                ]
                for mine, theirs in _aligned(window(first, bases), facing[::-1]):
                    if not _are_one(mine, theirs) and self._unify([mine], [theirs], span, before):
                        joined.append((mine.site, theirs.site.complement()))
        except Mispairing:
            self._letters |= before
            for table, size in zip(tables, sizes, strict=True):
                while len(table) > size:
                    table.popitem()
            raise
        return joined

    def _window(self, run: DomainRun, start: int, bases: int) -> list[_Segment]:
        """As a stack, with the 5' end on top."""
        segments = []
        for site in run:
            if (taken := min(self.lengths[site.name] - start, bases)) > 0:
                segments.append(_Segment(site, start, taken))
                bases -= taken
            start = max(start - self.lengths[site.name], 0)
        return segments[::-1]

    def _unify(self, mine: list[_Segment], theirs: list[_Segment], span: Span, before: dict[str, bytes] | None) -> bool:
        """Lays the two side by side. Where only one has a border between domains, the other is cut there.

        It says whether anything changed. With `before`, letters have to agree, and those that change are kept there.
        """
        count = len(self._replaced)
        while mine:
            self._spend(1, span)
            for stack in (mine, theirs):
                while stack[-1].site.name in self._replaced:
                    site, start, bases = stack.pop()
                    stack += self._window(self._replacement(site, span), start, bases)
            pair = one, other = mine[-1], theirs[-1]
            bases = min(one.bases, other.bases)
            kept, gone = sorted(
                (one.site, other.site), key=lambda s: (self.lengths[s.name], self._pieces.get(s.name, 0))
            )
            if _are_one(one, other):
                _take(mine, bases)
                _take(theirs, bases)
            elif inside := next((each for each in pair if each.start), None):
                self._replace(inside.site, self._piece(inside.site, 0, inside.start))
            elif bases < self.lengths[kept.name]:
                self._replace(kept, self._piece(kept, 0, bases))
            else:
                self._share_letters(kept, gone, before, span)
                self._replace(gone, kept)
        return len(self._replaced) > count

    def _replace(self, site: Site, head: Site) -> None:
        """By this domain, and a new one for any rest."""
        start = self.lengths[head.name]
        rest = self.lengths[site.name] - start
        run = (head, self._piece(site, start, rest)) if rest else (head,)
        self._replaced[site.name] = complement(run) if site.starred else run

    def _piece(self, site: Site, start: int, bases: int) -> Site:
        name = f"{site.name.partition('[')[0]}[{len(self._pieces) + 1}]"
        self.lengths[name], self._pieces[name] = bases, len(self._pieces) + 1
        if site.name in self._letters:
            self._letters[name] = self._read(site)[start : start + bases]
        return Site(name)

    def _read(self, site: Site) -> bytes:
        bases = self._letters.get(site.name) or bytes([ANY]) * self.lengths[site.name]
        return reverse_complement(bases) if site.starred else bases

    def _share_letters(self, kept: Site, gone: Site, before: dict[str, bytes] | None, span: Span) -> None:
        if gone.name not in self._letters:
            return
        both = in_common(self._read(kept), self._read(gone)[: self.lengths[kept.name]])
        if 0 not in both:
            if before is not None and kept.name in self._letters:
                before.setdefault(kept.name, self._letters[kept.name])
            self._letters[kept.name] = reverse_complement(both) if kept.starred else both
        elif before is not None:
            raise Mispairing(kept.name, f"with `{gone.name.partition('[')[0]}`, against their letters")
        else:
            self.clashes.append((kept.name.partition("[")[0], span))

    def letters(self, name: str) -> bytes:
        """Of a domain that is current. It has none if each could be any."""
        return b"" if is_blank(bases := self._letters.get(name, b"")) else bases

    def _write(self, site: Site, bases: bytes, span: Span) -> None:
        """Letters for a domain, which may have been cut or joined already."""
        start = 0
        for piece in self.current((site,), span):
            both = in_common(self._read(piece), bases[start : (start := start + self.lengths[piece.name])])
            if 0 in both:
                self.clashes.append((site.name, span))
            else:
                self._letters[piece.name] = reverse_complement(both) if piece.starred else both


def _are_one(one: _Segment, other: _Segment) -> bool:
    """Whether they start at the same base. Raises Mispairing if they are of one domain, and do not."""
    if one.site.name != other.site.name:
        return False
    if one[:2] != other[:2]:
        raise Mispairing(
            one.site.name, "with its complement out of register" if one.site == other.site else "with itself"
        )
    return True


def _aligned(mine: list[_Segment], theirs: list[_Segment]) -> Iterator[tuple[_Segment, _Segment]]:
    while mine:
        bases = min(mine[-1].bases, theirs[-1].bases)
        yield _take(mine, bases), _take(theirs, bases)


def _take(stack: list[_Segment], bases: int) -> _Segment:
    site, start, had = stack.pop()
    stack += [_Segment(site, start + bases, had - bases)] * (had > bases)
    return _Segment(site, start, bases)
