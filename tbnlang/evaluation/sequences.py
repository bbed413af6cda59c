"""The bonds of domains, as they are written: `10 * per_base`, and `bases("GTCA")`."""

import re

from tbnlang.evaluation.evaluator import Evaluator
from tbnlang.model.letters import bases_of, first_stranger, no_base
from tbnlang.model.network import LONGEST_DOMAIN, ByLength
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.source import Span


def domain_bond(node: ast.Expression, evaluator: Evaluator) -> ByLength | None:
    match node:
        case ast.Call() if node.function.lower() == "bases":
            return sequence_bond(node)
        case ast.Name(head=text, tail=()) if re.fullmatch("(?i)[ACGTN ]{4,}", text):
            if evaluator.names.variable(node) is None:
                raise node.span.error("a sequence goes in `bases`", f'write `bases("{text[:40]}")`')
        case ast.Chain(rest=[*rest, ("*", ast.Name(head="per_base", tail=()) as name)]):
            if evaluator.names.variable(name) is None:
                length = ast.Chain(node.span, node.first, rest) if rest else node.first
                return ByLength.of(evaluator.whole(length, "a length", least=0))
    return None


def sequence_bond(node: ast.Call) -> ByLength:
    match node.arguments:
        case [ast.Argument(label=None, value=ast.Name(head=text, tail=(), quoted=True, span=span))] if text.strip():
            if (k := first_stranger(text)) is not None:
                at = span.start + 1 + k
                raise (Span(span.source, at, at + 1) if span.text[1:-1] == text else span).locate(no_base(text[k]))
            if len(bases := bases_of("".join(text.split()))) > LONGEST_DOMAIN:
                raise span.error(f"this sequence is past the limit of {LONGEST_DOMAIN:,} bases")
            return ByLength.of(len(bases), bases)
    raise node.span.error("`bases` takes some letters in quotes", 'as in `bases("GTCAGGTT")`')


def has_uracil(node: ast.Expression) -> bool:
    return isinstance(node, ast.Call) and node.function.lower() == "bases" and "U" in node.span.text.upper()
