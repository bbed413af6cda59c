"""What the standard library offers, and the comments that document parts."""

from dataclasses import dataclass
from functools import cache
from itertools import takewhile

from tbnlang import resources
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.parser import parse
from tbnlang.syntax.source import Source


@dataclass(frozen=True)
class LibraryPart:
    module: str
    definition: ast.Define


def module_source(module: str) -> Source:
    path = resources.scripts("stdlib")[module]
    return Source.of(path.read_text(encoding="utf-8"), f"stdlib/{path.name}", path, library=True)


def module_name(source: Source) -> str:
    return source.name.removeprefix("stdlib/").removesuffix(".tbn")


@cache
def library_parts() -> dict[str, LibraryPart]:
    parts = {}
    for module in resources.scripts("stdlib"):
        for node in parse(module_source(module)):
            if isinstance(node, ast.Define):
                parts[node.name] = LibraryPart(module, node)
    return parts


def comment_above(node: ast.Define) -> list[str]:
    """The comment lines right above a definition, with their `#`."""
    above = node.span.source.text[: node.span.start].split("\n")[:-1]
    return [line.strip() for line in takewhile(lambda line: line.lstrip().startswith("#"), reversed(above))][::-1]


def opening_comment(text: str) -> str:
    """The comment that a file starts with, without its `#`."""
    return "\n".join(line[2:] for line in takewhile(lambda line: line.startswith("#"), text.split("\n")))


def signature(node: ast.Define) -> str:
    return f"{node.name}({', '.join(parameter.span.text for parameter in node.parameters)})"
