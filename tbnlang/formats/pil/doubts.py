"""Warnings for what a PIL file means to its own tools, and does not mean here."""

from collections.abc import Iterable, Iterator, Mapping

from tbnlang.formats.pil.domains import Domains
from tbnlang.formats.pil.unification import DomainRun, complement
from tbnlang.layout.notation import list_text, names_text
from tbnlang.model import Site
from tbnlang.model.letters import AS_THYMINE, is_definite, reverse_complement
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.parser import Warn
from tbnlang.syntax.words import spell

_SHORTEST = 6  # bases; shorter domains match by chance
_MOST_NAMED = 4


def warn_of_complements(domains: Domains, written: Iterable[DomainRun], warn: Warn) -> None:
    """`written` has the strands before `equal` and the dot-parens."""
    used = dict.fromkeys(site for run in written for site in run)
    first: dict[bytes, str] = {}
    found = []
    for name, (bases, span) in domains.sequences.items():
        if len(bases) < _SHORTEST or not is_definite(bases) or not {Site(name), Site(name, True)} & used.keys():
            continue
        own, opposite = domains.current((Site(name),), span), reverse_complement(bases)
        if bases == opposite:
            found.append((f"`{name}` is its own complement", span))
        if (other := first.get(opposite)) and domains.current((Site(other),), span) != complement(own):
            found.append((f"`{name}` is the complement of `{other}`", span))
        if other := first.get(bases):
            facing = any(Site(name, star) in used and Site(other, not star) in used for star in (False, True))
            if facing and domains.current((Site(other),), span) != own:
                found.append((f"`{name}` is the complement of `{other}*`", span))
        first.setdefault(bases, name)
    if found:
        said = list_text([text for text, _ in found], _MOST_NAMED)
        warn(f"by the letters, {said}; here only names bind, unless `equal` joins them", found[0][1].place)


def warn_of_letters(domains: Domains, warn: Warn) -> None:
    for fault in list(domains.faults.values())[:1]:
        warn(f"{fault.message}, so only the length counts of {names_text(domains.faults)}", fault.place)
    if domains.clashes:
        said = names_text(dict.fromkeys(name for name, _ in domains.clashes))
        warn(f"one domain is given two sequences that disagree, and keeps one: {said}", domains.clashes[0][1].place)
    if domains.uracil and not domains.faults:
        warn(AS_THYMINE, domains.uracil.place)


def warn_of_histories(strands: Mapping[DomainRun, ast.Name], warn: Warn) -> None:
    """Nuskell writes `h…` for a domain that may be any."""
    sites = {site for run in strands for site in run}
    histories = {site for site in sites if site.name.startswith("h") and site.complement() not in sites}
    if not histories:
        return
    alike: dict[tuple[int, int], list[DomainRun]] = {}
    for run in strands:
        for key in _without_each(run):
            alike.setdefault(key, []).append(run)
    found = {}
    for run in strands:
        for i, rest in _without_each(run):
            if run[i] in histories:
                for other in alike[i, rest][:2]:
                    if other is not run and (other[:i], other[i + 1 :]) == (run[:i], run[i + 1 :]):
                        found[run] = f"`{spell(strands[run].head)}` and `{spell(strands[other].head)}` (`{run[i]}`)"
    if found:
        said = list_text(list(found.values()), _MOST_NAMED)
        meaning = "to Nuskell each pair is one signal, but here it is two strands, so add their concentrations"
        warn(f"these differ only in a history domain: {said}; {meaning}", strands[next(iter(found))].span.place)


def _without_each(run: DomainRun) -> Iterator[tuple[int, int]]:
    """Each position, with a hash of all the others."""
    hashes = [hash(item) for item in enumerate(run)] if len(run) > 1 else []
    total = sum(hashes)
    return ((i, total - each) for i, each in enumerate(hashes))
