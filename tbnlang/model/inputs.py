"""The rows of a truth table, as `over` lists them."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

Row = frozenset[str]  # the listed monomers that are present


@dataclass(frozen=True)
class Inputs:
    """Some monomers that come and go. In a row, exactly one of each choice is there, and None stands for no monomer."""

    choices: tuple[tuple[str | None, ...], ...]

    @cached_property
    def monomers(self) -> dict[str, None]:
        return dict.fromkeys(name for choice in self.choices for name in choice if name is not None)

    @cached_property
    def count(self) -> int:
        return math.prod(map(len, self.choices))

    def rows(self) -> Iterator[Row]:
        """The last choice changes fastest."""
        return (frozenset(filter(None, picked)) for picked in itertools.product(*self.choices))
