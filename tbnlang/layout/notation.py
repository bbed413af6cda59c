"""Values as the language writes them, so that whatever is printed reads back in."""

import re
from collections.abc import Container, Iterable, Sequence
from decimal import ROUND_DOWN, Context, Decimal
from fractions import Fraction

from tbnlang.model import Count, Monomer, Network, Polymer, Site
from tbnlang.model.answers import Stage
from tbnlang.model.letters import letters_of
from tbnlang.model.network import ByLength, Strength
from tbnlang.model.units import MOLAR, concentration_text
from tbnlang.syntax.grammar import grammar
from tbnlang.syntax.words import MISTYPED_UNITS, quote, spell


def number_text(number: int | Fraction | float) -> str:
    if isinstance(number, Fraction) and number.denominator > 1:
        return str(number)
    return str(number) if isinstance(number, float) else str(Decimal(int(number)))  # `str` refuses a huge integer


def decimal_text(number: int | Fraction | float) -> str:
    """`-8.5` rather than `-17/2`, where that is exact."""
    decimal = f"{float(number):.12g}"
    return decimal if isinstance(number, float) or Fraction(decimal) == number else number_text(number)


def counted(number: int | Fraction, noun: str, more: bool = False) -> str:
    """`1 merge`, `3,000 merges`, `20+ polymers`"""
    digits = f"{Decimal(int(number)):,}" if number.denominator == 1 else str(number)
    return f"{digits}{'+' * more} {noun}{'s' * (number != 1 or more)}"


def magnitude_text(number: int) -> str:
    """A count that may have hundreds of digits. It is never rounded up."""
    if number < 10**21:
        return f"{number:,}"
    if number.bit_count() == 1:
        return f"2^{number.bit_length() - 1}"
    return f"over {Context(prec=3, rounding=ROUND_DOWN).create_decimal(number):e}"


def caps_text(size: int | None, types: int | None) -> str:
    """`up to 4 monomers and 2 monomer types`, or nothing."""
    caps = [counted(cap, noun) for cap, noun in ((size, "monomer"), (types, "monomer type")) if cap is not None]
    return f"up to {' and '.join(caps)}" if caps else ""


def cut_text(caps: str) -> str:
    return f"the basis was cut: only polymers of {caps} take part"


def site_text(site: Site) -> str:
    return spell(site.name) + "*" * site.starred


def times(n: Count, text: str) -> str:
    return text if n == 1 else f"{n} {text}"


def polymer_text(polymer: Polymer, network: Network | None = None) -> str:
    """By its name, if the network has one for it."""
    if network is not None and network.names and polymer in network.name_of:
        return spell(network.name_of[polymer])
    return "{" + ", ".join([times(n, spell(name)) for name, n in polymer.monomers]) + "}"


def strand_text(monomer: str, complexes: Container[str]) -> str | None:
    """How to read the name that an unnamed strand of PIL was given."""
    if (match := re.fullmatch(r"(.+)\[([0-9]+)\]", monomer)) and match[1] in complexes:
        return f"{spell(monomer)} is strand {match[2]} of {spell(match[1])}"
    return None


def term_text(polymer: Polymer, copies: Count, network: Network | None = None) -> str:
    text = polymer_text(polymer, network)
    if (
        copies != 1
        and text.isidentifier()
        and (text.lower() in grammar().keywords or text in (*MOLAR, *MISTYPED_UNITS))
    ):
        text = quote(text)  # after a number it would be read as that word
    return times(copies, text)


def polymers_text(polymers: Iterable[tuple[Polymer, Count]], network: Network | None = None) -> str:
    return " + ".join(term_text(polymer, n, network) for polymer, n in polymers) or "{}"


def monomer_pieces(monomer: Monomer) -> tuple[str, list[str], str]:
    """What comes before its sites, each of those, and what comes after."""
    amount = "" if monomer.count == 1 else f" count {monomer.count}"
    if monomer.concentration is not None:
        amount = f" concentration {concentration_text(monomer.concentration)}"
    return f"monomer {spell(monomer.name)} = {{", [times(n, site_text(site)) for site, n in monomer.sites], "}" + amount


def monomer_text(monomer: Monomer) -> str:
    before, sites, after = monomer_pieces(monomer)
    return before + ", ".join(sites) + after


def site_lines(names: Iterable[str]) -> list[str]:
    """`sites` statements, of ten names at most."""
    words = list(map(spell, names))
    return [f"sites {', '.join(words[i : i + 10])}" for i in range(0, len(words), 10)]


def bond_text(bond: int | Strength) -> str:
    if not isinstance(bond, ByLength):
        return decimal_text(bond)
    return f'bases("{letters_of(bond.sequence)}")' if bond.sequence else f"{bond.length} * per_base"


def strength_text(kind: str, sites: Iterable[str], value: Strength) -> str:
    return f"{kind} {', '.join(map(spell, sites))} = {(bond_text if kind == 'bond' else number_text)(value)}"


def strength_lines(network: Network) -> list[str]:
    """Its bonds and weights. Sites with one value share a line, ten at most."""
    sharing: dict[tuple[str, Strength, bytes | None], list[str]] = {}
    for kind, declared in (("bond", network.bonds), ("weight", network.weights)):
        for site, value in declared:
            sharing.setdefault((kind, value, value.sequence if isinstance(value, ByLength) else None), []).append(site)
    return [
        strength_text(kind, sites[i : i + 10], value)
        for (kind, value, _), sites in sharing.items()
        for i in range(0, len(sites), 10)
    ]


def list_text(items: Sequence[str], most: int = 8, total: int | None = None) -> str:
    """With `total`, the items are only the first of so many."""
    hidden = (len(items) if total is None else total) - most
    return ", ".join(items[:most]) + (f" and {hidden:,} more" if hidden > 0 else "")


def names_text(names: Iterable[str]) -> str:
    """The first few, quoted for a message."""
    return list_text([f"`{spell(name)}`" for name in names], 4)


def stage_text(stage: Stage) -> str:
    """One line of `--explain`."""
    outcome = {"answered": "answered in", "gave up": "gave up after", "stopped": "was stopped after"}[stage.outcome]
    runs = f", over {stage.runs:,} runs" * (stage.runs > 1)
    return f"route: {stage.method} {outcome} {stage.seconds:.3f} s{runs}" + (stage.reason and f": {stage.reason}")
