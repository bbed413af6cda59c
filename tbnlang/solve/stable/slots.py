"""The integer program of Haley and Doty: a slot for every polymer that there could be."""

from collections import Counter
from contextlib import closing
from itertools import pairwise

from tbnlang.model import TbnError, limits
from tbnlang.runtime.budget import Budget
from tbnlang.solve import integer
from tbnlang.solve.colgen.shape import Shape
from tbnlang.solve.context import Context
from tbnlang.solve.problem import Problem
from tbnlang.solve.program import Program, Terms
from tbnlang.solve.stable.search import Stream
from tbnlang.solve.system import Partial


def variables(problem: Problem) -> int:
    return problem.most_polymers * len(problem.box)


class SlotProgram:
    """The program of Haley and Doty (2021), which minimises the cost.

    `P2_5` is the fifth monomer in the second slot.
    """

    def __init__(self, problem: Problem, budget: Budget) -> None:
        if variables(problem) > limits.SLOT_VARIABLES:
            raise TbnError(
                f"the slots program would have {variables(problem):,} variables, "
                f"past the limit of {limits.SLOT_VARIABLES:,}",
                "it grows with the counts; the default method does not",
            )
        system, self._budget = problem.system, budget
        self.program = program = Program(kind="symmetric")
        plain = not (problem.idle or problem.sides)
        largest = sum(problem.box)
        if plain:  # all limiting monomers, and one monomer for each of their limiting sites
            largest = min(largest, sum(system.finite[m] for m in system.limiting) + sum(system.demand))
        self._slots: list[Shape] = []
        for j in range(1, problem.most_polymers + 1):
            budget.check()
            exists = program.variable(1, label=f"U{j}")
            slot = Shape(problem, program, exists, problem.box, f"P{j}")
            program.require([*slot.size, (exists, -largest)], high=0)
            if plain:  # a polymer with no limiting monomer could fall apart at no loss
                program.require([*((slot.copies[m], 1) for m in sorted(system.limiting)), (exists, -1)], low=0)
            self._slots.append(slot)
        free = {
            single: program.variable(system.finite[single[0][0]], label=f"F{single[0][0] + 1}")
            for single in problem.singles
        }
        for m, count in system.finite.items():
            left = [(free[((m, 1),)], 1)] if ((m, 1),) in free else []
            program.require([*((slot.copies[m], 1) for slot in self._slots), *left], count, count)
        for side in problem.sides:
            bound = [term for slot in self._slots for term in slot.worth(side)]
            program.require([*bound, *((v, problem.worth(side, single)) for single, v in free.items())], low=side.least)
        self.cost: Terms = [term for slot in self._slots for term in slot.cost]
        self.cost += [(variable, problem.system.cost(single)) for single, variable in free.items()]
        program.objective = self.cost

    def sort_slots(self) -> None:
        """Put the slots in falling lexicographic order, so that a configuration is one solution and not many."""
        program = self.program
        for first, second in pairwise(self._slots):
            self._budget.check()
            tied = program.variable(1, 1)
            for x, y in zip(first.copies, second.copies, strict=True):
                most, still_tied = program.bounds[x][1], program.variable(1)
                program.require([(tied, 1), (still_tied, -1)], low=0)
                program.require([(x, 1), (y, -1), (still_tied, most)], high=most)
                program.require([(x, 1), (y, -1), (still_tied, 1), (tied, -1 - most)], low=-most)
                tied = still_tied

    def read(self, values: list[int]) -> Partial:
        return tuple(sorted(Counter(filter(None, (slot.read(values) for slot in self._slots))).items()))


class Slots:
    """A search by the slot program. One solve finds the optimum, and another lists the solutions."""

    def __init__(self, problem: Problem, context: Context) -> None:
        self._problem, self._context = problem, context
        self.bound = 0
        self.witness: Partial | None = None

    def lowest(self, ceiling: int | None = None) -> int | None:
        slots = SlotProgram(self._problem, self._context.budget)
        if ceiling is not None:
            slots.program.require(slots.cost, high=ceiling)
        if not (self._context.backend.finds_symmetry and slots.program.is_modest()):
            slots.sort_slots()

        def keep(values: list[int]) -> None:
            slots.program.verify(values)
            self.witness = slots.read(values)

        values = integer.solve(slots.program, self._context, keep)
        if values is None:
            return None
        self.witness = slots.read(values)
        self.bound = self._problem.verified_cost(self.witness)
        return self.bound

    def at(self, cost: int) -> Stream:
        if self.witness is not None and self._problem.verified_cost(self.witness) == cost:
            yield self.witness
        yield from self._solutions(cost)

    def count(self, cost: int) -> int:
        return sum(1 for _ in self._solutions(cost))

    def _solutions(self, cost: int) -> Stream:
        slots = SlotProgram(self._problem, self._context.budget)
        slots.sort_slots()
        slots.program.require(slots.cost, cost, cost)
        slots.program.objective = None
        with closing(integer.solutions(slots.program, self._context)) as solutions:
            yield from map(slots.read, solutions)
