"""The fewest site types under which no unwanted polymer is self-saturated, and no wanted one can split.

A large polymer has too many splits to list. So the search starts with some, and adds each other one when a network
turns out to allow it. Too few demands only make the task easier, so a lower bound stays true.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import NoReturn

from tbnlang.model import Network, limits
from tbnlang.runtime.route import GaveUp
from tbnlang.solve import integer
from tbnlang.solve.context import Context
from tbnlang.solve.design.brief import Brief, Demand
from tbnlang.solve.design.cone import Nets, weight
from tbnlang.solve.design.reasons import refuse_if_forced
from tbnlang.solve.design.rows import RowProgram, meets
from tbnlang.solve.plan import GLANCE, PATIENCE_GROWTH
from tbnlang.solve.portfolio import Attempt, in_turn, turns
from tbnlang.solve.program import Values
from tbnlang.solve.split import all_halves
from tbnlang.solve.system import Vector, combine, holds, size

_SPLITS_AT_ONCE = 2_000  # more make every program slow, where a search for the missing ones would find few
_TRIES = 5  # at a lighter row, each of which can turn out to allow a split; a heavier row is just as right


class FewRepeats(Exception):
    """The refusal when no site meets `demand` unless a monomer has it `least` times, or None for past the limit."""

    def __init__(self, demand: Demand, least: int | None) -> None:
        self.demand, self.least = demand, least


class Fewest:
    """A search with lazy constraints. `best` and `lower` are true at any moment, so a stopped one can report them."""

    def __init__(self, brief: Brief, context: Context) -> None:
        self._brief, self._context = brief, context
        self._demands: dict[Demand, None] = {(brief.vector(polymer),): None for polymer in brief.unwanted or ()}
        self._rows: list[Nets] = []
        self.best: Network | None = None
        self.lower = 1

    def run(self) -> None:
        self._context.progress.phase = "seeking a first network"
        self._demands |= dict.fromkeys(_first_splits(self._brief.vectors, self._context))
        self._complete()
        self._context.progress.phase = "seeking fewer site types"
        in_turn(self._context, self._turns(self._apart()))
        self._context.progress.phase = "seeking fewer copies of the sites"
        self._lighten()

    def _turns(self, apart: Sequence[Demand]) -> Iterator[Attempt[None]]:
        """From both ends, as either can be out of reach. The last open number is tried to its end."""

        def closing_in(below: bool, patience: float) -> None:
            while self.lower < len(self._rows) - 1:
                self._try(self.lower if below else len(self._rows) - 1, apart, patience)
            while self.lower < len(self._rows):
                self._try(len(self._rows) - 1, apart, patience if self.lower < len(self._rows) - 1 else None)

        plan = self._context.plan
        for _, times in islice(turns(PATIENCE_GROWTH), 1, None):
            yield plan.fewer_from_below, partial(closing_in, True, GLANCE * times)
            yield plan.fewer_from_above, partial(closing_in, False, GLANCE * times)

    def _offer(self, rows: list[Nets]) -> bool:
        """Keeps the rows if they make a network. If they do not, there are more demands."""
        network = self._brief.network(rows)
        if splits := [tuple(sorted(halves)) for halves in self._brief.splits(network, self._context)]:
            self._demands |= dict.fromkeys(splits)
        else:
            self._rows, self.best = rows, network
        return not splits

    def _unmet(self, rows: Sequence[Nets]) -> list[Demand]:
        unmet = list(self._demands)
        for row in rows:
            self._context.check()
            unmet = [demand for demand in unmet if not meets(row, demand)]
        return unmet

    def _one(self, demands: Sequence[Demand], repeats: int | None = None, patience: float | None = None) -> RowProgram:
        sites = RowProgram(self._brief, 1, repeats or self._brief.repeats, patience)
        for demand in demands:
            sites.meet(demand)
        return sites

    def _improved(self, sites: RowProgram, known: Nets) -> Nets:
        """The best row by the program's objective that turns up at a glance, or else the known one."""
        found: list[Values] = []
        sites.program.patience = GLANCE
        with suppress(GaveUp):
            integer.solve(sites.program, self._context, found.append)
        for values in found[-1:]:
            sites.program.verify(values)
            return sites.rows(values)[0]
        return known

    def _complete(self) -> None:
        """Each new row meets the first demand that is left, and as many others as it can."""
        rows: list[Nets] = []
        while (unmet := self._unmet(rows)) or not self._offer(rows):
            if not unmet:
                continue
            sites = self._one(unmet[:1])
            if (values := integer.solve(sites.program, self._context)) is None:
                self._refuse(unmet)
            (row,), sites.program.objective = sites.rows(values), []
            for demand in unmet[1:]:
                sites.program.objective += [(flag, -1) for flag, _ in sites.meeting(demand)]
            rows = [*rows, self._improved(sites, row)]

    def _refuse(self, unmet: Sequence[Demand]) -> NoReturn:
        """No row meets the first. One that is forced is the better reason, as no number of repeats helps there."""
        for demand in unmet:
            refuse_if_forced(demand, self._brief.vectors, self._context)

        def enough(repeats: int) -> bool:
            return integer.solve(self._one(unmet[:1], repeats).program, self._context) is not None

        least = bisect_left(range(limits.DESIGN_REPEATS + 1), True, self._brief.repeats + 1, key=enough)
        raise FewRepeats(unmet[0], least if least <= limits.DESIGN_REPEATS else None)

    def _apart(self) -> list[Demand]:
        """Demands of which no row meets two. Those that few of the known rows meet are the likeliest."""
        known, apart = list(self._rows), list[Demand]()

        def clash(pair: tuple[Demand, Demand]) -> bool:
            sites = self._one(pair, patience=GLANCE)
            with suppress(GaveUp):
                if (values := integer.solve(sites.program, self._context)) is None:
                    return True
                known.extend(sites.rows(values))
            return False

        for demand in sorted(self._demands, key=lambda demand: sum(meets(row, demand) for row in self._rows)):
            self._context.check()
            if len(apart) == len(self._rows):
                break
            shared = any(meets(row, other) for row in known if meets(row, demand) for other in apart)
            if not shared and all(clash((demand, other)) for other in apart):
                apart.append(demand)
                self.lower = len(apart)
        return apart

    def _try(self, count: int, apart: Sequence[Demand], patience: float | None) -> None:
        """Raises the bound, or finds a better network, or learns more demands. It can also give up."""
        self._context.progress.bound = f"{self.lower} to {len(self._rows)} site types"
        sites = RowProgram(self._brief, count, self._brief.repeats, patience)
        sites.meet_all(list(self._demands), apart)
        if (values := integer.solve(sites.program, self._context)) is None:
            self.lower = count + 1
        else:
            self._offer(sites.rows(values))

    def _lighten(self) -> None:
        """Each row in turn becomes the lightest that does what the others leave to it."""
        for r in range(len(self._rows)):
            others = self._rows[:r] + self._rows[r + 1 :]
            for _ in range(_TRIES):
                (sites := self._one(self._unmet(others))).weigh()
                row = min(self._rows[r], self._improved(sites, self._rows[r]), key=weight)
                if row == self._rows[r] or self._offer([*others[:r], row, *others[r:]]):
                    break


def _first_splits(wanted: Sequence[Vector], context: Context) -> Iterator[Demand]:
    """All those of small polymers, while there is room. Else those that take off a monomer or a wanted polymer."""
    room = _SPLITS_AT_ONCE
    for polymer in sorted(wanted, key=size):
        context.check()
        if room <= 0 or (halves := all_halves(polymer)) is None:
            halves = (p for p in (*(((m, 1),) for m, _ in polymer), *wanted) if p != polymer and holds(polymer, p))
        for half in halves:
            room -= 1
            yield tuple(sorted([half, combine([(polymer, 1), (half, -1)])]))
