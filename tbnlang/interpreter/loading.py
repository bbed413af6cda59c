"""From a file or text, in any readable format, to statements."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from typing import get_args

from tbnlang.formats.detect import is_script
from tbnlang.formats.mistaken import polymers_for_a_network, refuse_numbers
from tbnlang.formats.readers import FORMATS, POLYMER_LIST
from tbnlang.model import TbnError
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.parser import Pace, Warn
from tbnlang.syntax.source import Source, Span

_MANY = 100_000  # objects; the collector goes over fewer in a few milliseconds
_REQUESTS = frozenset({*get_args(ast.Request), ast.Sweep})
_BLOCKS = frozenset({ast.Loop, ast.Sweep, ast.Define, ast.Branch})
_QUIET_BLOCKS = _BLOCKS - _REQUESTS


@contextmanager
def uncollected() -> Iterator[None]:
    """For making many objects that stay, and have no cycles. The garbage collector would go over them many times."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if gc.get_count()[0] > _MANY and not gc.get_freeze_count():  # a program that freezes has its own plan
            gc.freeze()
            gc.unfreeze()  # into the oldest generation, unvisited
        if was_on:
            gc.enable()


@contextmanager
def collected() -> Iterator[None]:
    """For a search among declarations. It leaves cycles behind."""
    was_on = gc.isenabled()
    gc.enable()
    try:
        yield
    finally:
        if not was_on:
            gc.disable()


def statements(source: Source, format: str | None, warn: Warn, pace: Pace | None = None) -> ast.Block:
    """Without a format, the ending decides, or else the content."""
    if format not in (None, *FORMATS):
        raise TbnError(f"there is no format `{format}`", f"the formats are {', '.join(FORMATS)}")
    if format is None and source.ending == POLYMER_LIST:
        raise polymers_for_a_network(Span(source, 0, 0))
    format = format or next((name for name, each in FORMATS.items() if each.ending == source.ending), None)
    try:
        with uncollected():
            return FORMATS[format or ("tbn" if is_script(source.text) else "stabletbn")].read(source, warn, pace)
    except TbnError:
        if format is None:  # semicolons or quotes make a table look like a script
            refuse_numbers(source)
        raise


def walk(block: ast.Block) -> Iterator[ast.Statement]:
    """Every statement, those inside blocks too."""
    for node in block:
        yield node
        if type(node) not in _BLOCKS:
            continue
        if isinstance(node, ast.Loop | ast.Sweep | ast.Define):
            yield from walk(node.body)
        elif isinstance(node, ast.Branch):
            yield from walk(node.then + node.otherwise)


def only_declares(node: ast.Statement) -> bool:
    """Whether this is a declaration, or a loop or a branch of nothing else."""
    return isinstance(node, ast.Declaration) or all(
        isinstance(inner, ast.Declaration) or type(inner) in _QUIET_BLOCKS for inner in walk((node,))
    )


def asks(block: ast.Block) -> bool:
    return not _REQUESTS.isdisjoint(map(type, walk(block)))
