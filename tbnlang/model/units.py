"""Units of concentration."""

from fractions import Fraction

MOLAR = {
    "M": Fraction(1),
    "mM": Fraction(1, 10**3),
    "uM": Fraction(1, 10**6),
    "µM": Fraction(1, 10**6),  # the micro sign
    "μM": Fraction(1, 10**6),  # the Greek letter
    "nM": Fraction(1, 10**9),
    "pM": Fraction(1, 10**12),
}
DEFAULT_UNIT = "nM"
