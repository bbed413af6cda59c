"""What expressions evaluate to, and the exact arithmetic on it."""

import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from tbnlang.evaluation import estimates
from tbnlang.evaluation.estimates import Estimate
from tbnlang.model import INF, Count, Network, Polymer, Site, TbnError, limits, monomer_totals
from tbnlang.model.condition import AllOf, AtLeast, Condition, Measure, Not, Number, all_of, any_of, negate


@dataclass(frozen=True)
class Concentration:
    molar: Fraction


@dataclass(frozen=True)
class Linear:
    """A number that depends on the configuration: a sum of coefficient × measure, plus a constant."""

    terms: dict[Measure, Fraction]
    constant: Fraction = Fraction(0)


@dataclass(frozen=True)
class Polymers:
    """A configuration as written, not yet held against the counts. A `plain_list` implies no free monomers."""

    copies: dict[Polymer, Count]
    plain_list: bool = False

    def in_full(self, network: Network) -> dict[Polymer, Count]:
        """With the monomers that they leave free, where the network has counts."""
        if self.plain_list or network.has_concentrations:
            return self.copies
        polymers, held = dict(self.copies), monomer_totals(self.copies)
        for monomer in network.ordered:
            if (free := monomer.count - min(held.get(monomer.name, 0), limits.COUNT)) > 0:
                alone = Polymer(((monomer.name, 1),))
                polymers[alone] = polymers.get(alone, 0) + free
        return polymers


Value = Number | Concentration | Linear | Polymers | Site | Condition
_LARGEST = 10**limits.DIGITS
_ARITHMETIC: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": Fraction,
    "//": operator.floordiv,
    "%": operator.mod,
}
_WHOLE = frozenset({"+", "-", "*", "//", "%"})
_NUMBER = (int, float, Fraction)  # the slowest test last
_COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def describe(value: Value) -> str:
    if isinstance(value, bool):
        return "a truth value"
    if isinstance(value, Site):
        return f"the site `{value}` (an argument that is no variable is a site)"
    if isinstance(value, Estimate):
        return f"the computed number {value.text()}"
    if isinstance(value, int | Fraction | float):
        return f"the number {str(value)[:40]}"
    kinds = {Concentration: "a concentration", Polymers: "a configuration", Linear: "a measure of a configuration"}
    return kinds.get(type(value), "a condition")


def as_number(value: Value) -> Number | None:
    return value if isinstance(value, _NUMBER) and not isinstance(value, bool) else None


def as_molar(value: Value) -> Fraction | None:
    """Of an exact concentration. A 0 needs no unit."""
    if isinstance(value, Concentration):
        return value.molar
    return Fraction(0) if as_number(value) == 0 else None


def declared(value: Value) -> Value:
    """What a declaration takes a value for. It has to be exact, so a computed one stands for its digits."""
    if isinstance(value, Concentration) and isinstance(value.molar, Estimate):
        return Concentration(Fraction(_digits_of(value.molar)))
    return _digits_of(value) if isinstance(value, Estimate) else value


def _digits_of(number: Estimate) -> Number:
    if (digits := number.shown()) is None:
        raise TbnError("this value is not settled, so nothing can be declared with it")
    if abs(digits.adjusted()) >= limits.DIGITS:
        raise too_long()
    return tidy(Fraction(digits))


def whole(value: Value, what: str, least: int | None = None) -> int:
    if type(value) is not int or (least is not None and value < least):
        start = "" if least is None else f" from {least} up"
        raise TbnError(f"{what} is a whole number{start}, but this is {describe(value)}")
    return value


def truth(value: Value) -> Condition:
    """A number is true when it is above 0."""
    if isinstance(value, bool | AtLeast | Not | AllOf):
        return value
    if isinstance(value, Linear) or as_number(value) is not None:
        return compare(">", value, 0)
    hint = "`+` joins polymers; in a condition, write `together(G, H)`" if isinstance(value, Polymers) else None
    raise TbnError(f"expected a condition, but this is {describe(value)}", hint)


def tidy(number: Number) -> Number:
    if isinstance(number, float):
        return number
    if abs(number.numerator) >= _LARGEST or number.denominator >= _LARGEST:
        raise too_long()
    return number.numerator if number.denominator == 1 else number


def too_long() -> TbnError:
    return TbnError(f"this number is past the limit of {limits.DIGITS:,} digits")


def measured(value: Value, unit: Fraction) -> Concentration:
    if not isinstance(amount := as_number(value), (int, Fraction)):
        raise TbnError("a unit goes after a finite number")
    return Concentration(_fraction(_on_numbers("*", unit, amount)))


def apply(sign: str, left: Value, right: Value) -> Value:
    if type(left) is int and type(right) is int and right and sign in _WHOLE:  # by far the most usual
        whole: int = _ARITHMETIC[sign](left, right)
        return whole if abs(whole) < _LARGEST else tidy(whole)
    if isinstance(left, _NUMBER) and isinstance(right, _NUMBER):
        return _on_numbers(sign, _counted(left), _counted(right))
    if sign == "*" and as_number(left) is not None:
        left, right = right, left
    factor = as_number(right)
    if isinstance(left, Polymers):
        if sign == "+" and isinstance(right, Polymers):
            return total([left, right])
        if sign == "*" and factor is not None:
            if isinstance(factor, Fraction) or factor < 0:
                hint = "only `mix … at` takes other multipliers" if factor > 0 else None
                raise TbnError(f"a polymer's copies are a whole number from 0 up, not {factor}", hint)
            return Polymers({polymer: n * factor for polymer, n in left.copies.items() if factor}, left.plain_list)
    elif isinstance(left, Concentration):
        if isinstance(right, Concentration) and sign in ("+", "-", "/"):
            result = _on_numbers(sign, left.molar, right.molar)
            return result if sign == "/" else Concentration(_fraction(result))
        if sign in ("*", "/") and isinstance(factor, int | Fraction):
            return Concentration(_fraction(_on_numbers(sign, left.molar, factor)))
    elif isinstance(left, Linear) or isinstance(right, Linear):
        if sign in ("+", "-") and (isinstance(left, float) or isinstance(right, float)):
            return _on_numbers(sign, as_number(left) or 0, as_number(right) or 0)
        return _on_measures(sign, left, right)
    raise _misapplied(sign, left, right)


def _counted(number: Number) -> Number:
    """A truth value counts as 0 or 1."""
    return int(number) if isinstance(number, bool) else number


def _fraction(number: Number) -> Fraction:
    return number if isinstance(number, Fraction) else Fraction(number)


def _misapplied(sign: str, left: Value, right: Value) -> TbnError:
    hint = None
    if sign == "*" and isinstance(left, Polymers) and isinstance(right, Polymers):  # also for `{b, t} {b, t}`
        return TbnError("the polymers of a configuration need a `+` between them", "for example: `{G, H} + {G, V}`")
    if sign == "^" and isinstance(right, Polymers):
        hint = "a multiplier is a literal or is in parentheses: `(10^9) {G, H}`"
    elif any(isinstance(side, AtLeast | Not | AllOf) for side in (left, right)):
        hint = "join conditions with `and`, `or`, `==` or `!=`; to count polymers, use `copies({G, H})`"
    return TbnError(f"`{sign}` does not apply to {describe(left)} and {describe(right)}", hint)


def total(values: list[Value]) -> Value:
    """The sum, in time about linear in the number of terms."""
    if values and all(isinstance(value, Polymers) for value in values):
        copies: dict[Polymer, Count] = {}
        for value in values:
            if isinstance(value, Polymers):
                for polymer, n in value.copies.items():
                    copies[polymer] = copies.get(polymer, 0) + n
        return Polymers(copies, any(isinstance(value, Polymers) and value.plain_list for value in values))
    if any(isinstance(value, Linear) for value in values) and not any(isinstance(value, float) for value in values):
        terms: dict[Measure, Fraction] = {}
        for part in map(_linear, values):
            for measure, coefficient in part.terms.items():
                terms[measure] = terms.get(measure, 0) + coefficient
        return Linear(terms, sum((_linear(value).constant for value in values), Fraction(0)))
    if len(values) > 2 and all(isinstance(value, Concentration) for value in values):
        return apply("+", total(values[::2]), total(values[1::2]))  # each estimate holds the terms of all that it sums
    result = values[0] if values else 0
    for value in values[1:]:
        result = apply("+", result, value)
    return int(result) if isinstance(result, bool) else result


def _on_numbers(sign: str, left: Number, right: Number) -> Number:
    if Estimate in (type(left), type(right)) and not (isinstance(left, float) or isinstance(right, float)):
        result = estimates.arithmetic(sign, left, right)
        return _on_numbers(sign, tidy(Fraction(left)), tidy(Fraction(right))) if result is None else result
    if sign in ("/", "//", "%") and right == 0:
        raise TbnError("division by zero")
    if isinstance(left, float) or isinstance(right, float):
        a, b = (x if isinstance(x, float) else (x > 0) - (x < 0) for x in (left, right))
        endless: float = _ARITHMETIC[sign](a, b) if sign in ("+", "-", "*") else 0
        if abs(endless) != INF:
            raise TbnError(f"`{sign}` has no meaning for these infinite values")
        return endless
    if sign != "^":
        return tidy(_ARITHMETIC[sign](left, right))
    if not isinstance(right, int):
        raise TbnError(f"a power is a whole number, not {right}", "numbers here are exact, so there are no roots")
    if left == 0 and right < 0:
        raise TbnError("division by zero")
    if (max(abs(left.numerator), left.denominator).bit_length() - 1) * abs(right) > 4 * limits.DIGITS:
        raise too_long()
    return tidy(Fraction(left) ** right)


def _linear(value: Value) -> Linear:
    if isinstance(value, Linear):
        return value
    if isinstance(value, int | Fraction):
        return Linear({}, Fraction(value))
    raise TbnError(f"a measure of a configuration cannot be combined with {describe(value)}")


def _on_measures(sign: str, left: Value, right: Value) -> Linear:
    a, b = _linear(left), _linear(right)
    if sign in ("+", "-"):
        terms, direction = dict(a.terms), 1 if sign == "+" else -1
        for measure, coefficient in b.terms.items():
            terms[measure] = terms.get(measure, 0) + direction * coefficient
        return Linear(terms, a.constant + direction * b.constant)
    if sign not in ("*", "/") or b.terms:
        raise TbnError(f"`{sign}` does not apply here", "measures can be added, subtracted and multiplied by numbers")
    factor = Fraction(_on_numbers(sign, 1, b.constant))
    return Linear({measure: Fraction(tidy(n * factor)) for measure, n in a.terms.items()}, a.constant * factor)


def compare(sign: str, left: Value, right: Value) -> Condition:
    test = _COMPARISONS[sign]
    if isinstance(left, _NUMBER) and isinstance(right, _NUMBER):
        if Estimate not in (type(left), type(right)) or isinstance(left, float) or isinstance(right, float):
            return test(left, right)
        found = estimates.order(left, right)
        return estimates.tie(sign, left, right) if found is None else test(found, 0)
    if isinstance(left, Concentration) or isinstance(right, Concentration):
        if not all(isinstance(side, Concentration) or side == 0 for side in (left, right)):
            raise TbnError("a concentration can only be compared with another", "add a unit, as in `5 nM`")
        return compare(sign, *(side.molar if isinstance(side, Concentration) else 0 for side in (left, right)))
    if sign in ("==", "!="):
        if isinstance(left, Site) and isinstance(right, Site):
            return test(left, right)
        if isinstance(left, Polymers) and isinstance(right, Polymers):
            return test(*({p: n for p, n in side.copies.items() if p.size > 1} for side in (left, right)))
        if any(isinstance(side, bool | AtLeast | Not | AllOf) for side in (left, right)):
            a, b = truth(left), truth(right)
            same = any_of([all_of([a, b]), all_of([negate(a), negate(b)])])
            return same if sign == "==" else negate(same)
    if isinstance(left, Linear) or isinstance(right, Linear):
        if isinstance(left, float) or isinstance(right, float):  # a measure that is infinite is a number already
            return test(as_number(left) or 0, as_number(right) or 0)
        return _inequality(sign, _on_measures("-", left, right))
    raise _misapplied(sign, left, right)


def extreme(numbers: Iterator[Number], greatest: bool) -> Number:
    best = next(numbers)
    for number in numbers:
        best = number if compare(">=" if greatest else "<=", number, best) else best
    return best


def _inequality(sign: str, difference: Linear) -> Condition:
    terms = tuple((measure, n) for measure, n in difference.terms.items() if n)
    if not terms:
        return _COMPARISONS[sign](difference.constant, 0)
    at_least, above = AtLeast(terms, -difference.constant), AtLeast(terms, -difference.constant, strict=True)
    equal = all_of([at_least, negate(above)])
    forms: dict[str, Condition] = {
        ">=": at_least,
        ">": above,
        "<": Not(at_least),
        "<=": Not(above),
        "==": equal,
        "!=": negate(equal),
    }
    return forms[sign]
