"""A network in a tube, and the concentrations that it settles at."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from tbnlang.model import Network, Polymer, TbnError
from tbnlang.model.units import DEFAULT_UNIT
from tbnlang.solve.basis import Bases
from tbnlang.solve.budget import Budget
from tbnlang.solve.equilibrium.abundant import approach
from tbnlang.solve.equilibrium.components import EXACT_IN_A_FLOAT, Components, entries, value
from tbnlang.solve.equilibrium.linear import Array
from tbnlang.solve.equilibrium.rare import settle
from tbnlang.solve.system import Part

GAS_CONSTANT = 0.001987204259  # kcal/(mol K)
SETTLED = 1e-7  # a fifth of the least relative error that can be half a unit in the sixth digit
_LEAST_MOLAR, _MOST_MOLAR = (
    Fraction(1, 10**100),
    10**6,
)  # so that Newton's method stays well inside the range of a float


@dataclass(frozen=True)
class Mixture:
    """`penalty` is the free energy at 37 °C and the enthalpy of one association, in kcal/mol."""

    network: Network
    temperature: float = 37.0
    penalty: tuple[float, float] | None = None
    unit: str = DEFAULT_UNIT
    engine: str = "auto"
    max_size: int | None = None

    @property
    def water(self) -> float:
        """The molarity of water, from the density formula of Tanaka et al. (2001)."""
        t = self.temperature
        return 999.974950 * (1 - (t - 3.983035) ** 2 * (t + 301.797) / 522528.9 / (t + 69.34881)) / 18.0152

    @property
    def per_merge(self) -> float:
        """G/RT for each monomer of a polymer after the first."""
        if self.penalty is None:
            return 0.0
        (g, h), kelvin = self.penalty, self.temperature + 273.15
        return ((g - h) * kelvin / 310.15 + h) / (GAS_CONSTANT * kelvin) - math.log(self.water)


@dataclass(frozen=True)
class Solved:
    """`copies` has a row for each basis polymer, in canonical order, and a column for each of `names`.

    `logs` are the natural logarithms of concentrations in mol/L, and `errors` bound their errors. `components` are over
    the rows `live` and the columns `present`. `residual` is the largest relative error in a monomer's total.
    """

    names: tuple[str, ...]
    copies: Array
    logs: Array
    errors: Array
    residual: float
    live: Array
    present: Array
    components: Components | None

    @property
    def converged(self) -> bool:
        return bool((self.errors <= SETTLED).all())

    @cached_property
    def _columns(self) -> tuple[dict[str, int], Array, Array]:
        return {name: m for m, name in enumerate(self.names)}, self.copies.tocsc(), self.copies.sum(axis=1)

    def matching(self, polymer: Polymer, exactly: bool) -> Array:
        """The rows that contain this polymer, or that are it."""
        (index, columns, sizes), rows = self._columns, None
        for name, n in polymer.monomers:
            held = slice(*columns.indptr[index[name] : index[name] + 2])
            enough = columns.indices[held][columns.data[held] >= n]
            rows = enough if rows is None else np.intersect1d(rows, enough, assume_unique=True)
        rows = np.arange(len(sizes)) if rows is None else rows
        return rows[sizes[rows] == polymer.size] if exactly else rows

    def polymer(self, row: int) -> Polymer:
        return Polymer(tuple((self.names[m], n) for m, n in sorted(entries(self.copies, row))))

    def conservation(self, row: int, budget: Budget) -> tuple[Fraction, dict[int, Fraction]] | None:
        """A component's concentration, exactly, as a constant plus multiples of those of rarer polymers."""
        components = self.components
        if components is None or not len(found := np.flatnonzero(self.live[components.rows] == row)):
            return None
        k = int(found[0])
        form = {int(self.present[m]): factor for m, factor in components.forms[k].items()}
        own, others = value(form, self.copies, row), {}
        for other in self.live[components.shares[:, [k]].nonzero()[0]].tolist():
            budget.check()
            if other != row:
                others[other] = Fraction(-value(form, self.copies, other), own)
        return components.totals[k], others


def equilibrate(mixture: Mixture, budget: Budget, bases: Bases) -> Solved:
    network, water = mixture.network, mixture.water
    amounts = [monomer.concentration or Fraction(0) for monomer in network.ordered]
    for monomer, amount in zip(network.ordered, amounts, strict=True):
        if amount and not _LEAST_MOLAR <= amount <= _MOST_MOLAR:
            raise TbnError(f"the concentration of `{monomer.name}` is past the limit: it goes from 1e-100 M to 1e6 M")
    found = bases.of(network, budget, engine=mixture.engine, max_size=mixture.max_size)
    budget.phase = "solving for concentrations"
    copies = found.matrix(budget)
    if copies.sum(axis=1).max(initial=0) >= EXACT_IN_A_FLOAT:
        raise TbnError("a basis polymer is past the limit of 2^53 monomers for `equilibrium`", "give a `max_size`")
    totals = np.array([float(amount) for amount in amounts]) / water
    possible, present = _possible(network, amounts, copies), np.flatnonzero(totals)
    live, totals = copies[possible][:, present], totals[present]
    for m in np.flatnonzero(live.sum(axis=0) == 0)[:1]:
        raise TbnError(
            f"no polymer of up to {mixture.max_size} monomers can hold `{found.names[present[m]]}`", "raise `max_size`"
        )
    logs, errors = np.full(copies.shape[0], -math.inf), np.zeros(copies.shape[0])
    if not len(present):
        return Solved(found.names, copies, logs, errors, 0.0, possible, present, None)
    with np.errstate(all="ignore"):  # a step that overflows is not taken
        start = approach(live, totals, (live.sum(axis=1) - 1) * mixture.per_merge, budget)
        energies = np.full(len(start), -mixture.per_merge)
        settled = settle(live, [amounts[m] for m in present], water, energies, start, budget)
        residual = float(np.abs(live.T @ np.exp(settled.logs) / totals - 1).max())
    logs[possible], errors[possible] = settled.logs + math.log(water), settled.errors
    return Solved(found.names, copies, logs, errors, residual, possible[settled.live], present, settled.components)


def _possible(network: Network, amounts: list[Fraction], copies: Array) -> Array:
    """The polymers that neither hold an absent monomer nor expose an exactly balanced site. The others have none."""
    form = np.array([not amount for amount in amounts], float)
    for row in Part.of(network, network.ordered).system.rows:
        if sum(n * amounts[m] for m, n in row) == 0:
            for m, n in row:
                form[m] += n
    return np.flatnonzero(copies @ form == 0)
