"""Equilibrium concentrations of the basis polymers.

c(P) = ρ exp(λ·P − G(P)/RT), where λ minimises the convex function Σ c(P) − λ·totals, whose gradient is the error in
conserving each monomer. Newton's method finds it, on sparse matrices.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from scipy import sparse

from tbnlang.model.answers import Equilibrium
from tbnlang.model.errors import TbnError
from tbnlang.model.network import Network
from tbnlang.model.polymer import Polymer
from tbnlang.model.units import DEFAULT_UNIT, MOLAR
from tbnlang.solve.basis import Bases
from tbnlang.solve.budget import Budget, Stopped
from tbnlang.solve.system import Part

TOLERANCE = 1e-9
GAS_CONSTANT = 0.001987204259  # kcal/(mol K)
_ITERATIONS = 500
_NEGLIGIBLE = 1e-18
_FEW_MONOMERS = 200
_LEAST_MOLAR, _MOST_MOLAR = Fraction(1, 10**100), 10**6
Array = Any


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
    """`copies` has a row for each basis polymer, in canonical order, and a column for each of `names`."""

    names: tuple[str, ...]
    copies: Array
    molars: Array
    residual: float

    @property
    def converged(self) -> bool:
        return self.residual <= TOLERANCE

    def holding(self, polymer: Polymer) -> Array:
        """For each basis polymer, whether it contains this one."""
        holds = np.ones(len(self.molars), dtype=bool)
        for name, n in polymer.monomers:
            holds &= self.copies[:, [self.names.index(name)]].toarray().ravel() >= n
        return holds

    def molar(self, polymer: Polymer) -> float | None:
        """None if it is not a basis polymer."""
        rows = np.flatnonzero(self.holding(polymer) & (self.copies.sum(axis=1) == polymer.size))
        return float(self.molars[rows[0]]) if len(rows) else None

    def polymer(self, row: int) -> Polymer:
        entries = slice(*self.copies.indptr[row : row + 2])
        pairs = zip(self.copies.indices[entries].tolist(), self.copies.data[entries].tolist(), strict=True)
        return Polymer(tuple((self.names[m], int(n)) for m, n in sorted(pairs)))


def equilibrate(mixture: Mixture, budget: Budget, bases: Bases) -> Solved:
    network = mixture.network
    amounts = [monomer.concentration or Fraction(0) for monomer in network.ordered]
    for monomer, amount in zip(network.ordered, amounts, strict=True):
        if amount and not _LEAST_MOLAR <= amount <= _MOST_MOLAR:
            raise TbnError(f"the concentration of `{monomer.name}` is past the limit: it goes from 1e-100 M to 1e6 M")
    found = bases.of(network, budget, engine=mixture.engine, max_size=mixture.max_size)
    budget.phase = "solving for concentrations"
    copies = found.matrix(budget)
    totals = np.array([float(amount) for amount in amounts]) / mixture.water
    possible = np.flatnonzero(copies @ _forbidding(network, amounts, totals) == 0)
    wanted = np.flatnonzero(totals)
    live = copies[possible][:, wanted]
    for m in np.flatnonzero(live.sum(axis=0) == 0)[:1]:
        raise TbnError(
            f"no polymer of up to {mixture.max_size} monomers can hold `{found.names[wanted[m]]}`", "raise `max_size`"
        )
    molars, residual = np.zeros(copies.shape[0]), 0.0
    if len(wanted):
        fractions, residual = _newton(live, totals[wanted], (live.sum(axis=1) - 1) * mixture.per_merge, budget)
        molars[possible] = fractions * mixture.water
    return Solved(found.names, copies, molars, residual)


def _forbidding(network: Network, amounts: list[Fraction], totals: Array) -> Array:
    """A linear form that is 0 on a basis polymer unless it holds an absent monomer or exposes an exactly balanced site.

    Such a polymer has no concentration at all, and with it λ would diverge.
    """
    form = np.zeros(len(amounts))
    for row in Part.of(network, network.ordered).system.rows:
        if sum(n * amounts[m] for m, n in row) == 0:
            for m, n in row:
                form[m] += n
    return form + (totals == 0)


def _newton(copies: Array, totals: Array, energies: Array, budget: Budget) -> tuple[Array, float]:
    """The mole fractions of the polymers, and the largest relative error in any monomer's total."""
    transposed, sizes = copies.T.tocsr(), copies.sum(axis=1)
    potentials = np.log(totals)
    potentials -= max(float(((copies @ potentials - energies - math.log(totals.max())) / sizes).max()), 0.0)
    best, least, stalled = np.zeros(len(sizes)), math.inf, 0
    for _ in range(_ITERATIONS):
        budget.check()
        fractions = np.exp(copies @ potentials - energies)
        gradient = transposed @ fractions - totals
        residual = float(np.abs(gradient / totals).max())
        stalled = 0 if residual < least / 2 else stalled + 1
        if residual < least:
            best, least = fractions, residual
        if least < 1e-14 or (
            least < TOLERANCE and stalled > 2
        ):  # go on past the tolerance, for the rare polymers' sake
            break
        budget.bound = f"error {residual:.0e}"
        # A polymer far below every total changes no step, and in a large basis most are.
        felt = np.flatnonzero(fractions * sizes**2 > totals.min() * _NEGLIGIBLE)
        some = copies[felt]
        hessian = some.T @ (sparse.diags_array(fractions[felt]) @ some)
        # The extra diagonal bounds a step while polymers underflow, and settles directions that change nothing.
        damping = np.abs(gradient) / 100 + hessian.diagonal() * 1e-13 + totals * 1e-20
        scale = sparse.diags_array((hessian.diagonal() + damping) ** -0.5)
        matrix = (scale @ (hessian + sparse.diags_array(damping)) @ scale).tocsc()
        direction = -(scale @ _solve(matrix, scale @ gradient))
        potentials = potentials + direction * _step(
            copies @ potentials - energies, copies @ direction, gradient @ direction
        )
    return best, least


def _solve(matrix: Array, right: Array) -> Array:
    if len(right) <= _FEW_MONOMERS:  # all the steps together take less time than the import below
        return np.linalg.solve(matrix.toarray(), right)
    from scipy.sparse.linalg import splu

    return splu(matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0).solve(right)


def _step(logs: Array, changes: Array, slope: float) -> float:
    """A length that lowers the function well. Only its change is summed, so that pM is not lost beside mM."""
    fractions = np.exp(logs)

    def gain(length: float) -> float:
        moves = length * changes
        if (logs + moves).max() > 100:
            return math.inf
        grown = np.where(moves < 1, fractions * np.expm1(np.minimum(moves, 1)), np.exp(logs + moves) - fractions)
        return float((grown - fractions * moves).sum() + length * slope)

    length = 1.0
    while gain(length) > length * slope / 10 and length > 1e-12:
        length /= 2
    while 1 <= length < 64 and gain(2 * length) < gain(length):
        length *= 2
    return length


def list_equilibrium(
    mixture: Mixture, budget: Budget, bases: Bases, containing: Polymer | None, limit: int | None, count_only: bool
) -> Equilibrium:
    facts: dict[str, Any] = {"query": "equilibrium", "network": mixture.network, "unit": mixture.unit}
    facts |= {"temperature": mixture.temperature, "max_size": mixture.max_size, "listed": not count_only}
    try:
        solved = equilibrate(mixture, budget, bases)
        amounts = solved.molars / float(MOLAR[mixture.unit])
        rows = np.flatnonzero(solved.holding(containing or Polymer(())))
        with np.errstate(divide="ignore"):  # concentrations that differ only by rounding keep the canonical order
            rows = rows[np.argsort(-np.log(amounts[rows]).round(9), kind="stable")]
        polymers = []
        for row in [] if count_only else rows[:limit].tolist():
            budget.check()
            polymers.append((solved.polymer(row), float(amounts[row])))
    except Stopped as stop:
        return Equilibrium(stopped=stop.reason, **facts)
    return Equilibrium(
        stopped="limit" if not count_only and len(polymers) < len(rows) else None,
        polymers=tuple(polymers),
        count=len(rows) if count_only else len(polymers),
        matching=len(rows),
        total=float(amounts.sum()),
        converged=solved.converged,
        residual=solved.residual,
        **facts,
    )
