"""Numbers and configurations as JSON has them."""

import json
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from tbnlang.model import INF, Configuration, Count, Network, Polymer
from tbnlang.model.traces import WIDE, Trace

Object = dict[str, Any]
Facts = tuple[Object, Object]  # the short ones, and the long ones, which come last and may be iterators
_DECIMALS = 12  # enough to recover a fraction whose denominator is at most a million


class _Long(float):
    """A fraction too large for a float to keep its decimals. It is written with them all the same."""

    exact: Fraction

    def __str__(self) -> str:
        whole, decimals = divmod(round(abs(self.exact) * 10**_DECIMALS), 10**_DECIMALS)
        return f"{'-' * (self < 0)}{whole}.{str(decimals).zfill(_DECIMALS).rstrip('0') or 0}"


def number(value: int | Fraction | None) -> int | float | None:
    if value is None or value.denominator == 1:
        return None if value is None else int(value)
    if not 1e-300 < (size := abs(Fraction(value))) < 1e300:
        return Trace(WIDE.divide(value.numerator, value.denominator))
    if size < 10 ** (15 - _DECIMALS):
        return float(value)
    long = _Long(value)
    long.exact = Fraction(value)
    return long


def polymer_object(polymer: Polymer, network: Network) -> Object:
    named = network.names and polymer in network.name_of
    return {"monomers": dict(polymer.monomers)} | ({"name": network.name_of[polymer]} if named else {})


def terms_object(terms: Iterable[tuple[Polymer, Count]], network: Network) -> list[Object]:
    return [polymer_object(polymer, network) | {"count": "inf" if n == INF else n} for polymer, n in terms]


def configuration_object(configuration: Configuration | None) -> list[Object] | None:
    if configuration is None:
        return None
    return terms_object(configuration.polymers, configuration.network)


def json_text(item: object) -> str:
    """A number in JSON has any size and any number of digits, so one that no float holds is written as it is."""
    if isinstance(item, Trace | _Long):
        return str(item)
    if isinstance(item, dict) and any(isinstance(value, Trace) for value in item.values()):
        pairs = (f'"{key}": {json_text(value)}' for key, value in item.items())
        return "{" + ", ".join(pairs) + "}"
    return json.dumps(item)
