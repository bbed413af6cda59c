"""From PIL's statements to ours: strands become monomers, and complexes become named polymers."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from tbnlang.formats.pil.domains import Domains, named
from tbnlang.formats.pil.doubts import warn_of_complements, warn_of_histories, warn_of_letters
from tbnlang.formats.pil.helices import helices
from tbnlang.formats.pil.lines import PilLine, statements
from tbnlang.formats.pil.unification import DomainRun, Mispairing, complement
from tbnlang.layout.notation import list_text, names_text
from tbnlang.model import Site, limits
from tbnlang.model.letters import first_stranger
from tbnlang.model.network import ByLength
from tbnlang.model.units import MOLAR, common_measure
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.builder import Token, exact_number
from tbnlang.syntax.parser import Pace, Warn
from tbnlang.syntax.source import Source, Span
from tbnlang.syntax.words import spell

_LENGTHS = {"short": 5, "long": 15}
_MOST_NAMED = 50


class _Complex(NamedTuple):
    span: Span
    strands: list[DomainRun]
    molar: Fraction | None


def read_pil(source: Source, warn: Warn, pace: Pace | None) -> ast.Block:
    domains, written = Domains(), list[PilLine]()
    for statement in statements(source, pace):
        first, *rest = statement.words
        if statement.kind in ("length", "sequence"):
            domains.declare(first, *_sequence(rest, domains))
        elif statement.kind == "composite":
            domains.compose(rest[0], rest[1:], strand=first.type == "STRAND")
        elif statement.kind == "equal":
            for other in rest:
                domains.equate(first, other)
        else:
            written.append(statement)
    as_written = [_complex(statement, domains) for statement in written]
    _read_dot_parens(written, as_written, domains, warn)
    complexes: dict[str, _Complex] = {}
    for statement, each in zip(written, as_written, strict=True):
        name = statement.words[0].text
        found = each._replace(strands=[domains.current(run, each.span) for run in each.strands])
        before = complexes.setdefault(name, found)
        if Counter(before.strands) != Counter(found.strands) or len({before.molar, found.molar} - {None}) > 1:
            raise found.span.error(f"`{name}` is already declared as something else, at line {before.span.place.line}")
        complexes[name] = before._replace(molar=found.molar) if before.molar is None else before
    strands = {name: (domains.current(run, span), span) for name, (run, span) in domains.strands.items()}
    if not strands and not complexes:
        raise Span(source, 0, 0).error("this file has no strands", "a complex is written as in `gate = t a( + )`")
    left_out = [spell(name) for name, each in complexes.items() if each.molar is None]
    if left_out and any(each.molar for each in complexes.values()):
        warn(f"these complexes have no amount, and are left at 0: {list_text(left_out, _MOST_NAMED)}", None)
    if held := [line for line in written if line.amount and line.amount[0].text.endswith(("c", "constant"))]:
        said = names_text(line.words[0].text for line in held)
        warn(f"`@constant` is taken as a starting amount, which can be used up: {said}", held[0].amount[0].span.place)
    names, declared = _monomer_names(strands, complexes), (run for run, _ in domains.strands.values())
    warn_of_complements(domains, [*declared, *(run for each in as_written for run in each.strands)], warn)
    warn_of_histories(names, warn)
    warn_of_letters(domains, warn)
    return tuple(_declarations(domains, names, strands, complexes))


def _sequence(words: list[Token], domains: Domains) -> tuple[int, list[Token]]:
    """Its length, and its letters if it gives any."""
    if len(words) == 1 and (text := words[0].text).isdigit():
        return int(exact_number(text, words[0].span)), []
    if len(words) == 1 and words[0].text in _LENGTHS:
        return _LENGTHS[words[0].text], []
    names = len(words) > 1 and all(word.text in domains.lengths for word in words)
    if len(words) > 1:
        for word in words:
            if names or first_stranger(word.text) is not None:
                hint = "a run of domains is written `sup-sequence X = a b`"
                raise word.span.error(f"`{word.text[:40]}` is not the letters of a sequence", hint)
    return sum(len(word.text) for word in words), words


def _read_dot_parens(lines: list[PilLine], complexes: list[_Complex], domains: Domains, warn: Warn) -> None:
    joined, skipped = dict[frozenset[str], str](), list[tuple[str, Span]]()
    for line, each in zip(lines, complexes, strict=True):
        name, *strands, last = line.words
        if last.type != "DOT_PARENS":
            continue
        spelled_out = [[domains.lengths[site.name] for site in run] for run in each.strands]
        paired = helices(last.text.rpartition("\n")[2], [spelled_out, list(map(domains.widths, strands))])
        try:
            for one, other in domains.pair(tuple(site for run in each.strands for site in run), paired, name.span):
                joined.setdefault(frozenset((one.name, other.name)), f"{one} with {other}")
        except Mispairing as clash:
            skipped.append((f"that of `{spell(name.text)}` pairs `{clash.domain}` {clash.how}", name.span))
    if skipped:
        said = list_text([text for text, _ in skipped], 4)
        warn(f"a dot-paren that no domains can express is skipped: {said}", skipped[0][1].place)
    if joined:
        said = list_text(list(joined.values()), _MOST_NAMED)
        warn(f"dot-parens pair these domains, so they are taken to bind there: {said}", None)


def _complex(statement: PilLine, domains: Domains) -> _Complex:
    name, *words = (word for word in statement.words if word.type != "DOT_PARENS")
    runs = _kernel(words, domains) if statement.kind == "kernel" else [domains.run(w, strand=True) for w in words]
    molar = None
    if statement.amount:
        _, number, unit = statement.amount
        molar = exact_number(number.text, number.span) * MOLAR[unit.text]
    return _Complex(name.span, runs, molar)


def _kernel(words: list[Token], domains: Domains) -> list[DomainRun]:
    strands: list[list[Site]] = [[]]
    opened: list[tuple[Token, DomainRun]] = []
    for word in words:
        if word.type == "NICK":
            if not strands[-1] or word is words[-1]:
                raise word.span.error("this `+` needs a strand on each side")
            strands.append([])
        elif word.type == "CLOSING":
            if not opened:
                raise word.span.error("this `)` closes nothing", "a bound domain opens one, as in `a( + )`")
            strands[-1] += complement(opened.pop()[1])
        else:
            strands[-1] += (run := domains.run(word))
            opened += [(word, run)] * (word.type == "OPENING")
            if len(opened) > limits.NESTING:
                raise word.span.error(f"this is nested past the limit of {limits.NESTING} levels")
    for word, _ in opened[-1:]:
        raise word.span.error("this `(` is never closed", f"add a `)` where `{named(word).complement()}` lies")
    return list(map(tuple, strands))


def _monomer_names(
    strands: dict[str, tuple[DomainRun, Span]], complexes: dict[str, _Complex]
) -> dict[DomainRun, ast.Name]:
    """That of the first strand, or of a complex of it alone, or else `F1[2]` for the second strand of `F1`."""
    offers = [(run, name, span) for name, (run, span) in strands.items()]
    offers += [
        (c.strands[0], name, c.span) for name, c in complexes.items() if len(c.strands) == 1 and name not in strands
    ]
    offers += [(run, f"{name}[{i}]", c.span) for name, c in complexes.items() for i, run in enumerate(c.strands, 1)]
    names: dict[DomainRun, ast.Name] = {}
    for run, name, span in offers:
        if run not in names:
            names[run] = ast.Name(span, name, quoted=True)
            if len(names) > limits.MONOMER_TYPES:
                raise span.error(f"this file is past the limit of {limits.MONOMER_TYPES:,} strands")
    return names


def _declarations(
    domains: Domains,
    names: dict[DomainRun, ast.Name],
    strands: dict[str, tuple[DomainRun, Span]],
    complexes: dict[str, _Complex],
) -> Iterator[ast.Statement]:
    totals = dict[DomainRun, Fraction]()
    for each in complexes.values():
        if each.molar:
            for run in each.strands:
                totals[run] = totals.get(run, 0) + (each.molar or Fraction(0))
    start = Span(next(iter(names.values())).span.source, 0, 0)
    sites = {site.name: ast.Name(start, site.name, quoted=True) for run in names for site in run}
    yield ast.Sites(start, tuple(sites.values()), strict=False)
    for run, name in names.items():
        span = name.span
        items = (ast.Item(span, ast.Numeral(span, n), sites[s.name], s.starred, ()) for s, n in Counter(run).items())
        molar = ast.Measured(span, ast.Numeral(span, totals.get(run, 0)), "M")
        yield ast.MonomerDeclaration(
            span, name, ast.Multiset(span, tuple(items)), ast.Amount(span, "concentration", name, molar)
        )
    faults = {
        site.name: fault for name, fault in domains.faults.items() for site in domains.current((Site(name),), start)
    }
    for site, name in sites.items():
        bond = ByLength.of(domains.lengths[site], b"" if site in faults else domains.letters(site), faults.get(site))
        yield ast.SiteEnergy(start, "bond", (name,), ast.Numeral(start, bond))

    def polymer(span: Span, runs: list[DomainRun]) -> ast.Multiset:
        return ast.Multiset(span, tuple(ast.Item(span, None, names[run], False, ()) for run in runs))

    second_names = {
        name: _Complex(span, [run], None) for name, (run, span) in strands.items() if names[run].head != name
    }
    for title, each in (complexes | {k: v for k, v in second_names.items() if k not in complexes}).items():
        yield ast.Config(
            each.span, "polymer", ast.Name(each.span, title, quoted=True), polymer(each.span, each.strands)
        )
    if present := [(each, each.molar) for each in complexes.values() if each.molar]:
        unit = common_measure([molar for _, molar in present])
        terms = (
            ast.Chain(start, ast.Numeral(start, int(molar / unit)), [("*", polymer(start, each.strands))])
            for each, molar in present
        )
        value = ast.Call(start, "sum", tuple(ast.Argument(start, term) for term in terms))
        yield ast.Config(start, "config", ast.Name(start, "start", quoted=True), value)
