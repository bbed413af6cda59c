"""The work of `vary`: a one-at-a-time sensitivity analysis, and Monte Carlo sampling, over warm-started tubes."""

import random
import statistics
from collections.abc import Iterator, Mapping
from dataclasses import replace
from decimal import Decimal, localcontext
from fractions import Fraction
from typing import Any

from tbnlang.evaluation.estimates import Estimate, Unknown, combine
from tbnlang.evaluation.evaluator import Evaluator
from tbnlang.evaluation.values import Concentration, Value, as_number, describe
from tbnlang.layout.notation import list_text
from tbnlang.model import Site, TbnError, name_key
from tbnlang.model.studies import BOND_STEP, Effect, Spread, Variation
from tbnlang.model.traces import WIDE
from tbnlang.model.units import MOLAR
from tbnlang.queries.concentration import CONCENTRATION, Estimates, tube_of
from tbnlang.queries.kind import Asked, Question
from tbnlang.queries.pipetting import Errors, poured, started, stocks
from tbnlang.queries.timing import Courses
from tbnlang.runtime.budget import Stopped
from tbnlang.runtime.progress import Progress
from tbnlang.solve.context import Context
from tbnlang.syntax import nodes as ast

_SAMPLE_DIGITS = 2  # a percentile of some hundred samples would differ in its second digit with another seed
_SEED, _GRAIN = 0, 10**9
_NEEDED = "`vary` takes a value that comes from `concentration(…)`"
Change = tuple[Effect, list[tuple[Errors, Mapping[str, Fraction]]]]  # what differs at its low and its high end
_ANYTHING = Decimal("-inf"), Decimal("inf")


class Sensitivity:
    """One run of `vary`. If it is stopped, it answers with the effects and the samples that it has."""

    def __init__(self, asked: Asked[Variation], context: Context) -> None:
        assert asked.request.quantity is not None
        self._asked, self._node, self._options = asked, asked.request.quantity, asked.options
        self._progress, self._context = context.progress, replace(context, progress=Progress())
        self._stocks, self._share = stocks(asked), asked.request.percent / 100
        self._tube = tube_of(asked.network, asked.options, asked.occasion.bases)
        calls = [node for node in ast.below([self._node]) if isinstance(node, ast.Call)]
        timed = {any(a.label == "after" for a in c.arguments) for c in calls if c.function.lower() == "concentration"}
        self._recipe, self._at_equilibrium = started(asked, self._stocks) if True in timed else None, False in timed
        self._digits = asked.options.digits  # that all the values have
        self._courses: Courses | None = None  # of the tube as it is declared
        self._notes: list[str] = []
        self._unit: str | None = None
        self._value: Estimate | None = None
        self._effects: list[tuple[Decimal, Effect]] = []
        self._samples: list[tuple[Decimal, Decimal]] = []  # the bounds of each

    def answer(self) -> Variation:
        asked, changes, stopped = self._asked, self._changes(), None
        try:
            with asked.occasion.evaluator.steps.under(self._context.budget):
                self._progress.phase = "solving the tube as it is declared"
                self._value = self._evaluate(self._memo([], {}, self._options.digits))
                self._one_at_a_time(changes, self._value)
                self._sample()
        except Stopped as stop:
            stopped = stop.reason
        for note in dict.fromkeys([*self._notes, *self._kept()]):
            asked.warn(note)
        value = self._number(self._value)
        return Variation(
            query="vary",
            network=asked.network,
            stopped=stopped,
            expression=" ".join(self._node.span.text.split()),
            percent=asked.request.percent,
            unit=self._unit,
            value=value,
            effects=tuple(effect for _, effect in sorted(self._effects, key=lambda each: each[0], reverse=True)),
            spread=self._spread() if self._samples else None,
            untried=len(changes) - len(self._effects),
            digits=self._digits,
        )

    def _number(self, found: Estimate | None) -> float | None:
        if found is None or not found.settled:
            return None
        self._digits = min(self._digits, found.digits)
        return found.number()

    def _kept(self) -> Iterator[str]:
        for node in ast.below([self._node]):
            value = self._asked.occasion.evaluator.names.variable(node) if isinstance(node, ast.Name) else None
            if isinstance(value.molar if isinstance(value, Concentration) else value, Estimate):
                yield f"`{node.span.text}` is a value that `let` has kept, so it is the same in every tube"

    def _changes(self) -> list[Change]:
        network, changes = self._asked.network, list[Change]()
        for stock in self._stocks:
            ends: list[Errors] = [[(stock, sign * self._share)] for sign in (-1, 1)]
            changes.append((Effect(stock.kind, stock.name, None, None), [(errors, {}) for errors in ends]))
        present = {site for monomer in network.monomers if monomer.concentration for site, _ in monomer.sites}
        for site, bond in sorted(self._tube.mixture.bonds.items(), key=lambda each: name_key(each[0])):
            binds = Site(site) in present and Site(site, True) in present
            energies = bond - BOND_STEP, min(bond + BOND_STEP, Fraction(0))
            changes.append((Effect("bond", site, None, None), [([], {site: e} if binds else {}) for e in energies]))
        if weak := [site for site, bond in self._tube.mixture.bonds.items() if bond > -BOND_STEP]:
            self._notes.append(f"a bond cannot be positive, so the weaker one is 0 for {list_text(weak)}")
        return changes

    def _one_at_a_time(self, changes: list[Change], value: Estimate) -> None:
        for k, (effect, ends) in enumerate(changes):
            self._progress.phase = f"effect {k + 1:,} of {len(changes):,}"
            found = [self._nearby(*end, self._options.digits) for end in ends]
            low, high = map(self._number, found)
            size = max(WIDE.abs(WIDE.subtract(_rough(each), _rough(value))) for each in found)
            self._effects.append((size, effect._replace(low=low, high=high)))

    def _sample(self) -> None:
        draws, wanted, most = random.Random(_SEED), self._asked.request.samples, self._options.digits
        for k in range(wanted):
            self._progress.phase = f"sample {k + 1:,} of {wanted:,}"
            shares = [self._share * Fraction(round((2 * draws.random() - 1) * _GRAIN), _GRAIN) for _ in self._stocks]
            errors = list(zip(self._stocks, shares, strict=True))
            found = self._nearby(errors, {}, min(_SAMPLE_DIGITS, most))
            if most > _SAMPLE_DIGITS and (found is None or not found.settled):
                found = self._nearby(errors, {}, most)  # a difference takes more digits than it has
            ends = (
                () if found is None else (WIDE.subtract(found.middle, found.error), WIDE.add(found.middle, found.error))
            )
            self._samples.append(ends or _ANYTHING)

    def _spread(self) -> Spread:
        """A percentile of the samples lies between that of their lower bounds and that of their upper bounds."""
        digits, cuts = min(_SAMPLE_DIGITS, self._options.digits), list[float | None]()
        with localcontext(WIDE):
            samples = self._samples * (1 + (len(self._samples) == 1))
            lows, highs = (statistics.quantiles(ends, n=20, method="inclusive") for ends in zip(*samples, strict=True))
            for low, high in ((lows[k], highs[k]) for k in (0, 9, 18)):
                between = Unknown((low + high) / 2, (high - low) / 2, digits=digits)
                known = between.error.is_finite()
                cuts.append(Estimate.of(Fraction(0), {between: Fraction(1)}, []).number() if known else None)
        return Spread(len(self._samples), cuts[0], cuts[1], cuts[2], digits)

    def _nearby(self, errors: Errors, bonds: Mapping[str, Fraction], digits: int) -> Estimate | None:
        """None where the value does not exist, as after a division by zero, or does not converge."""
        self._context.check()
        if not bonds and not poured(self._asked.network, errors):
            return self._value
        memo = self._memo(errors, bonds, digits)
        try:
            return self._evaluate(memo)
        except TbnError as error:
            self._notes.append(f"some of the changed tubes have no value: {error.message}")
            return None

    def _memo(self, errors: Errors, bonds: Mapping[str, Fraction], digits: int) -> dict[object, Any]:
        """What `concentration` finds a changed tube in."""
        amounts, tube, memo = poured(self._asked.network, errors), self._tube, dict[object, Any]()
        if self._at_equilibrium:
            changed = tube.nearby(amounts, bonds, digits, self._context) if amounts or bonds else tube
            memo[Estimates] = Estimates(changed, self._context, self._notes)
        if self._recipe:
            shares = {stock.polymer: share for stock, share in errors}
            recipe = {polymer: amount * (1 + shares.get(polymer, 0)) for polymer, amount in self._recipe.items()}
            memo[Courses] = Courses(tube.mixture.nearby(amounts, bonds), recipe, digits, self._courses)
            self._courses = self._courses or memo[Courses]
        return memo

    def _evaluate(self, memo: dict[object, Any]) -> Estimate:
        occasion, asked = self._asked.occasion, []

        def ask(evaluator: Evaluator, node: ast.Call | ast.CountOf) -> Value:
            if not isinstance(node, ast.Call) or node.function.lower() != "concentration":
                raise node.span.error(f"{_NEEDED}, and no other question", "keep this one with `let` first")
            asked.append(node)
            shared = self._options, self._context, occasion.bases
            return CONCENTRATION.answer(Question(node, evaluator, *shared, [], self._notes, memo))

        occasion.evaluator.steps.taken = 0
        value = occasion.evaluator.asking(ask, measuring=False).value(self._node)
        number = value.molar if isinstance(value, Concentration) else as_number(value)
        if not asked:
            kept = isinstance(number, Estimate)
            hint = "`let` keeps only the value, so write the question again" if kept else "as in `concentration(out)`"
            raise self._node.span.error(f"{_NEEDED}, but nothing here asks for one", hint)
        if not isinstance(number, int | Fraction):
            raise self._node.span.error(
                f"`vary` takes a finite number or a concentration, but this is {describe(value)}"
            )
        self._unit = self._options.unit if isinstance(value, Concentration) else None
        return combine([(number, 1 / MOLAR[self._unit or "M"])], self._notes).sharpened()


def _rough(number: Estimate | None) -> Decimal:
    """Its digits, so that effects which look equal keep their order. One that has no value ranks first."""
    if number is None:
        return Decimal("inf")
    return number.middle if (shown := number.shown()) is None else shown
