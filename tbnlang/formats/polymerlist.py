"""TBN Explorer's `.tbnpolys` files, in and out: a monomer on each line, and an empty line after each polymer."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache

from tbnlang.formats.sitelist import PASTED
from tbnlang.model import Count, Monomer, Network, Polymer, TbnError, suggest
from tbnlang.syntax.builder import exact_number
from tbnlang.syntax.parser import Warn
from tbnlang.syntax.source import Source, Span
from tbnlang.syntax.words import plain_letters

_LINE = re.compile(r"^[^\S\n]*+(?:([^\s|#]*+)[^\S\n]*+\|[^\S\n]*+)?([^#\n]*)(#?)", re.MULTILINE)
_UNNAMED = re.compile(r"line[0-9]+|.*\s.*")  # the names that a list of sites gives a monomer which has none
_SiteCounts = frozenset[tuple[str, int]]


def _sites(monomer: Monomer) -> _SiteCounts:
    return frozenset((str(site), n) for site, n in monomer.sites)


class _Finder:
    def __init__(self, network: Network) -> None:
        self._by_name, self._by_sites = network.by_name, dict[_SiteCounts, list[str]]()
        for monomer in network.monomers:
            self._by_sites.setdefault(_sites(monomer), []).append(monomer.name)

    def monomers(self, text: str) -> list[str]:
        """Those that a line can mean. It is a name, or sites, or `name: sites`."""
        if text in self._by_name:
            return [text]
        name, colon, listed = (piece.strip() for piece in text.rpartition(":"))
        having = self._by_sites.get(frozenset(Counter(listed.split()).items()), [])
        if not colon and having:
            return having
        if not colon and len(text.split()) > 1:
            raise TbnError(f"no monomer has exactly the sites `{text[:60]}`")
        if (name or text) not in self._by_name:
            raise TbnError(f"there is no monomer `{(name or text)[:60]}`", suggest(name or text, self._by_name))
        if name not in having:
            own = " ".join(str(site) for site, n in self._by_name[name].sites[:20] for _ in range(min(n, 20)))
            raise TbnError(f"these are not the sites of `{name}`", f"it has `{own}`")
        return [name]


def read_polymers(source: Source, network: Network, warn: Warn, tick: Callable[[], None]) -> dict[Polymer, Count]:
    if not network.monomers:
        raise TbnError("a list of polymers needs their monomers", "declare or import those first")
    finder, blocks, doubted = _Finder(network), [Counter[str]()], set[str]()
    for match in _LINE.finditer(source.text.translate(PASTED)):
        tick()
        times, text = match[1], plain_letters(match[2].strip())
        if not text and times is None:
            blocks += [Counter()] * bool(blocks[-1] and not match[3])
            continue
        span = Span(source, match.start(2), match.start(2) + len(match[2].rstrip()))
        if times is not None and not (text and re.fullmatch("0*[1-9][0-9]*", times)):
            raise Span(source, match.start(1), span.end).error("write a number from 1 up, `|` and a monomer: `2 | top`")
        with span.locating():
            first, *others = finder.monomers(text)
        if others and first not in doubted:
            doubted.add(first)
            warn(f"`{first}` and `{others[0]}` both have these sites; this is read as `{first}`", span.place)
        blocks[-1][first] += int(exact_number(times, Span(source, *match.span(1)))) if times else 1
    if not blocks[0]:
        raise Span(source, 0, 0).error("this file lists no polymers")
    return dict(Counter(Polymer.of(block) for block in blocks if block))


def polymer_list(entries: Iterable[tuple[Polymer, str]], network: Network) -> str:
    """Each remark is a comment under its polymer."""
    finder = _Finder(network)

    @cache
    def line(name: str) -> str:
        sites = " ".join(str(site) for site, n in network.monomer(name).sites for _ in range(n))
        for text in (sites, name) if _UNNAMED.fullmatch(name) else (name, sites):
            if (
                text.isprintable()
                and not re.search("[#|]", text)
                and text == Source.of(plain_letters(text.translate(PASTED).strip())).text
            ):
                with suppress(TbnError):
                    if finder.monomers(text) == [name]:
                        return text
        raise TbnError(f"a `.tbnpolys` file has no way to write the monomer `{name}`", "give it a plainer name")

    blocks = []
    for polymer, remark in entries:
        lines = [f"{n} | " * (n > 1) + line(name) for name, n in polymer.monomers]
        blocks.append("\n".join(lines + [f"# {remark}"] * bool(remark)) + "\n")
    return "\n".join(blocks)
