"""From a file or text, in any readable format, to statements."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice

from tbnlang.formats.detect import is_script
from tbnlang.formats.mistaken import refuse_numbers, refuse_other_lists
from tbnlang.model import limits
from tbnlang.model.errors import TbnError
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.parser import Pace, Warn, parse
from tbnlang.syntax.source import Source, Span

FORMATS = ("tbn", "stabletbn", "stablegen", "explorer")
_MONOMER = re.compile(r'(?:^|;)[ \t]*+(monomer)\s|[#"“„‘].*', re.MULTILINE | re.IGNORECASE)


def too_many_monomers(span: Span) -> TbnError:
    return span.error(f"this network is past the limit of {limits.MONOMER_TYPES:,} monomer types")


def statements(source: Source, format: str | None, warn: Warn, pace: Pace | None = None) -> ast.Block:
    """Without a format, the content decides."""
    if format not in (None, *FORMATS):
        raise TbnError(f"there is no format `{format}`", f"the formats are {', '.join(FORMATS)}")
    if format == "tbn" or (format is None and is_script(source.text)):
        declarations = (match for match in _MONOMER.finditer(source.text) if match[1])
        for match in islice(declarations, limits.MONOMER_TYPES, None):  # sooner than parsing
            raise too_many_monomers(Span(source, *match.span(1)))
        try:
            return parse(source, warn, pace)
        except TbnError:
            if format is None:  # semicolons or quotes make a table look like a script
                refuse_numbers(source)
            raise
    refuse_other_lists(source)
    return (ast.SiteList(Span(source, 0, 0)),)


def walk(block: ast.Block) -> Iterator[ast.Statement]:
    """Every statement, those inside blocks too."""
    for node in block:
        yield node
        if isinstance(node, ast.Loop | ast.Define):
            yield from walk(node.body)
        elif isinstance(node, ast.Branch):
            yield from walk(node.then + node.otherwise)


def asks(block: ast.Block) -> bool:
    return any(isinstance(node, ast.Request) for node in walk(block))
