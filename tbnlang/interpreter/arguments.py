"""The arguments of the Python API as values of the language. Only what the caller gives as text is parsed."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from numbers import Integral, Rational, Real

from tbnlang.evaluation import options
from tbnlang.evaluation.evaluator import Evaluator
from tbnlang.evaluation.options import Choice
from tbnlang.evaluation.state import State
from tbnlang.evaluation.values import Polymers, Value, tidy
from tbnlang.interpreter import groupings
from tbnlang.model import Configuration, Network, Polymer, TbnError, limits
from tbnlang.model.condition import Condition
from tbnlang.model.network import ByLength
from tbnlang.queries.reading import RequestReader, Subjects
from tbnlang.queries.request import Subject
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.parser import parse_expression
from tbnlang.syntax.source import Source, Span
from tbnlang.syntax.words import spell

_ROUNDING = 1e-14  # relative: the error of a few operations on floats


def number(value: Real | float) -> int | Fraction | float:
    """The number that a float was most likely meant as: `1/3` is a third, and `0.1 * 3` is 0.3."""
    if isinstance(value, bool | ByLength):
        return value
    if isinstance(value, Integral | Rational):
        return tidy(Fraction(int(value.numerator), int(value.denominator)))
    if math.isnan(value):
        raise TbnError("`nan` is not a number that can be used here")
    if math.isinf(value):
        return float(value)
    written = float(str(value))  # a float of fewer bits prints as it was written
    simple = Fraction(written).limit_denominator(limits.WEIGHT_TERM)
    if float(f"{written:.12g}") != written and math.isclose(simple, written, rel_tol=_ROUNDING):
        return tidy(simple)
    return tidy(Fraction(f"{written:.15g}"))


def parsed(text: object, keyword: str = "LET") -> ast.Expression:
    source = Source.of(str(text), "<argument>")
    return parse_expression(Span(source, 0, len(source.text)), keyword)


def value_of(given: object, evaluator: Evaluator) -> Value:
    return number(given) if isinstance(given, Real) else evaluator.value(parsed(given))


def chosen(keywords: Mapping[str, object], evaluator: Evaluator) -> list[Choice]:
    found = []
    for name, given in keywords.items():
        options.require_known(name, evaluator.state)
        if given is None or isinstance(given, Real):
            found.append(Choice(name, None if given is None else options.checked(name, number(given))))
        else:
            node = parsed(given)
            found.append(Choice(name, options.setting(ast.Option(node.span, name, node), evaluator)))
    return found


def condition(text: str | None, reader: RequestReader) -> Condition | None:
    return None if text is None else reader.evaluator.where(parsed(text))


def polymer(given: Polymer | str | None, reader: RequestReader) -> Polymer | None:
    """From a polymer, or the name of a monomer."""
    if not isinstance(given, Polymer | str | None):
        raise TbnError("`containing` is a monomer's name or a polymer", 'for several, write `Polymer.of(["G", "H"])`')
    if isinstance(given, str):
        return reader.evaluator.polymer([parsed(spell(given))])
    return given and Polymer.of(dict(given.monomers))


def subjects(given: Iterable[object], form: Subjects, reader: RequestReader, wanted: bool = True) -> list[Subject]:
    found = []
    for each in given:
        if isinstance(each, str):
            found += reader.subjects([parsed(each, "CONFIG")], form, wanted)
        elif isinstance(each, Configuration) and form != "wishes":
            found.append(Subject(Polymers(dict(each.bound))))
        elif isinstance(each, Polymer) and form == "wishes":
            found.append(Subject(Polymers({Polymer.of(dict(each.monomers)): 1} if each.monomers else {})))
        elif form == "wishes":
            raise TbnError("a polymer is a `Polymer`, or text", 'write `Polymer.of(["G", "H"])` or `"{G, H}"`')
        else:
            raise TbnError("a configuration is a `Configuration`, or text", 'write `"{G, H} + {V}"`')
    return found


def declare(network: Network, state: State) -> None:
    """All that a network has: its monomers, the strengths of its sites, and its named polymers."""
    for monomer in network.monomers:
        state.put_monomer(monomer)
    for kind, table, declared in (("bond", state.bonds, network.bonds), ("weight", state.weights, network.weights)):
        for site, given in declared:
            if not state.holds_site(site):
                raise TbnError(f"there is no site `{site}` to give a {kind}")
            if isinstance(strength := options.checked(kind, number(given)), Fraction | float):
                state.put(table, site, strength)
    for name, named in network.names:
        for held, _ in named.monomers:
            network.monomer(held)
        groupings.put(state, "polymer", name, {named: 1})
