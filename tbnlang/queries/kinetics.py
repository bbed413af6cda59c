"""What `simulate` and the questions about time share: the polymers to start from, the rates, and their cautions."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING

from tbnlang.evaluation.options import Options
from tbnlang.evaluation.state import State
from tbnlang.layout.notation import caps_text
from tbnlang.model import INF, Count, Network, Polymer, TbnError, monomer_totals
from tbnlang.model.network import ByLength
from tbnlang.model.units import concentration_text
from tbnlang.queries.strengths import NO_GEOMETRY
from tbnlang.syntax.words import spell

if TYPE_CHECKING:
    from tbnlang.solve.kinetics.course import Course
    from tbnlang.solve.mixture import Mixture

RATES = ("k_on", "k_swap")
Recipe = dict[Polymer, Fraction]  # in mol/L
_MIX = "`mix` gives the polymers to start from and their amounts, as in `mix F at 100 nM, In at 10 nM`"


def recipe_of(copies: Mapping[Polymer, Count], network: Network) -> Recipe:
    """These polymers, scaled to the monomers' concentrations."""
    if INF in copies.values():
        raise TbnError("infinitely many copies have no concentration", _MIX)
    held, scale = monomer_totals(copies), None
    for monomer in sorted(network.ordered, key=lambda each: each.name not in held):
        amount, n = monomer.concentration or Fraction(0), int(held.get(monomer.name, 0))
        scale = amount / n if scale is None and n else scale
        if amount != n * (scale or 0):
            has = f"`{spell(monomer.name)}` has {concentration_text(amount)}"
            would = f"would hold {concentration_text(n * (scale or Fraction(0)))}" if n else "hold none"
            raise TbnError(f"the polymers to start from do not fit the amounts: {has}, but they {would}", _MIX)
    if not scale:
        raise TbnError("nothing is in the tube", _MIX)
    return {polymer: int(n) * scale for polymer, n in copies.items() if n}


def start_of(state: State, network: Network) -> Recipe:
    """A `config` leaves the other monomers free, unless they have concentrations."""
    if "start" not in state.configs:
        raise TbnError("there is no `start` yet", _MIX)
    return recipe_of(state.config("start").in_full(state.network), network)


def course_of(mixture: Mixture, recipe: Recipe, until: float, options: Options, warn: Callable[[str], None]) -> Course:
    from tbnlang.solve.kinetics.course import Course
    from tbnlang.solve.kinetics.rates import Rates

    if any(isinstance(bond, ByLength) for _, bond in mixture.network.bonds):
        warn(NO_GEOMETRY)
    if caps_text(options.max_size, options.max_types):
        warn("a simulation finds its own polymers, so it ignores `max_size` and `max_types`")
    _ = mixture.amounts  # raises if one is past its limits
    start = dict(sorted((mixture.part.vector(polymer), amount) for polymer, amount in recipe.items()))
    return Course(Rates(mixture, float(options.k_on), float(options.k_swap)), start, until)
