"""Computed concentrations as floats, including those far below the least float."""

from __future__ import annotations

import math
from decimal import MAX_EMAX, MIN_EMIN, ROUND_UP, Context, Decimal

WIDE = Context(prec=30, Emin=MIN_EMIN, Emax=MAX_EMAX, traps=[])
_LEAST_LOG = -690.0  # of about 1e-300, near where floats begin to lose digits
DIGITS = 6  # of a concentration that are right, unless fewer are asked for
SHARE_DIGITS = 3  # of its share in the total, and of any figure in a picture
_MOST_DIGITS = 12


class Trace(float):
    """A number outside the range of a float, such as a very small concentration.

    As a float it is 0, or nearly, or infinite. It is formatted with its true digits, which `decimal` holds.
    """

    decimal: Decimal

    def __new__(cls, decimal: Decimal) -> Trace:
        trace = super().__new__(cls, decimal)
        trace.decimal = decimal
        return trace

    def __format__(self, specification: str) -> str:
        return format(self.decimal, specification or "e")

    def __repr__(self) -> str:
        return format(self)


def tolerance(digits: int) -> float:
    """The relative error at which so many digits are settled: a fifth of the least that can be half a unit there."""
    return 10.0 ** -(digits + 1)


def settled_digits(error: float, most: int) -> int:
    return next((digits for digits in range(most, 0, -1) if error <= tolerance(digits)), 0)


def right_digits(value: float, error: float, most: int) -> int:
    """How many digits have an error under half a unit, whatever the first one is."""
    size = abs(value) if error < math.inf else 0
    return next((digits for digits in range(most, 0, -1) if error <= 5 * tolerance(digits) * size), 0)


def right_part(value: float, error: float) -> float:
    """Rounded to the last place that the error leaves right. That may leave 0."""
    return round(value, -math.ceil(math.log10(2 * error))) if error else float(f"{value:.{_MOST_DIGITS}g}")


def rough_text(value: float, error: float, most: int) -> str:
    """Its right digits, or else a bound."""
    if digits := right_digits(value, error, most):
        return f"{float(f'{value:.{digits}g}'):g}"
    return f"< {float(Context(prec=1, rounding=ROUND_UP).create_decimal(value + error)):g}"


def from_log(log: float, error: float, shown: int = DIGITS) -> float:
    """exp(log), without the digits that this relative error leaves in doubt. Those that are `shown` stay."""
    digits = int(min(max(-math.log10(2 * error or 1e-300), shown), _MOST_DIGITS))
    amount = _rounded(log, digits)
    if digits == _MOST_DIGITS:
        return amount
    short = _rounded(log, shown)  # 1.0000149 must not go by 1.000015 to 1.00002
    return amount if f"{amount:.{shown}g}" == f"{short:.{shown}g}" else short


def _rounded(log: float, digits: int) -> float:
    if log > _LEAST_LOG or log == -math.inf:
        return float(f"{math.exp(log):.{digits}g}")
    return Trace(Decimal(f"{WIDE.exp(Decimal(log)):.{digits}g}"))


def as_decimal(amount: float) -> Decimal:
    return amount.decimal if isinstance(amount, Trace) else Decimal(amount)


def share(amount: float, total: float, whole: int = 1) -> float:
    """The part of `whole` that an amount is of a total."""
    if not total:
        return 0.0
    if not isinstance(amount, Trace) and not 0 < amount < total * math.exp(_LEAST_LOG):
        return whole * amount / total
    return Trace(WIDE.divide(WIDE.multiply(whole, as_decimal(amount)), Decimal(total)))
