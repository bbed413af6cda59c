"""Every format that a network can be read from. `--from`, `import` and the API read this table."""

import re
from collections.abc import Callable
from itertools import islice
from typing import NamedTuple

from tbnlang.formats.mistaken import refuse_other_lists
from tbnlang.model import TbnError, limits
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.parser import Pace, Warn, parse
from tbnlang.syntax.source import Source, Span, error_at

POLYMER_LIST = ".tbnpolys"  # no network, so only `import` reads it
_MONOMER = re.compile(r'(?:^|;)[ \t]*+(monomer)\s|[#"“„‘].*', re.MULTILINE | re.IGNORECASE)


def too_many_monomers(span: Span | None) -> TbnError:
    return error_at(span, f"this network is past the limit of {limits.MONOMER_TYPES:,} monomer types")


def _script(source: Source, warn: Warn, pace: Pace | None) -> ast.Block:
    if source.text.lower().count("monomer") > limits.MONOMER_TYPES:
        declarations = (match for match in _MONOMER.finditer(source.text) if match[1])
        for match in islice(declarations, limits.MONOMER_TYPES, None):  # sooner than parsing
            raise too_many_monomers(Span(source, *match.span(1)))
    return parse(source, warn, pace)


def _site_list(source: Source, _warn: Warn, _pace: Pace | None) -> ast.Block:
    """Its lines are read when the statement runs, as an amount can name a variable."""
    refuse_other_lists(source)
    return (ast.SiteList(Span(source, 0, 0)),)


def _pil(source: Source, warn: Warn, pace: Pace | None) -> ast.Block:
    from tbnlang.formats.pil import read_pil

    return read_pil(source, warn, pace)


class Format(NamedTuple):
    """A kind of input file. A file with the `ending` is read so, whatever its content."""

    title: str
    read: Callable[[Source, Warn, Pace | None], ast.Block]
    ending: str | None = None


FORMATS = {
    "tbn": Format("a script", _script),
    "stabletbn": Format("a StableTBN file", _site_list),
    "stablegen": Format("a StableGen file", _site_list),
    "explorer": Format("a TBN Explorer file", _site_list),
    "pil": Format("a PIL file", _pil, ".pil"),
}
