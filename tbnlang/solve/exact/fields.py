"""Several small numbers in one integer, so that one operation works on all of them (SWAR; Lamport, 1975)."""

from collections.abc import Iterable


class Fields:
    """A layout of `count` fields of `bits` bits, numbered from the low end. The top bit of each is its guard.

    Values stay below the guard. So with the guards set, a subtraction borrows from no neighbour, and a guard survives
    exactly where the field stays at 0 or more. Inner loops spell that test out: `(guarded - x) & guards == guards`.
    """

    def __init__(self, count: int, bits: int) -> None:
        self.bits, self.full, self.body = bits, (1 << bits) - 1, (1 << count * bits) - 1
        self.ones = self.body // self.full
        self.guards = self.ones << bits - 1

    def of(self, entries: Iterable[tuple[int, int]]) -> int:
        """From pairs of field and value."""
        return sum([n << field * self.bits for field, n in entries])

    def at(self, packed: int, field: int) -> int:
        return packed >> field * self.bits & self.full

    def nonzero(self, packed: int) -> int:
        """The guards of the fields that are not 0."""
        return ((packed | self.guards) - self.ones) & self.guards

    def within(self, packed: int, others: Iterable[int]) -> Iterable[int]:
        """Those of the others that are nowhere above it."""
        guards, guarded = self.guards, packed | self.guards
        return (other for other in others if (guarded - other) & guards == guards)
