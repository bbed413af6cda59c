"""PIL's domains: their lengths, the names for runs of them, and which are one."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

from tbnlang.formats.pil.helices import Helix
from tbnlang.formats.pil.letters import ANY, bases_of, in_common, reverse_complement
from tbnlang.model import Site, limits, suggest
from tbnlang.model.network import PER_BASE
from tbnlang.syntax.builder import Token
from tbnlang.syntax.source import Span

DomainRun = tuple[Site, ...]  # from the 5' end to the 3' end
_LONGEST = int(limits.BOND / -PER_BASE)


def complement(run: Sequence[Site]) -> DomainRun:
    return tuple(site.complement() for site in reversed(run))


def named(word: Token) -> Site:
    """Without a bracket, or the `^` that marks a toehold."""
    text = word.text.rstrip("( \t")
    return Site(text.rstrip("^*"), text.endswith("*"))


class _Stretch(NamedTuple):
    """Some bases of a domain, counted from the 5' end of the side that is named."""

    site: Site
    start: int
    bases: int


class Mispairing(Exception):
    def __init__(self, domain: str, how: str) -> None:
        self.domain, self.how = domain.partition("[")[0], how


class Domains:
    """A name stands for a run of domains. `equate` and `pair` replace domains by others, and `current` applies that."""

    def __init__(self) -> None:
        self.lengths: dict[str, int] = {}
        self.sequences: dict[str, tuple[bytes, Span]] = {}  # as they were declared
        self._letters: dict[str, bytes] = {}  # with those of all that has been joined to each
        self._widths: dict[tuple[str, bool], list[int]] = {}  # by name, and whether that is a strand's
        self._runs: dict[str, tuple[DomainRun, Span]] = {}
        self._strands: dict[str, tuple[DomainRun, Span]] = {}
        self._replaced: dict[str, DomainRun] = {}
        self._pieces: dict[str, int] = {}  # those that have been cut off, each with the number of its cut
        self._spare = limits.LOOP_STEPS

    def declare(self, word: Token, length: int, letters: str) -> None:
        name = named(word).name
        if length > _LONGEST:
            raise word.span.error(f"this domain is past the limit of {_LONGEST:,} bases")
        self._once(self._runs, word, (Site(name),), self.lengths.setdefault(name, length) == length)
        if letters and name not in self.sequences:
            self._letters[name] = bases = bases_of(letters)
            self.sequences[name] = bases, word.span

    def compose(self, word: Token, words: Iterable[Token], strand: bool) -> None:
        runs = [self.run(each) for each in words]
        self._once(self._strands if strand else self._runs, word, tuple(site for run in runs for site in run), True)
        self._widths.setdefault((named(word).name, strand), list(map(self.bases, runs)))

    def _once(self, table: dict[str, tuple[DomainRun, Span]], word: Token, run: DomainRun, agrees: bool) -> None:
        """A declaration may be repeated."""
        before, first = table.setdefault(name := named(word).name, (run, word.span))
        if before != run or not agrees:
            raise word.span.error(f"`{name}` is already declared as something else, at line {first.place.line}")

    @property
    def strands(self) -> dict[str, tuple[DomainRun, Span]]:
        return self._strands

    def run(self, word: Token, strand: bool = False) -> DomainRun:
        """A domain, a sup-sequence and a strand can stand in for one another."""
        name, starred = named(word)
        first, second = (self._strands, self._runs) if strand else (self._runs, self._strands)
        if (found := first.get(name) or second.get(name)) is None:
            kind, form = ("strand", "a b*") if strand else ("domain", "15")
            hint = suggest(name, first) or f"declare it first: `{'strand' if strand else 'length'} {name} = {form}`"
            raise word.span.error(f"the {kind} `{name}` is not declared", hint)
        self._spend(len(found[0]) - 1, word.span)
        return complement(found[0]) if starred else found[0]

    def _spend(self, domains: int, span: Span) -> None:
        self._spare -= domains
        if self._spare < 0:
            raise span.error(f"spelling out this file's names goes past the limit of {limits.LOOP_STEPS:,} domains")

    def widths(self, word: Token) -> list[int]:
        """The bases of each name that this strand was written with."""
        name, starred = named(word)
        written = self._widths.get((name, name in self._strands), [self.lengths.get(name, 0)])
        return written[::-1] if starred else written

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

    def equate(self, first: Token, other: Token) -> None:
        runs = self.run(first), self.run(other)
        mine, theirs = map(self.bases, runs)
        if mine != theirs:
            raise other.span.error(f"`{other.text}` has {theirs:,} bases, but `{first.text}` has {mine:,}")
        try:
            self._unify(self._window(runs[0], 0, mine), self._window(runs[1], 0, mine), other.span, None)
        except Mispairing as clash:
            raise other.span.error(f"this makes `{clash.domain}` its own complement, which no site can be") from None

    def pair(self, run: DomainRun, helices: Iterable[Helix], span: Span) -> list[tuple[Site, Site]]:
        """Makes these bases complementary, and gives the domains that were not. Mispairing undoes it all."""
        tables: list[dict[str, Any]] = [self.lengths, self._replaced, self._pieces, self._letters]
        sizes, before, joined = list(map(len, tables)), dict[str, bytes](), []
        borders = list(accumulate((self.lengths[site.name] for site in run), initial=0))

        def window(start: int, bases: int) -> list[_Stretch]:
            k = bisect_right(borders, start) - 1
            return self._window(run[k : bisect_left(borders, start + bases)], start - borders[k], bases)

        try:
            for first, second, bases in helices:
                facing = [
                    _Stretch(s.complement(), self.lengths[s.name] - at - n, n) for s, at, n in window(second, bases)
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

    def _window(self, run: DomainRun, start: int, bases: int) -> list[_Stretch]:
        """As a stack, with the 5' end on top."""
        stretches = []
        for site in run:
            if (taken := min(self.lengths[site.name] - start, bases)) > 0:
                stretches.append(_Stretch(site, start, taken))
                bases -= taken
            start = max(start - self.lengths[site.name], 0)
        return stretches[::-1]

    def _unify(self, mine: list[_Stretch], theirs: list[_Stretch], span: Span, before: dict[str, bytes] | None) -> bool:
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
                self._share_letters(kept, gone, before)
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

    def _share_letters(self, kept: Site, gone: Site, before: dict[str, bytes] | None) -> None:
        if gone.name not in self._letters:
            return
        both = in_common(self._read(kept), self._read(gone)[: self.lengths[kept.name]])
        if 0 not in both:
            if before is not None and kept.name in self._letters:
                before.setdefault(kept.name, self._letters[kept.name])
            self._letters[kept.name] = reverse_complement(both) if kept.starred else both
        elif before is not None:
            raise Mispairing(kept.name, f"with `{gone.name.partition('[')[0]}`, against their letters")


def _are_one(one: _Stretch, other: _Stretch) -> bool:
    """Whether they start at the same base. Raises Mispairing if they are of one domain, and do not."""
    if one.site.name != other.site.name:
        return False
    if one[:2] != other[:2]:
        raise Mispairing(
            one.site.name, "with its complement out of register" if one.site == other.site else "with itself"
        )
    return True


def _aligned(mine: list[_Stretch], theirs: list[_Stretch]) -> Iterator[tuple[_Stretch, _Stretch]]:
    while mine:
        bases = min(mine[-1].bases, theirs[-1].bases)
        yield _take(mine, bases), _take(theirs, bases)


def _take(stack: list[_Stretch], bases: int) -> _Stretch:
    site, start, had = stack.pop()
    stack += [_Stretch(site, start + bases, had - bases)] * (had > bases)
    return _Stretch(site, start, bases)
