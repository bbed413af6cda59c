"""The `equilibrium` query."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from tbnlang.model import Polymer
from tbnlang.model.answers import Equilibrium
from tbnlang.model.traces import from_log
from tbnlang.model.units import MOLAR
from tbnlang.solve.basis import Bases
from tbnlang.solve.budget import Budget, Stopped
from tbnlang.solve.equilibrium.mixture import SETTLED, Mixture, equilibrate

Filter = tuple[Polymer, bool]  # what a polymer has to hold, and whether it may hold nothing else


def list_equilibrium(
    mixture: Mixture, budget: Budget, bases: Bases, filters: Sequence[Filter], limit: int | None, count_only: bool
) -> Equilibrium:
    """The polymers that match any one of the filters, or all if there is none."""
    facts: dict[str, Any] = {"query": "equilibrium", "network": mixture.network, "unit": mixture.unit}
    facts |= {"temperature": mixture.temperature, "max_size": mixture.max_size, "listed": not count_only}
    try:
        solved = equilibrate(mixture, budget, bases)
        logs, wanted = solved.logs - math.log(MOLAR[mixture.unit]), np.full(len(solved.logs), not filters)
        for polymer, exactly in filters:
            budget.check()
            wanted[solved.matching(polymer, exactly)] = True
        rows = np.flatnonzero(wanted)
        # Concentrations that differ only by rounding keep the canonical order.
        rows = rows[np.argsort(-logs[rows].round(9), kind="stable")]
        polymers, unsettled = [], set()
        for row in [] if count_only else rows[:limit].tolist():
            budget.check()
            polymer, error = solved.polymer(row), float(solved.errors[row])
            polymers.append((polymer, from_log(float(logs[row]), error)))
            if error > SETTLED:
                unsettled.add(polymer)
    except Stopped as stop:
        return Equilibrium(stopped=stop.reason, **facts)
    return Equilibrium(
        stopped="limit" if not count_only and len(polymers) < len(rows) else None,
        polymers=tuple(polymers),
        unsettled=frozenset(unsettled),
        count=len(rows) if count_only else len(polymers),
        matching=len(rows),
        total=float(np.exp(logs).sum()),
        converged=solved.converged,
        residual=solved.residual,
        **facts,
    )
