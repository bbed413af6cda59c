"""From a file or text, in any readable format, to statements."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from tbnlang import resources
from tbnlang.formats.decoding import read_source
from tbnlang.formats.detect import is_script
from tbnlang.model import limits
from tbnlang.model.errors import TbnError, suggest
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.parser import Warn, parse
from tbnlang.syntax.source import Source, Span

FORMATS = ("tbn", "stabletbn", "stablegen", "explorer")
_MONOMER_LINE = re.compile(r"^[ \t]*+(monomer)\s", re.MULTILINE | re.IGNORECASE)


def too_many_monomers(span: Span) -> TbnError:
    return span.error(f"this network is past the limit of {limits.MONOMER_TYPES:,} monomer types")


def statements(source: Source, format: str | None, warn: Warn) -> ast.Block:
    """Without a format, the content decides."""
    if format not in (None, *FORMATS):
        raise TbnError(f"there is no format `{format}`", f"the formats are {', '.join(FORMATS)}")
    if format == "tbn" or (format is None and is_script(source.text)):
        for match in islice(_MONOMER_LINE.finditer(source.text), limits.MONOMER_TYPES, None):  # sooner than parsing
            raise too_many_monomers(Span(source, *match.span(1)))
        return parse(source, warn)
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


@dataclass(frozen=True)
class Importer:
    """With a `fence`, files are imported only from that folder and below."""

    warn: Warn
    encoding: str | None = None
    fence: Path | None = None

    def source(self, node: ast.Import) -> Source:
        target, importer = node.target, node.span.source
        if not target.quoted:
            modules = resources.scripts("stdlib")
            if target.head not in modules:
                hint = suggest(target.head, modules) or f"it has {', '.join(modules)}; a file of yours goes in quotes"
                raise target.span.error(f"the standard library has no module `{target.head}`", hint)
            path = modules[target.head]
            return Source.of(path.read_text(encoding="utf-8"), f"stdlib/{path.name}", path, library=True)
        try:
            path = (importer.path.parent if importer.path else Path()) / target.head
            # A network path is refused before it is resolved, since resolving it would already contact the host.
            remote = re.match(r"[\\/]{2}", target.head)
            if self.fence is not None and (remote or not path.resolve().is_relative_to(self.fence)):
                raise TbnError("`--safe` imports only from the standard library and the script's own folder")
            if path.exists() and not path.is_file():
                raise TbnError(f"`{target.head}` is not a file")
            if not path.exists() and target.head in resources.scripts("stdlib"):
                raise TbnError(f"there is no file `{target.head}`", f"for the module, write `import {target.head}`")
            return read_source(path, self.encoding, self.warn)
        except TbnError as error:
            raise target.span.locate(error) from None
        except (OSError, ValueError, RuntimeError):
            raise target.span.error(f"`{target.head}` is not a usable file name") from None
