"""The `equilibrium` query."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np

from tbnlang.model.answers import Equilibrium
from tbnlang.model.traces import SHARE_DIGITS, from_log, settled_digits, tolerance
from tbnlang.model.units import MOLAR
from tbnlang.runtime.budget import GRACE_SECONDS, Budget, Stopped
from tbnlang.solve.context import Context
from tbnlang.solve.equilibrium.refinement import exact_log
from tbnlang.solve.equilibrium.solved import Filter, Solved
from tbnlang.solve.equilibrium.tube import Tube, Wanted
from tbnlang.solve.matrices import Array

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
    facts["digits"] = tube.digits
    wanted = Wanted(filters, floor - _ROUNDING, limit)
    near = tube.around(filters) if filters and wanted.paged else tube
    try:
        solved, reached = near.solve(wanted, context)
        every = solved if near is tube else tube.solve(Wanted((), math.log(max(mixture.amounts) or 1)), context)[0]
        rows = solved.reaching(solved.matching(filters, context.budget), reached)
        close = rows[solved.logs[rows] - solved.errors[rows] < floor + _ROUNDING] if above else rows[:0]
        rows = np.setdiff1d(rows, [row for row in close.tolist() if falls_short(solved, row)], assume_unique=True)
        rows = solved.largest_first(rows)
        listing = _listing(solved, rows[: 0 if count_only else limit], tube.digits, context.budget)
    except Stopped as stop:
        with suppress(Stopped):
            facts |= {} if count_only else _so_far(near, tube, wanted)
        return Equilibrium(stopped=stop.reason, **facts)
    uncounted, count = above is None and reached > floor, len(rows) if count_only else len(listing["polymers"])
    return Equilibrium(
        stopped="limit" if uncounted or count < len(rows) else None,
        count=count,
        matching=len(rows),
        rest_below=from_log(reached - unit, 0) if uncounted else None,
        total=every.total[0] / math.exp(unit),
        converged=bool((solved.errors[slice(None) if solved.whole else rows] <= tolerance(tube.digits)).all()),
        too_dense=every.too_dense,
        residual=max(solved.residual, every.residual),
        **facts,
        **listing,
    )


def _listing(solved: Solved, rows: Array, digits: int, budget: Budget) -> dict[str, Any]:
    polymers, unsettled, unit = [], set(), math.log(MOLAR[solved.mixture.unit])
    for row in rows.tolist():
        budget.check()
        polymer, error = solved.polymer(row), float(solved.errors[row])
        polymers.append((polymer, from_log(float(solved.logs[row]) - unit, error, digits)))
        if error > tolerance(digits):
            unsettled.add(polymer)
    energies = (solved.mixture.free_energies(solved.copies[rows]).round(9) + 0.0).tolist()
    return {"polymers": tuple(polymers), "energies": tuple(energies), "unsettled": frozenset(unsettled)}


def _so_far(near: Tube, tube: Tube, wanted: Wanted) -> dict[str, Any]:
    """What a stopped search has settled: the polymers of which it has a digit, to the digits that they all have."""
    if (known := near.so_far) is None:
        return {}
    (solved, reached), budget = known, Budget(GRACE_SECONDS)
    rows = solved.ranked(wanted.filters, max(wanted.floor, reached), budget)[: wanted.limit]
    rows = rows[solved.logs[rows] >= wanted.floor]
    if not len(errors := solved.errors[rows][solved.errors[rows] <= tolerance(1)]):
        return {}
    digits = settled_digits(errors.max(), tube.digits)
    total, error = every[0].total if (every := tube.so_far) else (0.0, 0.0)
    total = total / float(MOLAR[solved.mixture.unit]) if error <= tolerance(min(digits, SHARE_DIGITS)) else 0.0
    facts = {"digits": digits, "count": len(rows), "matching": len(rows), "total": total, "too_dense": solved.too_dense}
    return facts | _listing(solved, rows, digits, budget)
