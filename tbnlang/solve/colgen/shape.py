"""One unknown polymer as variables of a Program: a slot, or the answer to a pricing problem."""

from tbnlang.solve.problem import Problem, SideConstraint, Ways
from tbnlang.solve.program import Program, Terms, scaled
from tbnlang.solve.system import Vector, size


class Shape:
    """One unknown polymer in a program. It has two or more monomers. Its monomers fix all its other variables."""

    def __init__(self, problem: Problem, program: Program, exists: int, box: tuple[int, ...], label: str = "") -> None:
        """With `exists` at 0, the polymer is empty and worth nothing."""
        self._program = program
        self.copies = [program.variable(most, label=label and f"{label}_{m + 1}") for m, most in enumerate(box)]
        self.exists: Terms = [(exists, 1)]
        self.size: Terms = [(variable, 1) for variable in self.copies]
        self.merges: Terms = [*self.size, (exists, -1)]
        self._penalty: Terms = []
        self._holding: dict[Vector, int] = {}
        self._equal: dict[Vector, int] = {}
        self._failing: dict[Ways, int] = {}
        program.require([*self.size, (exists, -2)], low=0)
        for r, row in enumerate(problem.system.rows):
            exposed = [(self.copies[m], n) for m, n in row]
            if r in problem.system.breakable:
                self._penalty.append((program.positive_part(scaled(exposed, -1)), problem.system.breakable[r]))
            else:
                program.require(exposed, low=0)
        self.cost = scaled(self.merges, problem.system.per_merge) + self._penalty

    def worth(self, side: SideConstraint) -> Terms:
        return [
            *scaled(self.exists, side.each),
            *scaled(self.merges, side.per_merge),
            *scaled(self._penalty, side.per_penalty),
            *((self._equals(polymer), n) for polymer, n in side.if_equal if size(polymer) > 1),
            *((self._holds(polymer), n) for polymer, n in side.if_holding),
            *((self._fails(ways), n) for ways, n in side.if_failing),
        ]

    def _fails(self, ways: Ways) -> int:
        if ways not in self._failing:
            indicator, met = self._program.indicator, []
            for way in ways:
                rows = [(indicator([(self.copies[m], n) for m, n in row], 0), 1) for row in way]
                met.append((indicator(rows, len(rows)), -1))
            self._failing[ways] = indicator(met, 0)
        return self._failing[ways]

    def _holds(self, polymer: Vector) -> int:
        if polymer not in self._holding:
            flags = [(self._program.indicator([(self.copies[m], 1)], n), 1) for m, n in polymer]
            self._holding[polymer] = self._program.indicator(flags, len(flags))
        return self._holding[polymer]

    def _equals(self, polymer: Vector) -> int:
        if polymer not in self._equal:
            larger = self._program.indicator(self.size, size(polymer) + 1)
            self._equal[polymer] = self._program.indicator([(self._holds(polymer), 1), (larger, -1)], 1)
        return self._equal[polymer]

    def read(self, values: list[int]) -> Vector:
        return tuple((m, values[variable]) for m, variable in enumerate(self.copies) if values[variable])
