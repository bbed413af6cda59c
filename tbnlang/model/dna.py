"""The nearest-neighbour model of DNA: the free energy of a helix, from its letters, the temperature and the salt.

The figures are those of SantaLucia and Hicks, *The thermodynamics of DNA structural motifs* (Annu. Rev. Biophys.
Biomol. Struct. 33, 2004). Enthalpies are in kcal/mol, and entropies in cal/(mol K).
"""

import math
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from tbnlang.model.errors import TbnError
from tbnlang.model.letters import ANY, IUPAC, bases_of, letters_of, reverse_complement

# By the two bases of one strand, from its 5' end. The other strand reads the same stack as their reverse complement.
_STACKS = {
    "AA": (-7.6, -21.3),
    "AT": (-7.2, -20.4),
    "TA": (-7.2, -21.3),
    "CA": (-8.5, -22.7),
    "GT": (-8.4, -22.4),
    "CT": (-7.8, -21.0),
    "GA": (-8.2, -22.2),
    "CG": (-10.6, -27.2),
    "GC": (-9.8, -24.4),
    "GG": (-8.0, -19.9),
}
_STACKS |= {letters_of(reverse_complement(bases_of(pair))): figures for pair, figures in _STACKS.items()}
_INITIATION = 0.2, -5.7
_SALT_ENTROPY = 0.368  # of one stack, for each factor e of sodium
_SODIUM_FOR_MAGNESIUM = 0.12  # mol/L, times the root of the magnesium in mM
_KELVIN = 273.15


@cache
def _stack(first: int, second: int) -> tuple[float, float]:
    """The mean over the stacks that these two bases can be."""
    allowed = [_STACKS[IUPAC[a] + IUPAC[b]] for a in (1, 2, 4, 8) for b in (1, 2, 4, 8) if a & first and b & second]
    return fmean(enthalpy for enthalpy, _ in allowed), fmean(entropy for _, entropy in allowed)


def initiation() -> tuple[float, float]:
    """What bringing two strands together costs: its free energy at 37 °C, and its enthalpy."""
    enthalpy, entropy = _INITIATION
    return enthalpy - (37 + _KELVIN) * entropy / 1000, enthalpy


class Buffer(NamedTuple):
    """What a helix is in. `log_sodium` is the logarithm of mol/L, with what the magnesium is worth."""

    celsius: float
    log_sodium: float

    @staticmethod
    def of(celsius: Fraction, sodium: Fraction, magnesium: Fraction) -> "Buffer":
        if not (salt := sodium + Fraction(_SODIUM_FOR_MAGNESIUM * math.sqrt(1000 * magnesium))):
            raise TbnError("`sodium` and `magnesium` are both 0, and no helix forms without salt", "give one of them")
        return Buffer(float(celsius), math.log(salt.numerator) - math.log(salt.denominator))

    def stack(self, first: int = ANY, second: int = ANY) -> float:
        enthalpy, entropy = _stack(first, second)
        return enthalpy - (self.celsius + _KELVIN) * (entropy + _SALT_ENTROPY * self.log_sodium) / 1000

    def bond(self, length: int, bases: bytes = b"") -> float:
        """Its own stacks, and one that joins it to any neighbour. Without `bases`, each can be any."""
        if not bases:
            return min(length * self.stack(), 0)
        own = math.fsum(n * self.stack(*pair) for pair, n in Counter(pairwise(bases)).items())
        return min(own + self.stack(), 0)
