"""Polymers: finite multisets of monomer names."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

from tbnlang.model.errors import TbnError

NameKey = tuple[tuple[str | int, ...], str]
_DIGITS = re.compile(r"([0-9]{1,18})")


@lru_cache(maxsize=2**18)
def name_key(name: str) -> NameKey:
    """The canonical order of names, in which `H[2]` comes before `H[10]`."""
    return tuple(int(piece) if i % 2 else piece for i, piece in enumerate(_DIGITS.split(name))), name


@dataclass(frozen=True)
class Polymer:
    """Pairs of monomer name and copies, in canonical order. `Polymer.of` puts them in that order."""

    monomers: tuple[tuple[str, int], ...]

    @staticmethod
    def of(monomers: Mapping[str, int] | Iterable[str]) -> Polymer:
        """A polymer from `{"G": 1, "H": 2}` or `["G", "H", "H"]`."""
        copies = monomers if isinstance(monomers, dict) else Counter(monomers)
        if not all(isinstance(n, int) and n >= 0 for n in copies.values()):
            raise TbnError("a polymer holds each monomer a whole number of times")
        return Polymer(tuple((name, copies[name]) for name in sorted(copies, key=name_key) if copies[name]))

    @cached_property
    def size(self) -> int:
        """The number of monomers."""
        return sum(n for _, n in self.monomers)

    @cached_property
    def sort_key(self) -> tuple[tuple[NameKey, int], ...]:
        """The canonical order of polymers."""
        return tuple((name_key(name), -n) for name, n in self.monomers)

    def holds(self, other: Polymer) -> bool:
        """Whether every monomer of `other` is here, at least as often."""
        mine = dict(self.monomers)
        return all(mine.get(name, 0) >= n for name, n in other.monomers)
