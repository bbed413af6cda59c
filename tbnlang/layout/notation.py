"""Values as the language writes them, so that whatever is printed reads back in."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction

from tbnlang.model import Count, Monomer, Polymer, Site
from tbnlang.model.units import concentration_text
from tbnlang.syntax.words import spell


def number_text(number: int | Fraction | float) -> str:
    if isinstance(number, Fraction) and number.denominator > 1:
        return str(number)
    return str(number) if isinstance(number, float) else str(Decimal(int(number)))  # `str` refuses a huge integer


def counted(number: int | Fraction, noun: str, more: bool = False) -> str:
    """`1 merge`, `3,000 merges`, `20+ polymers`"""
    digits = f"{Decimal(int(number)):,}" if number.denominator == 1 else str(number)
    return f"{digits}{'+' * more} {noun}{'s' * (number != 1 or more)}"


def site_text(site: Site) -> str:
    return spell(site.name) + "*" * site.starred


def times(n: Count, text: str) -> str:
    return text if n == 1 else f"{n} {text}"


def polymer_text(polymer: Polymer) -> str:
    return "{" + ", ".join([times(n, spell(name)) for name, n in polymer.monomers]) + "}"


def polymers_text(polymers: Iterable[tuple[Polymer, Count]]) -> str:
    return " + ".join(times(n, polymer_text(polymer)) for polymer, n in polymers) or "{}"


def monomer_text(monomer: Monomer) -> str:
    sites = ", ".join(times(n, site_text(site)) for site, n in monomer.sites)
    amount = "" if monomer.count == 1 else f" count {monomer.count}"
    if monomer.concentration is not None:
        amount = f" concentration {concentration_text(monomer.concentration)}"
    return f"monomer {spell(monomer.name)} = {{{sites}}}{amount}"


def list_text(items: Sequence[str], most: int = 8) -> str:
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")
