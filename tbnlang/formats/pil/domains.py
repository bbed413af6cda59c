"""PIL's domains: their lengths and letters, and the names for runs of them."""

from collections.abc import Iterable

from tbnlang.formats.pil.unification import DomainRun, Mispairing, Unifier, complement
from tbnlang.model import Site, TbnError, suggest
from tbnlang.model.letters import bases_of, first_stranger, no_base, reverse_complement
from tbnlang.model.network import LONGEST_DOMAIN
from tbnlang.syntax.builder import Token
from tbnlang.syntax.source import Span


def named(word: Token) -> Site:
    """Without a bracket, or the `^` that marks a toehold."""
    text = word.text.rstrip("( \t")
    return Site(text.rstrip("^*"), text.endswith("*"))


class Domains(Unifier):
    """The domains of a PIL file. A name stands for a run of domains."""

    def __init__(self) -> None:
        super().__init__()
        self.sequences: dict[str, tuple[bytes, Span]] = {}  # as they were declared
        self.faults: dict[str, TbnError] = {}  # for letters that are no bases; they matter only to `energies = dna`
        self.uracil: Span | None = None
        self._widths: dict[tuple[str, bool], list[int]] = {}  # by name, and whether that is a strand's
        self._runs: dict[str, tuple[DomainRun, Span]] = {}
        self._strands: dict[str, tuple[DomainRun, Span]] = {}

    def declare(self, word: Token, length: int, written: list[Token]) -> None:
        """`written` has its letters, if it gives any."""
        name = named(word).name
        if length > LONGEST_DOMAIN:
            raise word.span.error(f"this domain is past the limit of {LONGEST_DOMAIN:,} bases")
        self._once(self._runs, word, (Site(name),), self.lengths.setdefault(name, length) == length)
        if bases := bases_of("".join(each.text for each in written)):
            self._write(named(word), bases, word.span)
            self.sequences.setdefault(name, (reverse_complement(bases) if named(word).starred else bases, word.span))
        for each in written:
            self.uracil = self.uracil or (each.span if "U" in each.text.upper() else None)
            if (k := first_stranger(each.text)) is not None:
                place = Span(each.span.source, each.span.start + k, each.span.start + k + 1)
                self.faults.setdefault(name, place.locate(no_base(each.text[k])))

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

    def widths(self, word: Token) -> list[int]:
        """The bases of each name that this strand was written with."""
        name, starred = named(word)
        written = self._widths.get((name, name in self._strands), [self.lengths.get(name, 0)])
        return written[::-1] if starred else written

    def equate(self, first: Token, other: Token) -> None:
        runs = self.run(first), self.run(other)
        mine, theirs = map(self.bases, runs)
        if mine != theirs:
            raise other.span.error(f"`{other.text}` has {theirs:,} bases, but `{first.text}` has {mine:,}")
        try:
            self._unify(self._window(runs[0], 0, mine), self._window(runs[1], 0, mine), other.span, None)
        except Mispairing as clash:
            raise other.span.error(f"this makes `{clash.domain}` its own complement, which no site can be") from None
