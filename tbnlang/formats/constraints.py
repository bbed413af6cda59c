"""Reads the constraints files of StableGen and StableTBN, as `best all where …`, and TBN Explorer's filters."""

import math
import re

from tbnlang.model import suggest
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.builder import exact_number
from tbnlang.syntax.source import Source, Span
from tbnlang.syntax.words import plain_letters

_BOUNDS = [f"{end} {measure}" for end in ("MAX", "MIN") for measure in ("POLYMERS", "MERGES", "ENERGY")]
_SWITCHES = ["OPTIMIZE", "NO OPTIMIZE", "SORT", "NO SORT"]
_ON_MONOMERS = ["TOGETHER", "NOTTOGETHER", "FREE", "NOTFREE"]
_ON_SITES = ["PAIRED", "NOTPAIRED", "ANYPAIRED", "NOTANYPAIRED"]
_FILTERS = ["CONTAINS", "EXACTLY"]
_KNOWN = [*_ON_MONOMERS, *_ON_SITES, *_FILTERS, *_BOUNDS, "BOND WEIGHT", *_SWITCHES]
_WORD = re.compile(r"#.*|[^\s#\u200b\ufeff\x1a]+|\n")


def read_constraints(source: Source) -> ast.Query:
    start = Span(source, 0, 0)
    commands = [_command(words) for words in _lines(source)]
    if any(keyword in _FILTERS for _, keyword, _ in commands):
        filters = ast.Clause(start, "matching", tuple(_filter(*command) for command in commands))
        return ast.Query(start, "equilibrium", (), (ast.Clause(start, "all"), filters), from_a_file=True)
    conditions: list[ast.Expression] = []
    pairings: list[ast.Call] = []
    weight: tuple[ast.Option, ...] = ()
    optimize = True
    most: dict[str, int] = {}
    for span, keyword, arguments in commands:
        if keyword in _ON_MONOMERS:
            conditions.append(_on_monomers(span, keyword, arguments))
        elif keyword in _ON_SITES:
            if len(arguments) != (1 if "ANY" in keyword else 2):
                raise span.error(f"`{keyword}` takes {'one label' if 'ANY' in keyword else 'two labels'}")
            pairings.append(_call(span, keyword, arguments))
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
    if pairings:
        clauses.append(ast.Clause(start, "pairing", tuple(pairings)))
    if optimize:
        return ast.Query(start, "best", (), tuple(clauses), weight, from_a_file=True)
    distance = most.get("energy", math.inf if weight else most.get("merges", math.inf))
    clauses.append(ast.Clause(start, "within", (ast.Numeral(start, distance),)))
    return ast.Query(start, "saturated", (), tuple(clauses), weight, from_a_file=True)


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
        keyword = keyword.replace("NOT ", "NOT").replace("ANY ", "ANY")
        if keyword in _KNOWN:
            return line, keyword, words[length:]
    hint = suggest(words[0].text, [*_ON_MONOMERS, *_ON_SITES, *_FILTERS]) if len(words[0].text) > 3 else None
    raise line.error(
        f"`{line.text[:40]}` is not a constraint", hint or suggest(keyword, _KNOWN) or f"they are {', '.join(_KNOWN)}"
    )


def _call(span: Span, function: str, words: list[Span]) -> ast.Call:
    names = (ast.Argument(word, ast.Name(word, plain_letters(word.text), quoted=True)) for word in words)
    return ast.Call(span, function, tuple(names))


def _on_monomers(span: Span, keyword: str, arguments: list[Span]) -> ast.Expression:
    function = keyword.removeprefix("NOT").lower()
    if len(arguments) != 1 if function == "free" else len(arguments) < 2:
        raise span.error(f"`{keyword}` takes {'one monomer' if function == 'free' else 'two or more monomers'}")
    call = _call(span, function, arguments)
    return ast.Prefix(span, "not", call) if keyword.startswith("NOT") else call


def _filter(span: Span, keyword: str, arguments: list[Span]) -> ast.Call:
    if keyword not in _FILTERS:
        message = f"`{keyword}` is about configurations, but this file also filters the polymers of `equilibrium`"
        raise span.error(message, "put the `CONTAINS` and `EXACTLY` lines in a file of their own")
    if not arguments:
        raise span.error(f"`{keyword}` takes one or more monomers")
    return _call(span, keyword, arguments)


def _number(span: Span, keyword: str, arguments: list[Span]) -> ast.Numeral:
    if len(arguments) != 1 or not re.fullmatch(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)", arguments[0].text):
        raise span.error(f"`{keyword}` takes one number", "with a point, not a comma, for any decimals")
    return ast.Numeral(arguments[0], exact_number(arguments[0].text, arguments[0]))
