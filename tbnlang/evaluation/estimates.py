"""Numbers that come from computed concentrations. Each keeps its error, so that rounding decides no claim."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import Decimal, localcontext
from fractions import Fraction

from tbnlang.model import TbnError, limits
from tbnlang.model.traces import DIGITS, WIDE, Trace, from_log, right_digits
from tbnlang.model.units import MOLAR

_ROUNDING = Decimal(10) ** (3 - WIDE.prec)


@dataclass(frozen=True, eq=False)
class Unknown:
    """A number within `error` of `middle`. `rewrite` may give the very same number in terms of smaller ones.

    `digits` is how many to show. A `rough` one, from a simulation, shows fewer if only those are right.
    """

    middle: Decimal
    error: Decimal
    rewrite: Callable[[], Estimate | None] = lambda: None
    digits: int = DIGITS
    rough: bool = False


class Estimate(Fraction):
    """A number that is known up to an error.

    Exactly `constant` plus multiples of unknowns. Where only its rough size matters, it serves as a Fraction.

    `notes` is where to say that a comparison was too close to call.
    """

    constant: Fraction
    terms: dict[Unknown, Fraction]
    notes: list[str]
    middle: Decimal
    error: Decimal

    @staticmethod
    def of(constant: Fraction, terms: dict[Unknown, Fraction], notes: list[str]) -> Estimate:
        terms = {unknown: factor for unknown, factor in terms.items() if factor}
        with localcontext(WIDE):
            middle = _decimal(constant)
            error = abs(middle) * _ROUNDING
            for unknown, factor in terms.items():
                middle += (part := _decimal(factor) * unknown.middle)
                error += abs(_decimal(factor)) * unknown.error + abs(part) * _ROUNDING
        if not middle.is_finite() or middle.adjusted() >= limits.DIGITS:
            raise TbnError(f"this number is past the limit of {limits.DIGITS:,} digits")
        made = Estimate(middle if middle.adjusted() > -limits.DIGITS and terms else 0 if terms else constant)
        made.constant, made.terms, made.notes, made.middle, made.error = constant, terms, notes, middle, error
        return made

    @property
    def digits(self) -> int:
        most = min((unknown.digits for unknown in self.terms), default=DIGITS)
        return right_digits(float(self.middle), float(self.error), most) or 1 if self.rough else most

    @property
    def rough(self) -> bool:
        return any(unknown.rough for unknown in self.terms)

    @property
    def settled(self) -> bool:
        """Whether those are right."""
        return self.error <= WIDE.multiply(WIDE.abs(self.middle), Decimal(5).scaleb(-1 - self.digits))

    def sharpened(self) -> Estimate:
        """The same number. If large amounts in it nearly cancel, conservation makes them do so exactly."""
        if self.settled:
            return self
        rewritten = self.rewritten()
        return rewritten if rewritten.error < self.error else self

    def rewritten(self) -> Estimate:
        parts: list[tuple[Fraction | int, Fraction]] = [(self.constant, Fraction(1))]
        for unknown, factor in self.terms.items():
            same = unknown.rewrite()
            parts.append((Estimate.of(Fraction(0), {unknown: Fraction(1)}, []) if same is None else same, factor))
        return combine(parts, self.notes)

    def shown(self) -> Decimal | None:
        """Its digits, if they are settled."""
        sharp = self.sharpened()
        return Decimal(_digits(sharp.middle, min(self.digits, sharp.digits))) if sharp.settled else None

    def number(self) -> float | None:
        """The same with any further digits that are right. A rough one is not rounded."""
        if self.rough:
            return float(self.middle)
        if not (sharp := self.sharpened()).settled:
            return None
        return significant(sharp.middle, sharp.error, min(self.digits, sharp.digits))

    def in_unit(self, unit: str) -> str:
        """As text, taking it to be in mol/L."""
        return combine([(self, 1 / MOLAR[unit])], self.notes).text(unit)

    def text(self, unit: str = "") -> str:
        """Its digits, or else how little is known."""
        sharp = self.sharpened()
        if sharp.settled:
            digits = _digits(sharp.middle, min(self.digits, sharp.digits))
            return f"{f'{float(digits):g}' if self.rough else digits} {unit}".strip()
        bound = WIDE.multiply(WIDE.add(WIDE.abs(sharp.middle), sharp.error), 2)  # doubled, as one digit is shown
        return f"not settled (smaller than {_digits(bound, 1)} {unit}".strip() + ")"


def _decimal(number: Fraction | int) -> Decimal:
    return WIDE.divide(number.numerator, number.denominator)


def _digits(number: Decimal, digits: int) -> str:
    return f"{float(number) if abs(number.adjusted()) < 300 or not number else number:.{digits}g}"


def significant(middle: Decimal, error: Decimal, shown: int) -> float:
    """Without the digits that this error leaves in doubt. Those that are `shown` stay."""
    if not middle:
        return 0.0
    size = WIDE.abs(middle)
    if size.adjusted() >= 300:
        return Trace(Decimal(_digits(middle, shown)))
    number = from_log(float(WIDE.ln(size)), float(WIDE.divide(error, size)), shown)
    return number if middle > 0 else Trace(WIDE.minus(number.decimal)) if isinstance(number, Trace) else -number


def combine(parts: list[tuple[Fraction | int, Fraction]], notes: list[str]) -> Estimate:
    """The sum of number × factor."""
    constant, terms = Fraction(0), dict[Unknown, Fraction]()
    for number, factor in parts:
        constant += factor * (number.constant if isinstance(number, Estimate) else number)
        if isinstance(number, Estimate):
            for unknown, n in number.terms.items():
                terms[unknown] = terms.get(unknown, 0) + factor * n
    return Estimate.of(constant, terms, notes)


def _notes(*numbers: Fraction | int) -> list[str]:
    return next(number.notes for number in numbers if isinstance(number, Estimate))


def arithmetic(sign: str, left: Fraction | int, right: Fraction | int) -> Estimate | None:
    """At least one side is an estimate. None for an operation that takes only its rough size."""
    notes = _notes(left, right)
    if sign in ("+", "-"):
        return combine([(left, Fraction(1)), (right, Fraction(1 if sign == "+" else -1))], notes)
    if sign == "*" and not isinstance(left, Estimate):
        left, right = right, left
    if sign in ("*", "/") and not isinstance(right, Estimate) and (right or sign == "*"):
        return combine([(left, Fraction(right) if sign == "*" else 1 / Fraction(right))], notes)
    if sign not in ("*", "/") and not (sign == "^" and isinstance(right, int)):
        return None
    a, b = (combine([(side, Fraction(1))], notes).sharpened() for side in (left, right))
    divisor = b if sign == "/" else a if sign == "^" and right < 0 else None
    with localcontext(WIDE):
        if divisor is not None and abs(divisor.middle) <= divisor.error:
            raise TbnError("division by zero" + ", or by what cannot be told from it" * bool(divisor.terms))
        # Each of these operations is at its extremes at the ends of its operands' ranges, or at 0.
        ends = [a.middle - a.error, a.middle + a.error, *[Decimal(0)] * (abs(a.middle) < a.error)]
        if sign == "^":
            results = [x ** int(right) if right else Decimal(1) for x in ends]
        else:
            results = [x * y if sign == "*" else x / y for x in ends for y in (b.middle - b.error, b.middle + b.error)]
        middle = (max(results) + min(results)) / 2
        result = Unknown(middle, max(results) - middle + abs(middle) * _ROUNDING, digits=min(a.digits, b.digits))
        result = replace(result, rough=a.rough or b.rough)
    return Estimate.of(Fraction(0), {result: Fraction(1)} if any(results) else {}, notes)


def order(left: Fraction | int, right: Fraction | int) -> int | None:
    """The sign of left − right, where at least one is an estimate. None if they agree in every digit that is known."""
    difference = combine([(left, Fraction(1)), (right, Fraction(-1))], _notes(left, right)).sharpened()
    if difference.terms and WIDE.abs(difference.middle) <= difference.error:
        return None
    return (difference.middle > 0) - (difference.middle < 0)


def tie(sign: str, left: Fraction | int, right: Fraction | int) -> bool:
    """A comparison that `order` leaves open. It holds if equal sides would meet it, and it never fails."""
    if sign in ("<", ">", "!="):
        raise TbnError(
            "these two agree in every digit that is known, so this cannot be decided", "use `<=`, `>=` or `==`"
        )
    _notes(left, right).append("two sides agree in every digit that is known, and are taken as equal")
    return True
