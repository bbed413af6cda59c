"""Units of concentration."""

import math
from collections.abc import Sequence
from fractions import Fraction

MOLAR = {
    "M": Fraction(1),
    "mM": Fraction(1, 10**3),
    "uM": Fraction(1, 10**6),
    "µM": Fraction(1, 10**6),  # the micro sign
    "μM": Fraction(1, 10**6),  # the Greek letter
    "nM": Fraction(1, 10**9),
    "pM": Fraction(1, 10**12),
    "fM": Fraction(1, 10**15),
}
DEFAULT_UNIT = "nM"


def fitting_unit(molar: Fraction) -> str:
    return next((unit for unit in ("M", "mM", "uM", "nM", "pM") if abs(molar) >= MOLAR[unit]), "fM" if molar else "nM")


def concentration_text(molar: Fraction) -> str:
    amount = molar / MOLAR[unit := fitting_unit(molar)]
    decimal = f"{float(amount):.12g}" if abs(amount) < 10**100 else "0"
    return f"{decimal if Fraction(decimal) == amount else amount} {unit}"


def common_measure(amounts: Sequence[Fraction]) -> Fraction:
    """The largest amount of which each is a whole multiple."""
    return Fraction(math.gcd(*(a.numerator for a in amounts)), math.lcm(*(a.denominator for a in amounts)))
