"""Imposing one row on a basis.

Say that g reduces s if it has no more of any monomer, exposes no more of any row imposed before, and has a value on
this row between 0 and that of s. Every new element that nothing reduces is the sum of two such elements, one positive
on this row and one negative. A sum that can be reduced at all is reduced by something of at most half its size, so
once everything up to some size is known, sums of up to twice that size are judged for good.

A row that can break keeps its negative elements too. From then on it is two fields, what is exposed and what is short,
so "no more" means the same sign and no more. A sum that has both is no polymer's own form, and is dropped.
"""

from bisect import insort
from collections.abc import Iterator, Mapping

from tbnlang.runtime.budget import Budget
from tbnlang.solve.basis.packing import Layout, TooNarrow
from tbnlang.solve.basis.sieve import Effort, Sieve
from tbnlang.solve.system import Caps

_FEW = 16  # new summands are inserted sooner than the whole list is sorted


class CompletionStep:
    """One step of the completion. `known` masks the monomers and the rows imposed before; `bias` is on the rest.

    The two spare fields of a summand hold peak + value and peak − value, and those of a reducer hold what a sum has
    to reach there. That makes "g reduces s" the plain g ≤ s in every field, which is all that a sieve has to know.
    """

    def __init__(self, layout: Layout, budget: Budget, effort: Effort, row: int, known: int, bias: int) -> None:
        shift, self._can_break = layout.row_shift(row), row in layout.shortfalls
        self._layout, self._budget, self._effort = layout, budget, effort
        self._shift, self._known, self._bias = shift, known, bias
        self._field, self._zero = layout.full << shift, layout.half << shift
        self._positive: list[int] = []
        self._negative: list[int] = []
        self._neutral: list[int] = []
        self._peak = 0

    def additions(self, elements: list[int], ceilings: Mapping[int, int], caps: Caps) -> Iterator[list[int]]:
        """Batches of the elements that the basis gains. `ceilings` holds bounds on fields, by their shifts."""
        layout, field, zero, max_size = self._layout, self._field, self._zero, caps.size
        active = [element for element in layout.paced(elements, self._budget) if element & field != zero]
        marks = {element & field for element in layout.paced(active, self._budget)}
        if not marks or not min(marks) < zero < max(marks):
            return
        self._peak = max(max(marks) - zero, zero - min(marks)) >> self._shift
        used = self._enlist(active)
        unused = self._known ^ used  # every sum is 0 there, so an element that is not can reduce none
        self._neutral = [e for e in layout.paced(elements, self._budget) if e & field == zero and not e & unused]
        # A bound is one more reducer: the least that passes it.
        bounds = [(n + 1) << at for at, n in ceilings.items() if 0 < n + 1 < 2 * layout.half and used >> at & 1]
        both_signs = ((1 << at) + (1 << layout.row_shift(r)) for r, at in layout.shortfalls.items())
        bounds += [both for both in both_signs if used & both == both]
        positive, negative, sizes = self._positive, self._negative, layout.size_shift
        low = (positive[0] >> sizes) + (negative[0] >> sizes) - 1
        reducers, reached = bounds, 0
        while low < (positive[-1] >> sizes) + (negative[-1] >> sizes) and (max_size is None or low < max_size):
            high = 2 * low + 1 if max_size is None else min(2 * low + 1, max_size)
            reducers, reached = reducers + self._reducers(reached, high // 2), high // 2
            sieve = Sieve(layout, self._budget, self._effort, reducers, low, high)
            seen: set[int] = set()
            sums = sieve.sums(positive, negative)
            while sums:
                if caps.types is not None:
                    sums = [s for s in layout.paced(sums, self._budget) if layout.types(s) <= caps.types]
                up, down, gained = self._take(sums, seen)
                yield gained
                sums = sieve.sums(up, negative)
                self._merge(positive, up)
                sums += sieve.sums(positive, down)
                self._merge(negative, down)
            low = high

    def _enlist(self, active: list[int]) -> int:
        """Make summands of the elements that are not 0 on the row, and give a mask of the known fields they use."""
        layout, shift, peak = self._layout, self._shift, self._peak
        if 3 * peak >= 2 * layout.half:  # a sum of two spare fields has to stay below the guard
            raise TooNarrow
        used = 0
        for element in layout.paced(layout.ordered(active, self._budget), self._budget):
            used |= element
            value = ((element & self._field) >> shift) - layout.half
            summand = element + (peak + value + ((peak - value) << layout.bits))
            (self._positive if value > 0 else self._negative).append(summand)
        return layout.support(used & self._known)

    def _reducers(self, above: int, most: int) -> list[int]:
        """Everything in a range of sizes, smallest first, as small reducers rule out the most."""
        layout, budget, peak = self._layout, self._budget, self._peak
        least, past = ((size + 1) << layout.size_shift for size in (above, most))
        keep = self._known | ~layout.body
        reducers = [element & keep for element in layout.paced(self._neutral, budget) if least <= element < past]
        for summands, at in ((self._positive, 0), (self._negative, layout.bits)):
            mask, lift = keep | layout.full << at, peak << at
            within = summands[layout.count_up_to(summands, above) : layout.count_up_to(summands, most)]
            reducers += [(summand & mask) + lift for summand in layout.paced(within, budget)]
        return layout.ordered(reducers, budget)

    def _take(self, sums: list[int], seen: set[int]) -> tuple[list[int], list[int], list[int]]:
        """Of the sums not seen before: the positive and the negative as summands, and what the basis gains."""
        layout, budget, field, zero = self._layout, self._budget, self._field, self._zero
        surplus = self._bias + self._peak + (self._peak << layout.bits)
        overflow = layout.guards | self._known & layout.guards >> 1
        plain = -1 << layout.row_shift(0)
        up, down, gained = [], [], []
        for total in layout.paced(sums, budget):
            if total in seen:
                continue
            seen.add(total)
            summand = total - surplus
            if summand & overflow:
                raise TooNarrow
            mark = summand & field
            if mark < zero:
                down.append(summand)
                gained += [summand & plain] * self._can_break
                continue
            gained.append(summand & plain)
            if mark > zero:
                up.append(summand)
            else:
                self._neutral.append(gained[-1])
        return layout.ordered(up, budget), layout.ordered(down, budget), gained

    def _merge(self, summands: list[int], more: list[int]) -> None:
        if len(more) > _FEW:
            summands[:] = self._layout.ordered(summands + more, self._budget)
        else:
            for summand in more:
                insort(summands, summand, key=self._layout.body.__xor__)
