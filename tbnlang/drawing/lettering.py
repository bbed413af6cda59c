"""Names and numbers as they are written in a picture, and how much room they need."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from itertools import islice

from tbnlang.layout.notation import counted
from tbnlang.model import INF, Count, Network, Polymer, Site

NAME_LENGTH = 28
_JOINERS = "\u200c\u200d"  # invisible, but Persian and Indic words need them
_LEFT_TO_RIGHT = "\u200e"
_STACKED_MARKS = 2

# The viewer picks the font, so these are upper bounds, in ems, for Arial, Helvetica and the wider DejaVu Sans.
_EMS = {
    character: ems
    for characters, ems in [
        (_JOINERS + _LEFT_TO_RIGHT, 0.0),
        ("ijlI.,:;'|/\\ ·", 0.34),
        ("ftr[]()-!", 0.42),
        ('*"`', 0.5),
        ("cksvxyzJ?", 0.6),
        ("abdeghnopquµμ0123456789{}_$°", 0.64),
        ("ABEFKLPSTVXYZ", 0.69),
        ("CDGHNOQRU&", 0.79),
        ("wM+<=>#^~×−∞", 0.87),
        ("mW@%…→", 1.02),
    ]
    for character in characters
}
_GIANTS = re.compile("[\u2e3a\u2e3b\ua9c4\ua9c5\ufdfd\U00012000-\U0001254f]")  # long dashes, ligatures, cuneiform


def width(text: str, size: float, bold: bool = False) -> float:
    """A width that the text does not exceed."""
    return sum(map(_ems, text)) * size * (1.15 if bold else 1)


def _ems(character: str) -> float:
    if character in _EMS:
        return _EMS[character]
    if _GIANTS.match(character):
        return 10.0
    return 1.1 if character < "\u0530" or "\u3000" <= character < "\ua000" else 1.4


def name(text: str, length: int = NAME_LENGTH) -> str:
    """A user's name: cut in the middle if long, and with whatever XML forbids or a reader cannot see spelled out."""
    pieces, marks = [], 0
    for character in text if len(text) <= 2 * length else text[:length] + text[-length:]:
        marks = marks + 1 if unicodedata.combining(character) else 0
        visible = (character.isprintable() or character in _JOINERS) and marks <= _STACKED_MARKS
        pieces.append(character if visible else character.encode("unicode_escape").decode())
    shown = "".join(pieces)
    if len(shown) > length:
        shown = f"{shown[: length // 2]}…{shown[len(shown) - (length - 1) // 2 :]}"
    if not shown or shown != shown.strip():
        shown = f'"{shown}"'
    # Without the marks, a right-to-left name would trade places with the numbers and names beside it.
    backwards = any(unicodedata.bidirectional(character) in ("R", "AL", "AN") for character in shown)
    return _LEFT_TO_RIGHT + shown + _LEFT_TO_RIGHT if backwards else shown


def site(of: Site) -> str:
    return name(of.name) + "*" * of.starred


def times(copies: Count) -> str:
    return "×∞" if copies == INF else f"×{copies:,}"


def more(n: int, noun: str) -> str:
    return f"and {counted(n, f'more {noun}')}"


def listing(items: Iterable[str], total: int, most: int = 8) -> str:
    """The first few of `total` items."""
    return ", ".join(islice(items, most)) + (f" and {total - most:,} more" if total > most else "")


def several(n: int, what: str) -> str:
    return what if n == 1 else f"{n:,} {what}"


def polymer(of: Polymer, network: Network) -> str:
    if of in network.name_of:
        return name(network.name_of[of])
    return "{" + listing((several(n, name(monomer)) for monomer, n in of.monomers), len(of.monomers)) + "}"


def real(value: float, known: int = 6) -> str:
    """Up to three significant digits. A whole part of up to six is written out, if all its digits are `known`."""
    text = f"{value:.{min(known, 3)}g}"
    return f"{float(value):,.0f}" if "e" in text and 1 <= value < 10**known - 0.5 else text


def amount(value: Fraction) -> str:
    """An exact amount to six digits. It may be far outside the range of a float."""
    rounded = Decimal(f"{Decimal(value.numerator) / value.denominator:.6g}").normalize()
    return f"{rounded:,f}" if abs(rounded.adjusted()) < 7 else f"{rounded:e}"


def sentence(message: str) -> str:
    """A message that quotes users' names."""
    return " ".join(name(word, NAME_LENGTH + 3) for word in message.replace("`", "").split(" ")[:60]) + "."
