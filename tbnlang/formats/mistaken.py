"""Refuses the other files of this field, which could be read as lists of sites but are no networks."""

from __future__ import annotations

import re
from itertools import islice

from tbnlang.formats.sitelist import LINE
from tbnlang.syntax.source import Source, Span

_NO_TABLE = re.compile(r"^[^#\n]*?[*∗⋆＊⁎>\[{=\\]", re.MULTILINE)
_CELL = re.compile(r'[^\s,;"\u200b\ufeff\x1a]+')
_NUMBER = re.compile(r"[-+−]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_ROWS_LOOKED_AT = 1_000
_CONSTRAINT = re.compile(
    r"(?:NOT)?(?:TOGETHER|FREE|PAIRED|ANYPAIRED)\s|M(?:AX|IN) (?:POL|MER|ENE)|BOND WEIGHT|NO (?:OPT|SORT)"
)
_FILTER = re.compile(r"(?i:CONTAINS|EXACTLY)\s[^*∗⋆＊⁎>]*")
_POLYMERS = re.compile(r"^[^\S\n]*+([0-9]+[^\S\n]*\||# Polymer basis - [0-9]+ polymers$)", re.MULTILINE)


def refuse_numbers(source: Source) -> None:
    """A table has no star, and is all numbers, or mostly so if its rows and columns have names."""
    if _NO_TABLE.search(source.text):
        return
    rows = list(islice(LINE.finditer(source.text), _ROWS_LOOKED_AT))
    cells = [[bool(_NUMBER.fullmatch(cell)) for cell in _CELL.findall(row[1])] for row in rows]
    inner = [cell for row in cells[1:] for cell in row[1:]]
    if (any(map(any, cells)) and all(map(all, cells))) or (len(inner) >= 4 and all(inner) and len(cells[-1]) > 2):
        raise Span(source, *rows[0].span(1)).error(
            "this is a table of numbers, not a network", "a network lists the sites of each monomer, as in `a b*`"
        )


def refuse_other_lists(source: Source) -> None:
    text = source.text
    if (found := _POLYMERS.search(text)) or source.name.lower().endswith(".tbnpolys"):
        raise Span(source, *(found.span(1) if found else (0, 0))).error(
            "this is a list of polymers, not a network", "give the `.tbn` file that declares their monomers"
        )
    lines = list(islice(LINE.finditer(text), _ROWS_LOOKED_AT))
    filters = all(_FILTER.fullmatch(line[1]) for line in lines)
    for line in lines:
        if filters or (_CONSTRAINT.match(line[1]) and not re.search(re.escape(line[1].split()[0]) + "[*∗⋆＊⁎]", text)):
            raise Span(source, *line.span(1)).error(
                "this is a constraint, not a monomer", "run `tbn NETWORK --constraints FILE`"
            )
