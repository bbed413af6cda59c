"""Reads the constraints files of StableGen and StableTBN, as the query `best all where …`."""

from __future__ import annotations

import math
import re

from tbnlang.model.errors import suggest
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.builder import exact_number
from tbnlang.syntax.source import Source, Span
from tbnlang.syntax.words import plain_letters

_BOUNDS = [f"{end} {measure}" for end in ("MAX", "MIN") for measure in ("POLYMERS", "MERGES", "ENERGY")]
_SWITCHES = ["OPTIMIZE", "NO OPTIMIZE", "SORT", "NO SORT"]
_ON_MONOMERS = ["TOGETHER", "NOTTOGETHER", "FREE", "NOTFREE"]
_ON_SITES = ["PAIRED", "NOTPAIRED", "ANYPAIRED", "NOTANYPAIRED"]
_KNOWN = [*_ON_MONOMERS, *_BOUNDS, "BOND WEIGHT", *_SWITCHES]
_WORD = re.compile(r"#.*|[^\s#\u200b\ufeff\x1a]+|\n")


def read_constraints(source: Source) -> ast.Query:
    start = Span(source, 0, 0)
    conditions: list[ast.Expression] = []
    weight: tuple[ast.Option, ...] = ()
    optimize = True
    most: dict[str, int] = {}
    for words in _lines(source):
        span, keyword, arguments = _command(words)
        if keyword in _ON_MONOMERS:
            conditions.append(_on_monomers(span, keyword, arguments))
        elif keyword in _SWITCHES:  # the order of answers is always the canonical one, so SORT changes nothing
            if arguments:
                raise arguments[0].error(f"nothing can follow `{keyword}`")
            optimize = keyword == "OPTIMIZE" if keyword.endswith("OPTIMIZE") else optimize
        elif keyword == "BOND WEIGHT":
            weight = (ast.Option(span, "weight", _number(span, keyword, arguments)),)
        else:
            number, (end, measure) = _number(span, keyword, arguments), keyword.lower().split()
            conditions.append(ast.Comparison(span, ast.Name(span, measure), [("<=" if end == "max" else ">=", number)]))
            if end == "max":
                most[measure] = max(math.floor(number.value), 0)
    clauses = [ast.Clause(start, "all")]
    if conditions:
        clauses.append(
            ast.Clause(start, "where", (ast.Call(start, "all", tuple(ast.Argument(c.span, c) for c in conditions)),))
        )
    if optimize:
        return ast.Query(start, "best", (), tuple(clauses), weight)
    distance = most.get("energy", math.inf if weight else most.get("merges", math.inf))
    clauses += [ast.Clause(start, "unranked"), ast.Clause(start, "within", (ast.Number(start, distance),))]
    return ast.Query(start, "saturated", (), tuple(clauses), weight)


def _lines(source: Source) -> list[list[Span]]:
    lines: list[list[Span]] = [[]]
    for match in _WORD.finditer(source.text):
        if match[0] == "\n":
            lines.append([])
        elif not match[0].startswith("#"):
            lines[-1].append(Span(source, *match.span()))
    return [line for line in lines if line]


def _command(words: list[Span]) -> tuple[Span, str, list[Span]]:
    """The whole line, its keyword of one or two words, and the rest."""
    line = words[0].to(words[-1])
    for length in (1, 2):
        keyword = " ".join(word.text for word in words[:length]).upper().replace("_", " ")
        keyword = keyword.replace("NOT ", "NOT")
        if keyword in _KNOWN:
            return line, keyword, words[length:]
        if keyword in _ON_SITES:
            raise line.error(
                f"`{keyword}` is not supported: it constrains single sites, and configurations here do not pair sites",
                "constrain monomers instead, with TOGETHER, NOTTOGETHER, FREE and NOTFREE",
            )
    hint = suggest(words[0].text, _KNOWN[:4]) if len(words[0].text) > 3 else None
    raise line.error(
        f"`{line.text[:40]}` is not a constraint", hint or suggest(keyword, _KNOWN) or f"they are {', '.join(_KNOWN)}"
    )


def _on_monomers(span: Span, keyword: str, arguments: list[Span]) -> ast.Expression:
    function = keyword.removeprefix("NOT").lower()
    names = [ast.Argument(word, ast.Name(word, plain_letters(word.text), quoted=True)) for word in arguments]
    if len(names) != 1 if function == "free" else len(names) < 2:
        raise span.error(f"`{keyword}` takes {'one monomer' if function == 'free' else 'two or more monomers'}")
    call = ast.Call(span, function, tuple(names))
    return ast.Prefix(span, "not", call) if keyword.startswith("NOT") else call


def _number(span: Span, keyword: str, arguments: list[Span]) -> ast.Number:
    if len(arguments) != 1 or not re.fullmatch(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)", arguments[0].text):
        raise span.error(f"`{keyword}` takes one number", "with a point, not a comma, for any decimals")
    return ast.Number(arguments[0], exact_number(arguments[0].text, arguments[0]))
