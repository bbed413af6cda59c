"""The numbers of an answer that a sweep can plot."""

from __future__ import annotations

from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from tbnlang.model.traces import WIDE

_DIGITS = 12  # of a fraction, as in JSON's concentrations


class Reading(NamedTuple):
    """One number of an answer, for a plot.

    `value` has only digits that are right. It is None for a number that is not proven, or not settled.
    """

    label: str
    value: Decimal | None
    unit: str = ""

    @staticmethod
    def of(label: str, number: int | Fraction | float | None, proven: bool = True, unit: str = "") -> Reading:
        """None is a number that does not exist, such as the barrier to what cannot be reached: it is infinite."""
        if not proven:
            return Reading(label, None, unit)
        if number is None or isinstance(number, float):
            return Reading(label, Decimal("inf" if number is None else number), unit)
        if number.denominator == 1:
            return Reading(label, Decimal(number.numerator), unit)
        return Reading(label, Decimal(f"{WIDE.divide(number.numerator, number.denominator):.{_DIGITS}g}"), unit)
