"""The parameters of a sweep, from `sweep` or from `-D`, and the grid of their values."""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction

from tbnlang.evaluation.evaluator import Evaluator
from tbnlang.evaluation.values import Concentration, Value, as_number, describe, tidy
from tbnlang.layout.notation import decimal_text, number_text
from tbnlang.model import TbnError, limits
from tbnlang.model.studies import Level, Parameter
from tbnlang.model.units import concentration_text, fitting_unit
from tbnlang.syntax import nodes as ast

_UNITS = {"bond": "kcal/mol", "penalty_g": "kcal/mol", "penalty_h": "kcal/mol", "temperature": "°C", "weight": "merges"}


def parameter(name: str, levels: Iterable[Level], statements: Sequence[ast.Statement] = ()) -> Parameter:
    """Its unit is that of its values, or else the one that the statements use it in."""
    if len(listed := tuple(itertools.islice(levels, limits.SWEEP_POINTS + 1))) > limits.SWEEP_POINTS:
        raise _too_many()
    if molar := sorted(Fraction(level.size) for level in listed if level.molar):
        return Parameter(name, listed, fitting_unit(molar[len(molar) // 2]), molar=True)
    units = {unit for node in ast.below(statements) if (unit := _unit_of(name, node)) is not None}
    return Parameter(name, listed, units.pop() if len(units) == 1 else "")


def _unit_of(name: str, node: ast.Node) -> str | None:
    """If the variable is, by itself, the value of something that can have a unit."""
    match node:
        case ast.Measured(amount=ast.Name(head=head, tail=()), unit=unit) if head == name:
            return unit
        case (
            ast.Option(name=of, value=ast.Name(head=head, tail=()))
            | ast.SiteEnergy(kind=of, value=ast.Name(head=head, tail=()))
        ) if head == name:
            return _UNITS.get(of, "")
    return None


def grid(parameters: Sequence[Parameter]) -> list[Mapping[str, Level]]:
    """The last parameter changes fastest."""
    if math.prod(len(each.levels) for each in parameters) > limits.SWEEP_POINTS:
        raise _too_many()
    names = [each.name for each in parameters]
    return [dict(zip(names, point, strict=True)) for point in itertools.product(*(p.levels for p in parameters))]


def _too_many() -> TbnError:
    return TbnError(f"this sweep is past the limit of {limits.SWEEP_POINTS:,} points")


def levels(items: Iterable[ast.Stretch | ast.Expression], evaluator: Evaluator) -> Iterator[Level]:
    """A value that is written out keeps its text."""
    for item in items:
        if isinstance(item, ast.Stretch):
            yield from _stretch(item, evaluator)
        else:
            level = _read(item, evaluator)
            named = any(isinstance(node, ast.Name | ast.Call) for node in ast.below([item]))
            yield level if named else level._replace(text=" ".join(item.span.text.split()))


def _read(node: ast.Expression, evaluator: Evaluator) -> Level:
    with node.span.locating():
        return level_of(evaluator.exact(node))


def level_of(value: Value) -> Level:
    if isinstance(value, Concentration):
        return Level(concentration_text(value.molar), value.molar, molar=True)
    if isinstance(value, bool):
        return Level(str(value).lower(), value)
    if (number := as_number(value)) is None:
        raise TbnError(f"a parameter is a number or a concentration, but this is {describe(value)}")
    return Level(
        decimal_text(number) if isinstance(number, Fraction) and abs(number) < 10**12 else number_text(number), number
    )


def value_of(level: Level) -> Value:
    return Concentration(Fraction(level.size)) if level.molar else level.size


def _stretch(node: ast.Stretch, evaluator: Evaluator) -> Iterator[Level]:
    given = [_read(each, evaluator) for each in (node.range.first, node.range.last, node.step) if each is not None]
    molar, fault = any(level.molar for level in given), f"`{node.span.text[:60]}` is not a range"
    if any(isinstance(level.size, float) or (level.size and level.molar != molar) for level in given):
        raise node.span.error(fault, "give only finite numbers, or only concentrations: `0..1 uM by 100 nM`")
    first, last, step, *_ = *(Fraction(level.size) for level in given), Fraction(1)
    if node.step is None and (molar or first.denominator > 1 or last.denominator > 1 or first > last):
        raise node.span.error(fault, "it goes up from one whole number to another, or else by a step: `1..0 by -0.1`")
    if not step or (last - first) / step < 0:
        raise node.span.error(fault, "this step does not lead from its start to its end")
    if (steps := (last - first) // step) >= limits.SWEEP_POINTS:
        raise node.span.locate(_too_many())
    for k in range(steps + 1):
        evaluator.steps.tick()
        yield level_of(Concentration(first + k * step) if molar else tidy(first + k * step))
