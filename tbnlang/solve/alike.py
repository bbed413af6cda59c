"""The reduction of alike monomers: those with the same column become one monomer, their class."""

from collections.abc import Container
from dataclasses import replace
from functools import cached_property

from tbnlang.solve.system import System, Vector, combine


class Alike:
    """The classes of a system. `members[c]` is the monomers of class c, infinite ones last.

    Fewer than `fewest` alike monomers each stay a class of their own, and so do those that are to be kept `apart`.
    `system` has one monomer for each class. It is the very system that was given if no two were merged.
    """

    def __init__(self, system: System, fewest: float = 2, apart: Container[int] = ()) -> None:
        by_column: dict[Vector | int, list[int]] = {}
        for m, column in enumerate(system.columns):
            by_column.setdefault(m if m in apart else column, []).append(m)
        finite, self.members = system.finite, list[list[int]]()
        for group in by_column.values():
            if len(group) < fewest:
                self.members += ([m] for m in group)
            else:
                self.members.append(sorted(group, key=finite.__contains__, reverse=True))
        self.members.sort()
        self.system = system
        if len(self.members) < len(system.counts):
            firsts = {members[0]: c for c, members in enumerate(self.members)}
            counts = (sum(finite[m] for m in each) if each[-1] in finite else None for each in self.members)
            rows = (tuple([(firsts[m], n) for m, n in row if m in firsts]) for row in system.rows)
            self.system = replace(system, counts=tuple(counts), rows=tuple(rows))

    def merging(self, polymer: Vector) -> Vector:
        """Its image in the classes."""
        return combine((((self._class_of[m], 1),), n) for m, n in polymer)

    @cached_property
    def _class_of(self) -> dict[int, int]:
        return {m: c for c, members in enumerate(self.members) for m in members}
