"""Integer programs by branching and learning. Floating point only advises: every step of a proof is in integers."""

import math
from collections.abc import Callable, Generator, Iterator, Sequence
from heapq import heapify, heappop, heappush

from tbnlang.runtime.budget import Budget
from tbnlang.runtime.route import GaveUp
from tbnlang.solve.backends.cuts import Adviser
from tbnlang.solve.backends.propagation import Literal, Propagator, opposite
from tbnlang.solve.program import OnSolution, Program, Values, evaluate, gather, scaled

NewAdviser = Callable[[Program], Adviser]

_WORK_A_UNIT = 3_000_000  # of patience: about a second
_WHOLE = 1e-6  # a value this near a whole number is one, to a solver's tolerance
_FADING = 1.05  # each conflict counts this much more than the last in the choice of a variable
_RESTART = 64  # conflicts, times Luby's sequence, before the search goes back as far as it may
_CLAUSES = 1_000  # at first; more make each step slower than the steps that they save
_LOGIC_SHARE = 8  # a `logical` program spends this part of its work on a relaxation, which only now and then decides it
_EARNING = 10  # solutions earn a listing its allowance again: at that pace it is still ahead of CP-SAT
_FREE_WIDTH = 16  # a wider range is halved, and not tried from its end


class _Cdcl:
    """Conflict-driven clause learning (Marques-Silva and Sakallah, 1999), with lazy clauses from linear rows.

    A listing never leaves a branch that has had a solution until it is done with it. So nothing comes twice. Each
    variable is first tried at its value in `near`. Without an adviser, no linear program is solved.
    """

    def __init__(self, program: Program, budget: Budget, adviser: NewAdviser | None, near: Sequence[int] = ()) -> None:
        self._program, self._budget, self._new_adviser = program, budget, adviser
        self._adviser: Adviser | None = None
        self.known = known = Propagator(program.bounds)
        for row in program.rows:
            budget.check()
            if row.high is not None:
                known.require(row.terms, row.high)
            if row.low is not None:
                known.require(scaled(row.terms, -1), -row.low)
        self._objective = gather(program.objective or [])
        self._ceiling = known.require(self._objective, program.span(self._objective)[1])
        self._point: list[float] | None = None  # the last optimum of the relaxation
        self._turned: list[int] = []  # the levels whose decision is the opposite of one that is done with
        self._phases = list(near) or [min(max(0, low), high) for low, high in program.bounds]
        self._activity, self._gain = [0.0] * len(program.bounds), 1.0
        self._queue = [(0.0, variable) for variable in range(len(program.bounds))]
        self._conflicts, self._advised, self._most_clauses = 0, 0, _CLAUSES
        self._luby, self._next_restart = (1, 1), _RESTART

    def solutions(self, improving: bool, most_work: float = math.inf) -> Iterator[Values]:
        """All of them, or else ever better ones. Each that is listed earns some more work."""
        known, last_work = self.known, most_work
        if any(low > high for low, high in self._program.bounds):
            return
        while True:
            self._budget.check()
            if known.work > last_work:
                raise GaveUp("its patience ran out")
            if (conflict := known.propagate()) is None and self._wants_advice():
                before = len(known.trail)
                if (conflict := self._consult()) is None and len(known.trail) > before:
                    continue
            if conflict is not None:
                if not self._recover(conflict):
                    return
            elif improving and (values := self._rounded()) is not None:
                yield values
                self._outdo(values)
            elif (bound := self._choice()) is not None:
                known.decide(bound)
            else:
                yield (values := known.least[::2])
                if improving:
                    self._outdo(values)
                elif self._turn():
                    last_work += most_work / _EARNING
                else:
                    return

    def _outdo(self, values: Values) -> None:
        self._backjump(0)
        self.known.tighten(self._ceiling, evaluate(self._objective, values) - 1)
        self._phases, self._point = values.copy(), None

    def _wants_advice(self) -> bool:
        least = self.known.least
        if self._new_adviser is None or not sum(least):  # at 0, every variable is fixed
            return False
        if self._program.kind == "logical":
            return self._conflicts >= _RESTART and self._advised * _LOGIC_SHARE < self.known.work
        return self._point is None or any(
            not low - _WHOLE <= value <= _WHOLE - high
            for value, low, high in zip(self._point, least[::2], least[1::2], strict=True)
        )

    def _consult(self) -> list[int] | None:
        assert self._new_adviser is not None
        self._adviser = self._adviser or self._new_adviser(self._program)
        point, row = self._adviser.advise(self.known.least, self._ceiling.most, self._budget)
        self._point = None if self._program.kind == "logical" else point
        self._advised += self._adviser.cost
        self.known.work += self._adviser.cost
        return None if row is None else self.known.apply(row)

    def _rounded(self) -> Values | None:
        """The optimum of the relaxation, if it is a better solution."""
        if self._point is None or any(abs(value - round(value)) > _WHOLE for value in self._point):
            return None
        values = list(map(round, self._point))
        better = evaluate(self._objective, values) <= self._ceiling.most
        return values if better and self._program.allows(values) else None

    def _choice(self) -> Literal | None:
        least, activity = self.known.least, self._activity
        if self._point is not None:
            doubts = (
                (activity[v], doubt, v)
                for v, value in enumerate(self._point)
                if (doubt := abs(value - round(value))) > _WHOLE and least[2 * v] < value < -least[2 * v + 1]
            )
            if doubtful := max(doubts, default=None):
                value = self._point[v := doubtful[2]]
                return (2 * v, round(value)) if round(value) > value else (2 * v + 1, -round(value))
            for v, value in enumerate(self._point):  # once these are raised, the rows leave little else
                if least[2 * v] < round(value) <= -least[2 * v + 1]:
                    return 2 * v, round(value)
        while self._queue:
            low, high = least[2 * (v := self._queue[0][1])], -least[2 * v + 1]
            if low == high:
                heappop(self._queue)
                continue
            phase = self._phases[v] if self._point is None else round(self._point[v])
            if self._point is None and high - low > _FREE_WIDTH and not low <= phase <= high:
                return 2 * v + 1, -((low + high) // 2)
            return (2 * v, min(phase, high)) if phase > low else (2 * v + 1, -low)
        return None

    def _recover(self, conflict: list[int]) -> bool:
        """False if nothing is left to search."""
        known, floor = self.known, self._turned[-1] if self._turned else 0
        self._backjump(level := known.trail[max(conflict)].level if conflict else 0)
        if level <= floor:
            return self._turn()
        clause, level, met = known.analyse(conflict)
        self._bump(met)
        self._backjump(max(level, floor))
        known.learn(clause)
        self._conflicts += 1
        if self._conflicts >= self._next_restart:
            run, length = self._luby
            self._luby = (run + 1, 1) if run & -run == length else (run, 2 * length)
            self._next_restart += _RESTART * self._luby[1]
            self._backjump(floor)
        if len(known.clauses) > self._most_clauses:
            known.forget()
            self._most_clauses += _CLAUSES // 20
        return True

    def _turn(self) -> bool:
        """From a branch that is done with to the nearest one that is not, if there is any."""
        known, level = self.known, len(self.known.levels)
        while self._turned and self._turned[-1] >= level:
            level -= self._turned.pop() == level
        if not level:
            return False
        decision = self._backjump(level - 1)
        assert decision is not None
        known.decide(opposite(decision))
        self._turned.append(level)
        return True

    def _backjump(self, level: int) -> Literal | None:
        """Gives the first decision that it takes back."""
        least = self.known.least
        if level < len(self.known.levels):
            for raised in self.known.trail[self.known.levels[level] :]:
                if least[view := raised.view & ~1] == -least[view + 1]:
                    self._phases[view >> 1] = least[view]
        undone = self.known.backjump(level)
        for v in {raised.view >> 1 for raised in undone}:
            heappush(self._queue, (-self._activity[v], v))
        if len(self._queue) > 4 * len(self._activity):
            self._requeue()
        return (undone[0].view, undone[0].after) if undone else None

    def _bump(self, variables: set[int]) -> None:
        for v in variables:
            self._activity[v] += self._gain
        self._gain *= _FADING
        if self._gain > 1e100:  # well short of overflow
            self._activity, self._gain = [each / self._gain for each in self._activity], 1.0
            self._requeue()

    def _requeue(self) -> None:
        self._queue = [(-activity, v) for v, activity in enumerate(self._activity)]
        heapify(self._queue)


def optimum(adviser: NewAdviser, program: Program, budget: Budget, on_solution: OnSolution | None) -> Values | None:
    best, most_work = None, math.inf if program.patience is None else program.patience * _WORK_A_UNIT
    for best in _Cdcl(program, budget, adviser).solutions(True, most_work):
        if on_solution is not None:
            on_solution(best)
    return best


def solutions(adviser: NewAdviser, program: Program, budget: Budget) -> Generator[Values, None, None]:
    yield from _Cdcl(program, budget, adviser).solutions(False)


def solutions_near(point: Sequence[int], program: Program, budget: Budget, most_work: int) -> Iterator[Values]:
    """All solutions, from those near a point on, by propagation and learning alone. It gives up past `most_work`."""
    return _Cdcl(program, budget, None, point).solutions(False, most_work)
