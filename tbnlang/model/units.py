"""Units of concentration and of time."""

import math
from collections.abc import Sequence
from decimal import ROUND_DOWN, Context, Decimal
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
SECONDS = {"s": 1, "min": 60, "h": 3_600, "d": 86_400}


def fitting_unit(molar: Fraction) -> str:
    return next((unit for unit in ("M", "mM", "uM", "nM", "pM") if abs(molar) >= MOLAR[unit]), "fM" if molar else "nM")


def concentration_text(molar: Fraction) -> str:
    amount = molar / MOLAR[unit := fitting_unit(molar)]
    decimal = f"{float(amount):.12g}" if abs(amount) < 10**100 else "0"
    return f"{decimal if Fraction(decimal) == amount else amount} {unit}"


def clamped(molar: Fraction) -> float:
    """A level above 0 as a float, which no concentration can tell from it."""
    return max(float(min(molar, Fraction(10**100))), 1e-300)


def common_measure(amounts: Sequence[Fraction]) -> Fraction:
    """The largest amount of which each is a whole multiple."""
    return Fraction(math.gcd(*(a.numerator for a in amounts)), math.lcm(*(a.denominator for a in amounts)))


def fitting_time_unit(seconds: float) -> str:
    """The largest of which there are two."""
    return next((unit for unit in ("d", "h", "min") if seconds >= 2 * SECONDS[unit]), "s")


def duration_text(seconds: float, digits: int = 3, down: bool = False) -> str:
    """A time up to which something holds is rounded `down`."""
    unit = next((u for u in ("d", "h", "min") if seconds == SECONDS[u]), fitting_time_unit(seconds))
    unit = "s" if seconds >= 1e4 * SECONDS["d"] or (digits > 3 and 100 * seconds % SECONDS[unit]) else unit
    context = Context(prec=digits, rounding=ROUND_DOWN if down else None)
    return f"{float(context.divide(Decimal(seconds), SECONDS[unit])):.{max(digits, 4)}g} {unit}"
