"""`concentration(…)`: the amount of one polymer, or a dye's signal, as a value that keeps its error."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from decimal import Decimal
from fractions import Fraction
from functools import cache, partial
from typing import TYPE_CHECKING

from tbnlang.evaluation.estimates import Estimate, Unknown, combine
from tbnlang.evaluation.options import Options
from tbnlang.evaluation.values import Concentration, Value
from tbnlang.layout.notation import caps_text, cut_text
from tbnlang.model import INF, Network, Polymer, TbnError
from tbnlang.model.traces import WIDE, settled_digits, tolerance
from tbnlang.queries.dyes import signal_of
from tbnlang.queries.kind import Function, Question, network_in
from tbnlang.queries.kinetics import RATES, start_of
from tbnlang.queries.strengths import association_in, bonds_in, ignored
from tbnlang.queries.timing import Courses
from tbnlang.runtime.budget import Stopped
from tbnlang.solve.basis import Bases
from tbnlang.solve.context import Context
from tbnlang.solve.system import Caps

if TYPE_CHECKING:
    from tbnlang.solve.equilibrium import Signal, Solved, Tube
    from tbnlang.solve.mixture import Mixture

TOO_DENSE = "the tube is so dense that polymers would grow without end; only those that cannot split are counted"
_OF_ENERGIES = ("bond", "temperature", "penalty_g", "penalty_h", "pairings", "unit", "digits")
TUBE_OPTIONS, TIME_OPTIONS = (*_OF_ENERGIES, "max_size", "max_types"), (*_OF_ENERGIES, *RATES)


def mixture_of(network: Network, options: Options) -> Mixture:
    from tbnlang.solve.mixture import Mixture

    (penalty, given_back), caps = association_in(options), Caps(options.max_size, options.max_types)
    celsius, bonds = float(options.temperature), bonds_in(network, options)
    return Mixture(network, celsius, penalty, options.unit, options.engine, caps, bonds, given_back, options.pairings)


def tube_of(network: Network, options: Options, bases: Bases) -> Tube:
    from tbnlang.solve.equilibrium import Tube

    return Tube(mixture_of(network, options), bases, options.digits)


class Estimates:
    """The concentrations of one statement. Each is one Unknown however often it is used, so that it cancels exactly.

    A question's memo has it under this class.
    """

    def __init__(self, tube: Tube, context: Context, notes: list[str]) -> None:
        self.tube, self.context, self._notes = tube, context, notes
        self._unknowns: dict[Hashable, Unknown] = {}

    def of(self, solved: Solved, row: int, digits: int) -> Estimate:
        return self._sum(solved, digits, Fraction(0), {row: Fraction(1)})

    def _sum(self, solved: Solved, digits: int, constant: Fraction, factors: dict[int, Fraction]) -> Estimate:
        """A constant plus multiples of the concentrations in these rows."""

        def rewrite(row: int) -> Estimate | None:
            found = solved.conservation(row, self.context.budget)
            return None if found is None else self._sum(solved, digits, *found)

        terms = {}
        for row, factor in factors.items():
            self.context.check()
            if solved.logs[row] > -INF:
                figures = solved.logs[row], solved.errors[row], -INF
                terms[self._unknown((solved, row), *figures, partial(rewrite, row), digits)] = factor
        return Estimate.of(constant, terms, self._notes)

    def signal(self, signal: Signal, solved: Solved, left_out: float, digits: int) -> Estimate:
        """`left_out` is the logarithm of the most that the polymers of the solution lack."""
        found = signal.over(solved, self.context.budget)

        def rewrite() -> Estimate:
            copies = dict(zip(found.rows.tolist(), map(Fraction, found.copies.tolist()), strict=True))
            rest = self._alone(self._unknown((solved, signal, left_out), -INF, 0, left_out, lambda: None, digits))
            summed = self._sum(solved, digits, Fraction(0), copies).rewritten()
            return combine([(summed, Fraction(1)), (rest, Fraction(1))], self._notes)

        return self._alone(self._unknown((solved, signal), found.log, found.error, left_out, rewrite, digits))

    def _alone(self, unknown: Unknown) -> Estimate:
        return Estimate.of(Fraction(0), {unknown: Fraction(1)} if unknown.middle else {}, self._notes)

    def _unknown(
        self, key: Hashable, log: float, error: float, more: float, rewrite: Callable[[], Estimate | None], digits: int
    ) -> Unknown:
        """From the logarithms of a number, of the factor by which it may be off, and of how much `more` it may be."""
        if (key, digits) not in self._unknowns:
            middle, half = WIDE.exp(Decimal(log)), WIDE.divide(WIDE.exp(Decimal(more)), 2)
            off = WIDE.multiply(middle, WIDE.subtract(WIDE.exp(Decimal(error)), 1))
            self._unknowns[key, digits] = Unknown(WIDE.add(middle, half), WIDE.add(off, half), cache(rewrite), digits)
        return self._unknowns[key, digits]


def _concentration(question: Question) -> Value:
    molar = (_at_a_time if question.arguments[-1].label == "after" else _at_equilibrium)(question)
    question.show(molar.in_unit(question.options.unit))
    return Concentration(molar)


def _at_a_time(question: Question) -> Estimate:
    if Courses not in question.memo:
        if question.stopped:
            raise Stopped(question.stopped)
        network, options = _network(question), question.options
        recipe = start_of(question.evaluator.state, network)
        question.memo[Courses] = Courses(mixture_of(network, options), recipe, options.digits)
    courses: Courses = question.memo[Courses]
    return courses.concentration(question)


def _at_equilibrium(question: Question) -> Estimate:
    node, *where = (argument.value for argument in question.arguments)
    polymer = question.evaluator.polymer([node], named_first=True)
    if Estimates not in question.memo:
        if question.stopped:
            raise Stopped(question.stopped)
        question.memo[Estimates] = _estimates(question)
    amounts: Estimates = question.memo[Estimates]
    amounts.context = question.context
    solved, molar = (_of_a_signal if where else _of_a_polymer)(question, amounts, polymer)
    if solved.too_dense:
        question.notes.append(TOO_DENSE)
    return molar


def _network(question: Question) -> Network:
    network = network_in("concentrations", question.evaluator.state.network, question.options)
    if unused := ignored(network, question.options, TUBE_OPTIONS):
        question.notes.append(f"`concentration` uses bonds only, so it ignores {unused}")
    return network


def _estimates(question: Question) -> Estimates:
    options, network = question.options, _network(question)
    if caps := caps_text(options.max_size, options.max_types):
        question.notes.append(cut_text(caps))
    return Estimates(tube_of(network, options, question.bases), question.context, question.notes)


def _of_a_polymer(question: Question, amounts: Estimates, polymer: Polymer) -> tuple[Solved, Estimate]:
    from tbnlang.solve.equilibrium import Wanted

    tube, budget, filters = amounts.tube, question.context.budget, [(polymer, True)]
    if question.stopped:
        if known := tube.so_far:
            for row in known[0].matching(filters, budget).tolist():
                if digits := settled_digits(known[0].errors[row], tube.digits):
                    return known[0], amounts.of(known[0], row, digits)
        raise Stopped(question.stopped)
    solved, _ = tube.solve(Wanted(filters), question.context)
    if not len(rows := solved.matching(filters, budget)):
        if tube.mixture.origin:  # the other side of a site has become the limiting one
            return solved, Estimate.of(Fraction(0), {}, question.notes)
        listing = "basis unsaturated" if tube.mixture.bonds else "basis"
        raise question.arguments[0].value.span.error(
            "this is not a basis polymer, so it has no concentration", f"`{listing}` lists those that are"
        )
    if solved.errors[row := int(rows[0])] > tolerance(tube.digits):
        raise _not_converged()
    return solved, amounts.of(solved, row, tube.digits)


def _of_a_signal(question: Question, amounts: Estimates, dyed: Polymer) -> tuple[Solved, Estimate]:
    from tbnlang.solve.equilibrium import Wanted

    tube, signal = amounts.tube, signal_of(question, dyed)
    if question.stopped:
        if known := tube.signal_so_far(signal):
            for digits in range(tube.digits, 0, -1):
                if (molar := amounts.signal(signal, *known, digits)).settled:
                    return known[0], molar
        raise Stopped(question.stopped)
    solved, left_out = tube.solve(Wanted(signal=signal), question.context)
    molar = amounts.signal(signal, solved, left_out, tube.digits)
    if not molar.error.is_finite() or (left_out == -INF and not molar.settled):
        raise _not_converged()
    return solved, molar


def _not_converged() -> TbnError:
    return TbnError("the concentrations did not converge, so this cannot be decided", "`equilibrium` shows more")


_FORMS = "{G, H}", "M, where CONDITION", "{G, H}, after = TIME", "M, where CONDITION, after = TIME"
CONCENTRATION = Function(tuple(f"concentration({form})" for form in _FORMS), _concentration)
