"""From a file or text, in any readable format, to statements."""

from collections.abc import Iterator

from tbnlang.formats.detect import is_script
from tbnlang.formats.mistaken import refuse_numbers
from tbnlang.formats.readers import FORMATS
from tbnlang.model import TbnError
from tbnlang.queries.table import STATEMENTS
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.parser import Pace, Warn
from tbnlang.syntax.source import Source


def statements(source: Source, format: str | None, warn: Warn, pace: Pace | None = None) -> ast.Block:
    """Without a format, the content decides."""
    if format not in (None, *FORMATS):
        raise TbnError(f"there is no format `{format}`", f"the formats are {', '.join(FORMATS)}")
    try:
        return FORMATS[format or ("tbn" if is_script(source.text, STATEMENTS) else "stabletbn")].read(
            source, warn, pace
        )
    except TbnError:
        if format is None:  # semicolons or quotes make a table look like a script
            refuse_numbers(source)
        raise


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
