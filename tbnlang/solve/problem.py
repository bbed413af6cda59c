"""What every method solves: the configurations of one System, by cost, under linear side constraints."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from tbnlang.model import SolverError
from tbnlang.model.condition import fails
from tbnlang.solve.system import Partial, System, Vector, holds, size

Ways = tuple[tuple[Vector, ...], ...]  # as in a `failing` measure


@dataclass(frozen=True)
class SideConstraint:
    """A linear constraint on a configuration, from a condition.

    The worths of all polymers add up to at least `least`. The other fields say what a polymer is worth.
    """

    least: int
    each: int = 0
    per_merge: int = 0
    per_penalty: int = 0
    if_equal: tuple[tuple[Vector, int], ...] = ()
    if_holding: tuple[tuple[Vector, int], ...] = ()
    if_failing: tuple[tuple[Ways, int], ...] = ()

    @property
    def named(self) -> set[int]:
        """The monomers that it tells from all others."""
        rows = (row for ways, _ in self.if_failing for way in ways for row in way)
        return {m for entries in (*(p for p, _ in (*self.if_equal, *self.if_holding)), *rows) for m, _ in entries}

    def renumbered(self, new: Callable[[Vector], Vector]) -> SideConstraint:
        return replace(
            self,
            if_equal=tuple((new(polymer), n) for polymer, n in self.if_equal),
            if_holding=tuple((new(polymer), n) for polymer, n in self.if_holding),
            if_failing=tuple((tuple(tuple(map(new, way)) for way in ways), n) for ways, n in self.if_failing),
        )


@dataclass(frozen=True)
class Problem:
    """A set partitioning problem: a system, with side constraints and bounds on its polymers.

    The configurations of interest hold at most `box[m]` of monomer m in any one polymer, and at most `idle`
    polymers of two or more monomers none of which is limiting.

    `splittable` says when they hold a polymer that can split without losing a bond: never, only where every such split
    would break a side, or freely.
    """

    system: System
    box: tuple[int, ...]
    idle: int = 0
    sides: tuple[SideConstraint, ...] = ()
    splittable: Literal["never", "for a side", "freely"] = "freely"

    @staticmethod
    def within(system: System, distance: int = 0) -> Problem:
        """Covers everything at most `distance` merges above stable: each needless monomer in a polymer costs one."""
        loose = (most + distance for most in system.useful)
        box = tuple(n if count is None else min(n, count) for n, count in zip(loose, system.counts, strict=True))
        return Problem(system, box, distance, (), "freely" if distance else "never")

    @cached_property
    def singles(self) -> tuple[Vector, ...]:
        """The finite monomers that may stay free."""
        return tuple(single for m in self.system.finite if self.can_hold(single := ((m, 1),)))

    def can_hold(self, polymer: Vector) -> bool:
        """Whether a polymer fits the box, and leaves neither itself nor the rest short of a bond that cannot break."""
        room, breakable = self.system.room, self.system.breakable
        return all(n <= self.box[m] for m, n in polymer) and all(
            n <= room.get(r, n) if n > 0 else r in breakable for r, n in self.system.exposure(polymer)
        )

    @cached_property
    def most_polymers(self) -> int:
        """The most polymers of two or more monomers."""
        finite = self.system.finite
        most = sum(finite[m] for m in self.system.limiting) + self.idle
        return min(most, sum(finite.values()) // 2) if len(finite) == len(self.box) else most

    @cached_property
    def most_cost(self) -> int:
        system = self.system
        monomers = sum(system.finite.get(m, most * self.most_polymers) for m, most in enumerate(self.box))
        return system.per_merge * max(monomers - 1, 0) + system.most_penalty

    @cached_property
    def is_plainly_impossible(self) -> bool:
        """Whether some side counts only named polymers, and asks for more of them than there can be."""
        for side in self.sides:
            most = sum(n * self.most_copies(p) for p, n in side.if_equal if n > 0 and self.can_hold(p))
            if side == SideConstraint(side.least, if_equal=side.if_equal) and most < side.least:
                return True
        return False

    def worth(self, side: SideConstraint, polymer: Vector) -> int:
        worth = side.each + side.per_merge * (size(polymer) - 1)
        if side.per_penalty:
            worth += side.per_penalty * self.system.penalty(polymer)
        worth += sum(n for other, n in side.if_equal if other == polymer)
        if side.if_holding:
            worth += sum(n for other, n in side.if_holding if holds(polymer, other))
        if side.if_failing:
            worth += sum(n for ways, n in side.if_failing if fails(polymer, ways))
        return worth

    @cached_property
    def row_of(self) -> dict[int, int]:
        """A program over polymers has a row for each finite monomer, and then one for each side."""
        return {m: r for r, m in enumerate(self.system.finite)}

    def column(self, polymer: Vector) -> Vector:
        """What one copy of a polymer adds to those rows."""
        row_of = self.row_of
        worths = ((r, n) for r, side in enumerate(self.sides, len(row_of)) if (n := self.worth(side, polymer)))
        return (*((row_of[m], n) for m, n in polymer if m in row_of), *worths)

    def most_copies(self, polymer: Vector) -> int:
        finite = self.system.finite
        return min((finite[m] // n for m, n in polymer if m in finite), default=self.idle)

    def copies(self, partial: Partial) -> dict[Vector, int]:
        """Of every polymer, with the free copies of the finite monomers."""
        return dict(partial) | {((m, 1),): n for m, n in self.system.leftover(partial).items() if n}

    def meets(self, side: SideConstraint, partial: Partial) -> bool:
        return sum(self.worth(side, polymer) * n for polymer, n in self.copies(partial).items()) >= side.least

    @cached_property
    def _costs(self) -> dict[Vector, int | None]:
        """The cost of each polymer checked so far, or None if it may not occur."""
        return {}

    def cost_if_valid(self, partial: Partial) -> int | None:
        """The cost of a configuration, if it passes every constraint in exact integers."""
        total, costs, finite = 0, self._costs, self.system.finite
        # A free monomer that is not limiting is allowed and costs nothing, so most need no look.
        used = dict.fromkeys(self.system.limiting, 0)
        for polymer, copies in partial:
            for m, n in polymer:
                used[m] = used.get(m, 0) + n * copies
        free = [(((m, 1),), finite[m] - n) for m, n in used.items() if finite.get(m, n) != n]
        for polymer, copies in (*partial, *free):
            if polymer not in costs:
                costs[polymer] = self.system.cost(polymer) if self.system.allows(polymer) else None
            if (cost := costs[polymer]) is None or copies < 1:
                return None
            total += cost * copies
        return total if all(self.meets(side, partial) for side in self.sides) else None

    def verified_cost(self, partial: Partial) -> int:
        if (cost := self.cost_if_valid(partial)) is None:
            raise SolverError("a solver returned a configuration that breaks its constraints")
        return cost
