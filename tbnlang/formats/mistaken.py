"""Refuses the other files of this field, which could be read as lists of sites but are no networks."""

import re
from itertools import islice

from tbnlang.formats.sitelist import LINE, NUMBER, PASTED, misplaced_constraint
from tbnlang.model import TbnError
from tbnlang.syntax.source import Source, Span

_NO_TABLE = re.compile(r"^[^#\n]*?[*>\[{=\\]", re.MULTILINE)
_CELL = re.compile(r'[^\s,;"]+')
_ROWS_LOOKED_AT = 1_000
_FILTER = re.compile(r"(?i:CONTAINS|EXACTLY)\s[^*>]*")
_POLYMERS = re.compile(r"^[^\S\n]*+([0-9]+[^\S\n]*\||# Polymer basis - [0-9]+ polymers$)", re.MULTILINE)


def refuse_numbers(source: Source) -> None:
    """A table has no star, and is all numbers, or mostly so if its rows and columns have names."""
    if _NO_TABLE.search(text := source.text.translate(PASTED)):
        return
    rows = list(islice(LINE.finditer(text), _ROWS_LOOKED_AT))
    cells = [[bool(NUMBER.fullmatch(cell.removeprefix("-"))) for cell in _CELL.findall(row[1])] for row in rows]
    inner = [cell for row in cells[1:] for cell in row[1:]]
    if (any(map(any, cells)) and all(map(all, cells))) or (len(inner) >= 4 and all(inner) and len(cells[-1]) > 2):
        raise Span(source, *rows[0].span(1)).error(
            "this is a table of numbers, not a network", "a network lists the sites of each monomer, as in `a b*`"
        )


def polymers_for_a_network(span: Span) -> TbnError:
    hint = 'give the `.tbn` file that declares their monomers, and then `import "NAME.tbnpolys"`'
    return span.error("this is a list of polymers, not a network", hint)


def refuse_other_lists(source: Source) -> None:
    refuse_numbers(source)
    text = source.text.translate(PASTED)
    if found := _POLYMERS.search(text):
        raise polymers_for_a_network(Span(source, *found.span(1)))
    if (first := LINE.search(text)) and all(_FILTER.fullmatch(line[1]) for line in LINE.finditer(text)):
        raise misplaced_constraint(Span(source, *first.span(1)))
