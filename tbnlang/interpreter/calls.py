"""The calls of the Python API that stand for a statement or an expression, as syntax trees.

A plain number that is an amount is in the session's `unit`.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from numbers import Integral, Real

from tbnlang.evaluation.state import State
from tbnlang.interpreter.arguments import number, parsed
from tbnlang.interpreter.axes import level_of
from tbnlang.layout.notation import polymer_text
from tbnlang.model import Network, Polymer, TbnError
from tbnlang.model.answers import Answer, Shown
from tbnlang.model.readings import Reading
from tbnlang.model.traces import DIGITS
from tbnlang.model.units import DEFAULT_UNIT
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.parser import parse_assertion
from tbnlang.syntax.source import Source
from tbnlang.syntax.words import plain_letters, quote, spell


def expression(given: object) -> ast.Expression:
    return parsed(level_of(number(given)).text if isinstance(given, Real) else given)


def _amount(given: object, state: State) -> ast.Expression:
    node = expression(given)
    if isinstance(given, Real):
        return ast.Measured(node.span, node, str(state.options.get("unit") or DEFAULT_UNIT))
    return node


def _name(name: str) -> ast.Name:
    return ast.Name(parsed(quote(str(name))).span, str(name), quoted=True)


def _is_a_name(given: object, state: State) -> bool:
    return isinstance(given, str) and (given in state.monomers or given in state.configs)


def _polymers(given: Polymer | str, state: State) -> str:
    """A name need not be quoted. Any other text is the language's."""
    if isinstance(given, Polymer):
        return polymer_text(given)
    return (quote if given in state.variables else spell)(given) if _is_a_name(given, state) else str(given)


def mix(amounts: Mapping[Polymer | str, object], state: State) -> ast.Mix:
    if not isinstance(amounts, Mapping) or not amounts:
        raise TbnError("`mix` takes the amount of each polymer", 'as in `{"F1": 100, "R": 105}`')
    parts = [(parsed(_polymers(key, state), "CONFIG"), _amount(each, state)) for key, each in amounts.items()]
    return ast.Mix(parts[0][0].span, tuple(ast.Portion(value.span, value, each) for value, each in parts))


def amount(kind: str, monomer: str, given: object, state: State) -> ast.Amount:
    name, value = _name(monomer), _amount(given, state) if kind == "concentration" else expression(given)
    return ast.Amount(span=name.span, kind=kind, name=name, value=value)


def bond(site: str, given: object) -> ast.SiteEnergy:
    name = _name(site)
    return ast.SiteEnergy(name.span, "bond", (name,), expression("none" if given is None else given))


def _watched(polymer: Polymer | str, where: str | None, state: State) -> str:
    condition = "" if where is None else f", where {parsed(where).span.text}"
    return parsed(_polymers(polymer, state), "CONFIG").span.text + condition


def concentration(polymer: Polymer | str, where: str | None, after: object, state: State) -> ast.Expression:
    time = "" if after is None else f", after = {expression(after).span.text}"
    return parsed(f"concentration({_watched(polymer, where, state)}{time})")


def reaches(polymer: Polymer | str, where: str | None, level: object, state: State) -> ast.Expression:
    call = parsed(f"reaches({_watched(polymer, where, state)})")
    assert isinstance(call, ast.Call)
    return replace(call, arguments=(*call.arguments, ast.Argument(call.span, _amount(level, state))))


def quantity(given: Polymer | str, where: str | None, after: object, state: State) -> ast.Expression:
    """A polymer stands for its concentration."""
    is_a_polymer = _is_a_name(given, state) or isinstance(given, Polymer) or str(given).startswith("{")
    if is_a_polymer or where is not None or after is not None:
        return concentration(given, where, after, state)
    return parsed(given)


def assertion(
    claim: str, over: Iterable[str | Iterable[str]], options: Mapping[str, object], state: State
) -> ast.Assert:
    def listed(given: str) -> str:
        return spell(given) if given in state.monomers else given

    items = [listed(each) if isinstance(each, str) else " or ".join(map(listed, each)) for each in over]
    settings = [
        f"{name} = {'none' if given is None else expression(given).span.text}" for name, given in options.items()
    ]
    clauses = [f"{word} {', '.join(parts)}" for word, parts in (("over", items), ("with", settings)) if parts]
    return parse_assertion(Source.of(" ".join([parsed(claim).span.text, *clauses]), "<argument>"))


def sweep(parameters: Mapping[str, Iterable[object]], body: ast.Block) -> ast.Sweep:
    axes = []
    for name, given in parameters.items():
        if not (values := tuple(map(expression, given))):
            raise TbnError(f"`{name}` has no values")
        axes.append(ast.Axis(_name(name).span, plain_letters(name), values))
    if not axes:
        raise TbnError("a sweep needs a parameter", "as in `sweep(body, n=range(1, 6))`")
    return ast.Sweep(axes[0].span, tuple(axes), body)


def answers(result: object, label: str) -> Iterator[Answer]:
    """What a function has returned for one point of a sweep."""
    if isinstance(result, Mapping):
        for key, each in result.items():
            yield from answers(each, str(key))
    elif isinstance(result, Answer):
        yield result
    elif isinstance(result, Real):
        value = int(result) if isinstance(result, Integral) else result if isinstance(result, float) else float(result)
        exact = None if isinstance(value, float) and math.isnan(value) else Decimal(str(value))
        text = "not settled" if exact is None else f"{value:.{DIGITS}g}" if isinstance(value, float) else str(result)
        finite = value if exact is not None and exact.is_finite() else None
        yield Shown(
            query="show", network=Network(()), text=text, reading=Reading(label, exact), value=finite, label=label
        )
    elif result is not None:
        raise TypeError(
            f"a sweep's function returns a number, an answer or a dict of them, not {type(result).__name__}"
        )
