"""The built-in engine: Pottier's completion (1996), one row at a time.

It starts from the single monomers, which are the basis under no rows, and imposes the rows one after another.
"""

from tbnlang.runtime.budget import Budget
from tbnlang.runtime.route import GaveUp
from tbnlang.solve.basis.bitsets import Table
from tbnlang.solve.basis.packing import Packed, TooNarrow
from tbnlang.solve.basis.sieve import Effort
from tbnlang.solve.basis.step import CompletionStep
from tbnlang.solve.context import Context
from tbnlang.solve.portfolio import running
from tbnlang.solve.system import UNCAPPED, Caps, System, Vector, combine, size, vector

_FEW_ELEMENTS = 8  # with no more, any row is imposed sooner than the best one is found
_CHEAP = (1, 2)  # positive and negative elements of a row that is taken without looking for a better one


def hilbert(
    system: System, context: Context, *, caps: Caps = UNCAPPED, within_counts: bool = False, most: int | None = None
) -> list[Vector]:
    """The polymers that cannot split without losing a bond, and lack only bonds that can break, in canonical order.

    With `within_counts`, only those that can occur in a configuration.
    """
    with running(context, context.plan.completion):
        completion = Completion(system, context, Effort(context), caps=caps, within_counts=within_counts, most=most)
        return completion.run().vectors(context.budget)


def too_many(most: int) -> GaveUp:
    return GaveUp(f"the basis has over {most:,} polymers")


def _weight(row: Vector) -> int:
    """A first guess at what a row costs to impose, which settles ties."""
    gives = takes = 0
    for _, n in row:
        if n > 0:
            gives += n
        else:
            takes -= n
    return gives * takes


class Completion:
    """The basis under the rows imposed so far. With `counting`, the progress counts the polymers proven.

    Every element is a sum of smaller ones that have no more of any monomer or imposed row. So whatever passes a bound
    on the size, the types, a count or such a row is dropped at once, and nothing within the bounds is lost.
    """

    def __init__(
        self,
        system: System,
        context: Context,
        effort: Effort,
        *,
        caps: Caps = UNCAPPED,
        within_counts: bool = False,
        counting: bool = False,
        most: int | None = None,
    ) -> None:
        self._system, self._context, self._budget, self._effort = system, context, context.budget, effort
        self._caps, self._within_counts, self._most = caps, within_counts, most
        self._found_before = context.progress.found if counting else None
        self._waiting = sorted(range(len(system.rows)), key=lambda r: _weight(system.rows[r]))
        self._members = [[m for m, _ in row] for row in system.rows]
        self._met: set[int] = set()
        self._last_cost = _CHEAP
        monomers = [m for m, count in enumerate(system.counts) if count != 0 or not within_counts]
        self._lay_out([((m, 1),) for m in monomers if caps.size is None or caps.size > 0], 1)

    def run(self) -> Packed:
        self._budget.check()
        while self._waiting and self._elements:
            row = self._next_row()
            self._met.update(self._members[row])
            if self._leap(row):
                continue
            try:
                self._impose(row)
            except TooNarrow:
                self._lay_out(Packed(self._layout, self._elements).vectors(self._budget), 2 * self._layout.width)
        return Packed(self._layout, self._layout.ordered(self._elements, self._budget))

    def proven(self) -> Packed:
        """What a stopped run has shown to be in the basis: no row can split a polymer that already meets it."""
        bias = self._bias & self._layout.rigid
        meeting = [element for element in self._elements + self._fresh if element & bias == bias]
        return Packed(self._layout, meeting).ordered(Budget())

    def _lay_out(self, polymers: list[Vector], width: int) -> None:
        """Pack the basis afresh. Only the rows still waiting keep their bias."""
        packed = Packed.of(self._system, polymers, self._budget, width)
        layout, elements, known = packed.layout, packed.elements, packed.layout.monomers
        if imposed := set(range(len(self._system.rows))).difference(self._waiting):
            known |= sum(layout.full << layout.row_shift(r) for r in layout.paced(list(imposed), self._budget))
            for r in imposed.intersection(layout.shortfalls):
                known |= layout.full << layout.shortfalls[r]
                elements = [layout.shifted(element, r) for element in layout.paced(elements, self._budget)]
            elements = [element - (layout.bias & known) for element in layout.paced(elements, self._budget)]
        self._layout, self._elements, self._known, self._bias = layout, elements, known, layout.bias & ~known
        self._fresh: list[int] = []
        self._ceilings: dict[int, int] = {}
        if self._within_counts:
            self._ceilings = {layout.monomer_shift(m): count for m, count in self._system.finite.items()}
            self._ceilings |= {layout.row_shift(r): n for r, n in self._system.room.items()}

    def _next_row(self) -> int:
        """The row with the fewest positive elements and then pairs, or the first that is no worse than the last was.

        Rows that bring in no new monomer go first. Put off, they let the basis in between grow exponentially.
        """
        layout, total = self._layout, len(self._elements)
        rows = [row for row in self._waiting if self._met.issuperset(self._members[row])] or self._waiting
        if len(rows) == 1 or total <= _FEW_ELEMENTS:
            return rows[0]
        table = Table(layout, self._elements, self._budget)
        best = ((total + 1, 0), 0)
        for row in rows:
            self._budget.check()
            field = layout.fields - 1 - layout.row_shift(row) // layout.bits
            negative = total - table.above(field, layout.half - 1).bit_count()
            positive = table.above(field, layout.half).bit_count() if negative else 0
            best = min(best, ((positive, negative), row))
            if best[0] <= self._last_cost:
                break
        self._last_cost = max(best[0], _CHEAP)
        return best[1]

    def _impose(self, row: int) -> None:
        layout, budget, bias = self._layout, self._budget, self._bias & self._layout.rigid
        shift, progress = layout.row_shift(row), self._context.progress
        step = CompletionStep(layout, budget, self._effort, row, self._known, self._bias)
        if self._found_before is not None:
            progress.found = self._found_before + sum(e & bias == bias for e in layout.paced(self._elements, budget))
        for batch in step.additions(self._elements, self._ceilings, self._caps):
            self._fresh += batch
            if self._most is not None and len(self._elements) + len(self._fresh) > self._most:
                raise too_many(self._most)
            if self._found_before is not None:
                progress.found += sum(element & bias == bias for element in layout.paced(batch, budget))
        field, zero = layout.full << shift, layout.half << shift
        most = zero + (self._ceilings.get(shift, layout.half) << shift)
        every = layout.paced(self._elements + self._fresh, budget)
        if row in layout.shortfalls:
            every = [layout.shifted(element, row) for element in every]
            self._known |= layout.full << layout.shortfalls[row]
        self._elements, self._fresh = [element - zero for element in every if zero <= element & field <= most], []
        self._bias -= zero
        self._known |= field
        self._waiting.remove(row)

    def _leap(self, row: int) -> bool:
        """Impose a row at a stroke if one element alone is positive on it, and is needed thousands of times over.

        Completion would add those copies one by one. Here each negative element takes at once all that it is sure to
        need; the basis of the small row that remains gives candidates, of which the least are kept.
        """
        layout, budget, (fewest, _) = self._layout, self._budget, self._context.plan.leap.range("copies")
        if layout.half < fewest:  # then no value is that large
            return False
        if row in layout.shortfalls:  # then every number of copies on the way is in the basis
            return False
        shift = layout.row_shift(row)
        values = [(e >> shift & layout.full) - layout.half for e in layout.paced(self._elements, budget)]
        step = max(values)
        if sum(value > 0 for value in values) != 1 or min(values) > -int(fewest) * step:
            return False
        with running(self._context, self._context.plan.leap):
            self._keep_least(self._filled(values, step), row)
        return True

    def _filled(self, values: list[int], step: int) -> list[Vector]:
        """Polymers that generate the basis, where each element has these values on the row, and one has `step`."""
        layout, budget = self._layout, self._budget
        polymers = Packed(layout, self._elements).vectors(budget)
        filler = polymers[values.index(step)]
        candidates, parts, remainders = [], [filler], {0: step}
        for polymer, value in layout.paced(list(zip(polymers, values, strict=True)), budget):
            if value <= 0:
                copies, remainder = divmod(-value, step)
                filled = combine([(polymer, 1), (filler, copies)])
                if remainder:
                    remainders[len(parts)] = -remainder
                    parts.append(filled)
                else:
                    candidates.append(filled)
        rows = (vector(remainders),) if len(parts) > 1 else ()
        for mix in hilbert(System((None,) * len(parts), rows), self._context, caps=Caps(self._caps.size)):
            budget.check()
            candidates.append(combine((parts[i], n) for i, n in mix))
        return candidates

    def _keep_least(self, candidates: list[Vector], row: int) -> None:
        """Make the basis, with `row` imposed, from polymers that generate it."""
        budget = self._budget
        small = [p for p in self._layout.paced(candidates, budget) if self._caps.covers(Caps(size(p), len(p)))]
        self._waiting.remove(row)
        self._lay_out(small, self._layout.width)
        layout, known = self._layout, self._known
        unsifted, self._elements = self._elements, []
        caps = [(shift, cap) for shift, cap in self._ceilings.items() if known >> shift & 1]
        for element in layout.ordered(unsifted, budget):
            budget.check()
            guarded = element & known | layout.guards
            if all(element >> shift & layout.full <= cap for shift, cap in caps) and not any(
                (guarded - (kept & known)) & layout.guards == layout.guards
                for kept in layout.paced(self._elements, budget)
            ):
                self._elements.append(element)
