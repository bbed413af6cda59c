"""A back end without OR-tools: SciPy for linear programs, and the exact solver for integer ones."""

import math

import numpy as np
from scipy.optimize import linprog

from tbnlang.model import SolverError
from tbnlang.solve.backends import Backend, clarabel, lenstra


class Linear:
    """Each row's sum is one more variable, within that row's ends."""

    def __init__(self, rows):
        self.rows, self.columns, self.costs, self.bounds = list(rows), [], [], []

    def add(self, entries, cost, most=math.inf):
        self.columns.append(dict(entries))
        self.costs.append(cost)
        self.bounds.append((0, most))
        return len(self.columns) - 1

    def charge(self, column, cost):
        self.costs[column] = cost

    def solve(self, budget):
        budget.check()
        if not (count := len(self.rows)):
            return []
        matrix = np.hstack([[[column.get(r, 0) for column in self.columns] for r in range(count)], -np.eye(count)])
        self.solved = linprog(self.costs + [0] * count, A_eq=matrix, b_eq=[0] * count, bounds=self.bounds + self.rows)
        if not self.solved.success:
            raise SolverError(self.solved.message)
        return self.solved.eqlin.marginals.tolist()

    def value(self, column):
        return float(self.solved.x[column])


def solutions(program, budget):
    yield from (values for values in lenstra.search(program, budget.check) if values is not None)


def optimum(program, budget, on_solution):
    best = None
    for best in solutions(program, budget):
        if on_solution:
            on_solution(best)
        if program.objective is None:
            break
    return best


SECOND = Backend(Linear, optimum, solutions, clarabel.centre)
