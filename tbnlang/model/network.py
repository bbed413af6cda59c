"""Sites, monomers and networks, and which side of each site is limiting."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, Self

from tbnlang.model import limits
from tbnlang.model.errors import TbnError, suggest
from tbnlang.model.polymer import Polymer, name_key
from tbnlang.model.units import common_measure, concentration_text

INF = math.inf
Count = int | float  # the only float is INF
Strength = Fraction | float  # a bond or a weight; the only floats are infinite, for a site that cannot break
PER_BASE = Fraction(-17, 10)  # kcal/mol, Peppercorn's figure
LONGEST_DOMAIN = int(limits.BOND / -PER_BASE)


class ByLength(Fraction):
    """The bond of a domain of DNA. As a number, it is its length at `PER_BASE`. Options give it another energy.

    Its `sequence` is that of the unstarred side, if it has one. `fault` says why one that a file gave was unreadable.
    """

    sequence = b""
    fault: TbnError | None = None

    @staticmethod
    def of(length: int, sequence: bytes = b"", fault: TbnError | None = None) -> ByLength:
        bond = ByLength(length * PER_BASE)
        bond.sequence, bond.fault = sequence, fault
        return bond

    @property
    def length(self) -> int:
        return int(self / PER_BASE)

    def __eq__(self, other: object) -> bool:
        return super().__eq__(other) and (not isinstance(other, ByLength) or self.sequence == other.sequence)

    __hash__ = Fraction.__hash__

    def __reduce__(self) -> tuple[Any, ...]:
        return ByLength.of, (self.length, self.sequence, self.fault)

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, _: object) -> Self:
        return self


class Site(NamedTuple):
    """One side of a binding site: `a`, or `a*` when starred."""

    name: str
    starred: bool = False

    def complement(self) -> Site:
        return Site(self.name, not self.starred)

    def __str__(self) -> str:
        return self.name + "*" * self.starred


@dataclass(frozen=True)
class Monomer:
    """A monomer type. It has a count or, when `concentration` (in mol/L) is set, a concentration."""

    name: str
    sites: tuple[tuple[Site, int], ...]
    count: Count = 1
    concentration: Fraction | None = None

    def __post_init__(self) -> None:
        if not self.sites:
            raise TbnError(f"monomer `{self.name}` has no sites", "put at least one between the braces")
        held = 0
        for _, n in self.sites:
            if n < 1:
                raise TbnError(f"monomer `{self.name}` must hold each of its sites at least once")
            held += n
        if held > limits.SITES_PER_MONOMER:
            raise TbnError(f"monomer `{self.name}` is past the limit of {limits.SITES_PER_MONOMER:,} sites")
        if self.count != INF and (not isinstance(self.count, int) or self.count < 0):
            raise TbnError(f"a count is a whole number from 0 up, or `inf`, not {self.count}")
        if INF > self.count > limits.COUNT:
            raise TbnError(f"this count is past the limit of {limits.COUNT:,}", "write `inf` for a large excess")
        if self.concentration is not None and self.concentration < 0:
            raise TbnError("a concentration cannot be negative")

    @staticmethod
    def of(name: str, sites: str | Iterable[str] | Mapping[str, int], count: Count = 1) -> Monomer:
        """A monomer from `"a b*"`, `["a", "b*"]` or `{"a": 2}`."""
        tally = Counter(sites.split() if isinstance(sites, str) else sites)
        for text in tally:
            if isinstance(sites, str) and (text.isdigit() or "," in re.sub(r"\[.*\]", "", text)):
                raise TbnError(f"`{text}` is not a site", 'write `"a a b*"` or `{"a": 2}`; an odd name goes in a list')
            if "*" in text.removesuffix("*") or not text.removesuffix("*"):
                raise TbnError(f"`{text}` is not a site", "one star goes after the name, as in `a*`")
        return Monomer(name, tuple((Site(s.removesuffix("*"), s.endswith("*")), n) for s, n in tally.items()), count)

    @property
    def is_there(self) -> bool:
        return bool(self.count if self.concentration is None else self.concentration)

    @cached_property
    def net(self) -> dict[str, int]:
        """For each site name, the unstarred copies minus the starred ones, where that is not 0."""
        net: dict[str, int] = {}
        for site, n in self.sites:
            net[site.name] = net.get(site.name, 0) + (-n if site.starred else n)
        return {name: n for name, n in net.items() if n}


@dataclass(frozen=True, repr=False)
class Network:
    """Monomer types with their amounts, in the order declared. `bonds`, in kcal/mol, and `weights` are by site.

    Answers show the polymers in `names` by their names.
    """

    monomers: tuple[Monomer, ...]
    bonds: tuple[tuple[str, Strength], ...] = ()
    weights: tuple[tuple[str, Strength], ...] = ()
    names: tuple[tuple[str, Polymer], ...] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        if len(self.by_name) < len(self.monomers):
            ((name, _),) = Counter(m.name for m in self.monomers).most_common(1)
            raise TbnError(f"two monomers are named `{name}`")
        if any(not bond <= 0 for _, bond in self.bonds) or any(not weight >= 0 for _, weight in self.weights):
            raise TbnError("a bond is 0 or less, and a weight is 0 or more")

    def __repr__(self) -> str:
        return f"<Network of {len(self.monomers)} monomer types>"

    @cached_property
    def by_name(self) -> dict[str, Monomer]:
        return {monomer.name: monomer for monomer in self.monomers}

    @cached_property
    def ordered(self) -> tuple[Monomer, ...]:
        """The monomers in canonical order, which makes answers independent of the order of declaration."""
        return tuple(sorted(self.monomers, key=lambda monomer: name_key(monomer.name)))

    @cached_property
    def present(self) -> tuple[Monomer, ...]:
        """Those that have at least one copy, in canonical order."""
        return tuple(monomer for monomer in self.ordered if monomer.count)

    @cached_property
    def site_names(self) -> dict[str, None]:
        """In the order of their first use."""
        return dict.fromkeys(site.name for monomer in self.monomers for site, _ in monomer.sites)

    @cached_property
    def holders(self) -> dict[Site, list[Monomer]]:
        """The monomers that have each site, in the order declared."""
        holders: dict[Site, list[Monomer]] = {}
        for monomer in self.monomers:
            for site, _ in monomer.sites:
                holders.setdefault(site, []).append(monomer)
        return holders

    @cached_property
    def name_of(self) -> dict[Polymer, str]:
        """The first name of each named polymer."""
        return {polymer: name for name, polymer in reversed(self.names)}

    @cached_property
    def unmixed(self) -> bool:
        """Whether this is a design that names its polymers, and has none of anything."""
        return bool(self.names) and all(monomer.concentration == 0 for monomer in self.monomers)

    def monomer(self, name: str) -> Monomer:
        if name not in self.by_name:
            raise TbnError(f"there is no monomer `{name}`", suggest(name, self.by_name))
        return self.by_name[name]

    @cached_property
    def has_concentrations(self) -> bool:
        return any(monomer.concentration is not None for monomer in self.monomers)

    @cached_property
    def flipped(self) -> frozenset[str]:
        """The sites whose unstarred side is the scarcer, and so the limiting one."""
        totals: dict[str, int | Fraction] = {}
        endless: dict[str, tuple[bool, str]] = {}
        for monomer in self.monomers:
            amount = self._amount(monomer)
            for site, net in monomer.net.items():
                if not isinstance(amount, float):
                    totals[site] = totals.get(site, 0) + net * amount
                elif endless.setdefault(site, (net < 0, monomer.name))[0] != (net < 0):
                    raise TbnError(
                        f"both `{site}` and `{site}*` are in infinite supply, so neither is limiting",
                        f"give `{endless[site][1]}` or `{monomer.name}` a finite count",
                    )
        scarce = {site for site, total in totals.items() if total < 0 and site not in endless}
        return frozenset(scarce | {site for site, (starred, _) in endless.items() if starred})

    def _amount(self, monomer: Monomer) -> Count | Fraction:
        if not self.has_concentrations:
            return monomer.count
        if monomer.concentration is None:
            raise TbnError(
                f"monomer `{monomer.name}` has no concentration, but others have",
                f"add `concentration {monomer.name} = 100 nM`, or relate the two: `with copy = 100 nM`",
            )
        return monomer.concentration

    @cached_property
    def flipped_pairs(self) -> tuple[str, ...]:
        """The flipped sites whose unstarred side occurs at all: those worth telling a reader about."""
        present = {site.name for monomer in self.monomers for site, _ in monomer.sites if not site.starred}
        return tuple(sorted(self.flipped & present, key=name_key))

    def unbound(self, polymer: Polymer) -> dict[Site, int]:
        """The limiting sites that a polymer leaves without a partner. None, if it is self-saturated."""
        net: dict[str, int] = {}
        for name, copies in polymer.monomers:
            for site, n in self.monomer(name).net.items():
                net[site] = net.get(site, 0) + n * copies
        flipped = self.flipped
        return {Site(site, n < 0): abs(n) for site, n in net.items() if n and (n < 0) != (site in flipped)}

    def with_counts(self, copy: Fraction | None) -> Network:
        """This network in copies, where one copy stands for the concentration `copy`."""
        if not self.has_concentrations:
            return self
        if copy is None:
            raise TbnError(
                "this query needs counts, but the network has concentrations",
                "say what concentration one copy stands for: `with copy = 100 nM`",
            )
        monomers = []
        for monomer in self.monomers:
            if monomer.concentration is not None:
                copies = monomer.concentration / copy
                if copies.denominator != 1:
                    measure = common_measure([each.concentration for each in self.monomers if each.concentration])
                    raise TbnError(
                        f"`{monomer.name}` would have {str(copies)[:40]} copies, which is not a whole number",
                        f"`copy = {concentration_text(measure)}` divides every concentration",
                    )
                monomer = replace(monomer, count=int(copies), concentration=None)
            monomers.append(monomer)
        return replace(self, monomers=tuple(monomers))

    def with_concentrations(self, copy: Fraction | None) -> Network:
        """This network in concentrations, where one copy stands for the concentration `copy`."""
        counted = [monomer for monomer in self.monomers if monomer.concentration is None]
        for monomer in counted:
            if copy is None or monomer.count == INF:
                relate = "" if copy else ", or turn counts into concentrations: `with copy = 100 nM`"
                raise TbnError(
                    f"monomer `{monomer.name}` has no concentration",
                    f"use `mix … at 100 nM`, or add `concentration {monomer.name} = 100 nM`{relate}",
                )
        if not counted or copy is None:
            return self
        made = {m.name: replace(m, count=1, concentration=int(m.count) * copy) for m in counted}
        return replace(self, monomers=tuple(made.get(monomer.name, monomer) for monomer in self.monomers))
