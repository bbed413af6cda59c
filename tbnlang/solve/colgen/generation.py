"""Column generation (Gilmore and Gomory, 1961), for any master LP and any pricer.

The linear relaxation has a column for every polymer, which is far too many to write down. So a master LP has only
some. At its duals a pricer looks for a polymer of negative reduced cost. If there is none, the duals hold for all.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from tbnlang.solve.colgen.duals import Duals
from tbnlang.solve.system import Partial, Vector


class Pricer(ABC):
    """A source of polymers of two or more monomers, by their reduced costs."""

    @abstractmethod
    def seeds(self) -> list[Vector]:
        """Some polymers to start from."""

    def guesses(self, duals: Duals) -> list[Vector]:
        """Heuristic pricing: polymers that are worth adding, if some are quickly found."""
        return []

    @abstractmethod
    def improving(self, duals: Duals) -> list[Vector]:
        """Exact pricing: polymers with the most negative among them, or none if no reduced cost is below 0."""

    @abstractmethod
    def under(self, duals: Duals, ceiling: int, most_cost: int | None = None) -> Iterable[Vector]:
        """Every polymer whose reduced cost is at most `ceiling`. Those that cost over `most_cost` may be left out."""

    @abstractmethod
    def stride(self, passed: int) -> float:
        """How many costs to skip at once, after so many have had no configuration. A higher one has a larger pool."""


class Pool(NamedTuple):
    """Polymers that the duals leave possible at one cost. `point` has their copies in an optimum of the relaxation."""

    polymers: Sequence[Vector]
    duals: Duals
    point: Mapping[Vector, float] | None = None


class MasterLP(ABC):
    """A restricted master problem: one row for each finite monomer and side constraint, over the columns so far."""

    pricer: Pricer
    duals: Duals  # once there is a bound
    rounded: Partial | None = None  # a configuration, if the optimum happens to round to one

    @abstractmethod
    def add(self, polymers: Iterable[Vector]) -> bool:
        """Whether any of them was new."""

    @abstractmethod
    def solve(self) -> Duals: ...

    def refined(self, duals: Duals) -> Duals | None:
        """The duals that exact pricing is to prove, or None if the program has to be solved again first."""
        return duals

    @abstractmethod
    def bound(self, top: int) -> int:
        """No configuration costs less. It is the best such bound, or any above `top`."""

    @abstractmethod
    def pools(self, cost: int) -> Iterator[Pool]:
        """Growing pools for a cost within the bound. The last is whole."""

    def own_columns(self) -> Pool | None:
        """For the restricted master heuristic, which gives a search that is stopped a configuration to show."""
        return None


def generate_columns(master: MasterLP, pricer: Pricer) -> Duals:
    """Add polymers until none improves. Then no polymer has a negative reduced cost at the duals returned."""
    while True:
        rough = master.solve()
        if master.add(pricer.guesses(rough)) or (duals := master.refined(rough)) is None:
            continue
        if not (found := pricer.improving(duals)):
            return duals
        if not master.add(found):
            # Only rounding makes a known polymer look cheap. Each costs at least 1, so a larger scale absorbs that.
            return replace(duals, scale=duals.scale - min(map(duals.reduced, found)))
