"""PIL's domains: their lengths, the names for runs of them, and which are one."""

from collections.abc import Iterable, Sequence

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


class Domains:
    """A name stands for a run of domains. `equal` replaces a domain by others, and `current` applies all of that."""

    def __init__(self) -> None:
        self.lengths: dict[str, int] = {}
        self._runs: dict[str, tuple[DomainRun, Span]] = {}
        self._strands: dict[str, tuple[DomainRun, Span]] = {}
        self._replaced: dict[str, DomainRun] = {}
        self._pieces: dict[str, int] = {}  # those that `equal` has cut off, each with the number of its cut
        self._spare = limits.LOOP_STEPS

    def declare(self, word: Token, length: int) -> None:
        name = named(word).name
        if length > _LONGEST:
            raise word.span.error(f"this domain is past the limit of {_LONGEST:,} bases")
        self._once(self._runs, word, (Site(name),), self.lengths.setdefault(name, length) == length)

    def compose(self, word: Token, words: Iterable[Token], strand: bool) -> None:
        run = tuple(site for each in words for site in self.run(each))
        self._once(self._strands if strand else self._runs, word, run, True)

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

    def current(self, run: DomainRun, span: Span) -> DomainRun:
        waiting, sites = list(reversed(run)), []
        while waiting:
            sites.append(self._next(waiting, span))
        return tuple(sites)

    def _next(self, waiting: list[Site], span: Span) -> Site:
        while (site := waiting.pop()).name in self._replaced:
            run = self._replaced[site.name]
            self._spend(len(run), span)
            waiting += reversed(complement(run) if site.starred else run)
        return site

    def equate(self, first: Token, other: Token) -> None:
        """Lays the two runs side by side. Where only one has a border between domains, the other is cut there."""
        runs = self.run(first), self.run(other)
        mine, theirs = ([site for site in reversed(run) if self.lengths[site.name]] for run in runs)
        bases = [sum(self.lengths[site.name] for site in run) for run in runs]
        if bases[0] != bases[1]:
            raise other.span.error(f"`{other.text}` has {bases[1]:,} bases, but `{first.text}` has {bases[0]:,}")
        while mine:
            self._spend(1, other.span)
            pair = self._next(mine, other.span), self._next(theirs, other.span)
            if pair[0] == pair[1]:
                continue
            if pair[0].name == pair[1].name:
                raise other.span.error(f"this makes `{pair[0].name}` its own complement, which no site can be")
            kept, gone = sorted(pair, key=lambda site: (self.lengths[site.name], self._pieces.get(site.name, 0)))
            run: DomainRun = (kept,)
            if rest := self.lengths[gone.name] - self.lengths[kept.name]:
                stem = gone.name.partition("[")[0]
                piece = f"{stem}[{len(self._pieces) + 1}]"
                self.lengths[piece], self._pieces[piece] = rest, len(self._pieces) + 1
                run = (kept, Site(piece))
                (mine if gone is pair[0] else theirs).append(Site(piece))
            self._replaced[gone.name] = complement(run) if gone.starred else run
