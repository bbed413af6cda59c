"""The `equilibrium` query."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from tbnlang.model.answers import Equilibrium
from tbnlang.model.traces import from_log
from tbnlang.model.units import MOLAR
from tbnlang.runtime.budget import Stopped
from tbnlang.solve.context import Context
from tbnlang.solve.equilibrium.refinement import exact_log
from tbnlang.solve.equilibrium.solved import SETTLED, Filter, Solved
from tbnlang.solve.equilibrium.tube import Tube, Wanted

_ROUNDING = 1e-12  # of a floor's logarithm


def list_equilibrium(
    tube: Tube,
    context: Context,
    filters: Sequence[Filter],
    above: Fraction | None,
    falls_short: Callable[[Solved, int], bool],
    limit: int | None,
    count_only: bool,
) -> Equilibrium:
    """`falls_short` decides for a polymer that is within its error of `above`."""
    mixture, unit = tube.mixture, math.log(MOLAR[tube.mixture.unit])
    facts: dict[str, Any] = {"query": "equilibrium", "network": mixture.network, "unit": mixture.unit}
    facts |= {"temperature": mixture.temperature, "listed": not count_only, "bonds": mixture.bonds}
    facts |= {"max_size": mixture.caps.size, "max_types": mixture.caps.types}
    floor = -math.inf if above is None else exact_log(above)
    facts["above"] = None if above is None else from_log(floor - unit, 0)
    try:
        solved, reached = tube.solve(Wanted(filters, floor - _ROUNDING, limit), context)
        rows = solved.reaching(solved.matching(filters, context.budget), reached)
        close = rows[solved.logs[rows] - solved.errors[rows] < floor + _ROUNDING] if above else rows[:0]
        rows = np.setdiff1d(rows, [row for row in close.tolist() if falls_short(solved, row)], assume_unique=True)
        logs = solved.logs - unit
        rows = solved.largest_first(rows)
        shown = rows[: 0 if count_only else limit]
        polymers, unsettled = [], set()
        for row in shown.tolist():
            context.check()
            polymer, error = solved.polymer(row), float(solved.errors[row])
            polymers.append((polymer, from_log(float(logs[row]), error)))
            if error > SETTLED:
                unsettled.add(polymer)
    except Stopped as stop:
        return Equilibrium(stopped=stop.reason, **facts)
    uncounted = above is None and reached > floor
    return Equilibrium(
        stopped="limit" if uncounted or (not count_only and len(polymers) < len(rows)) else None,
        polymers=tuple(polymers),
        energies=tuple((mixture.free_energies(solved.copies[shown]).round(9) + 0.0).tolist()),
        unsettled=frozenset(unsettled),
        count=len(rows) if count_only else len(polymers),
        matching=len(rows),
        rest_below=from_log(reached - unit, 0) if uncounted else None,
        total=float(np.exp(logs[: solved.count]).sum()),
        converged=bool((solved.errors[slice(None) if solved.whole else rows] <= SETTLED).all()),
        too_dense=solved.too_dense,
        residual=solved.residual,
        **facts,
    )
