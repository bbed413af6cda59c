"""The `basis` query."""

import sys
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from tbnlang.model import Network, Polymer
from tbnlang.model.answers import Basis, StopReason
from tbnlang.runtime.budget import GRACE_SECONDS, Budget, Stopped
from tbnlang.solve.basis.bases import Bases, Found, PartlyFound
from tbnlang.solve.context import Context
from tbnlang.solve.system import UNCAPPED, Caps, Vector, holds


def list_basis(
    network: Network,
    context: Context,
    bases: Bases,
    *,
    engine: str = "auto",
    caps: Caps = UNCAPPED,
    unsaturated: bool = False,
    containing: Polymer | None = None,
    excluded: frozenset[Polymer] = frozenset(),
    limit: int | None = None,
    count_only: bool = False,
) -> Basis:
    """The basis polymers that hold `containing` and are not `excluded`. A stop is reported in the answer."""
    stopped: StopReason | None = None
    try:
        found = bases.of(
            network, context, engine=engine, caps=caps, breakable=network.site_names if unsaturated else ()
        )
    except PartlyFound as stop:
        found, stopped, context = stop.found, stop.reason, replace(context, budget=Budget(GRACE_SECONDS))
    context.progress.phase, context.progress.found = "listing the basis", 0
    filtered = containing is not None or bool(excluded)
    wanted = 0 if count_only else found.count if limit is None else limit
    polymers: list[Polymer] = []
    matched = 0
    try:
        matching = _matching(found, context.budget, containing, excluded)
        for entries in islice(matching, None if filtered else min(wanted, sys.maxsize)):
            context.progress.found = matched = matched + 1
            if matched <= wanted:
                polymers.append(found.polymer(entries))
    except Stopped as stop:
        stopped = stopped or stop.reason
    if not filtered:
        matched = found.count
    count = matched if count_only else len(polymers)
    return Basis(
        query="basis",
        network=network,
        stopped=stopped or ("limit" if count < matched else None),
        polymers=tuple(polymers),
        count=count,
        total=None if stopped else matched,
        max_size=caps.size,
        max_types=caps.types,
        unsaturated=unsaturated,
        engine=found.engine,
        listed=not count_only,
    )


def _matching(
    found: Found, budget: Budget, containing: Polymer | None, excluded: frozenset[Polymer]
) -> Iterator[Vector]:
    index = {name: m for m, name in enumerate(found.names)}
    needed = tuple((index[name], n) for name, n in containing.monomers) if containing else ()
    unwanted = {tuple((index.get(name), n) for name, n in polymer.monomers) for polymer in excluded}
    vectors = found.vectors(budget)
    return (each for each in vectors if each not in unwanted and holds(each, needed)) if needed or unwanted else vectors
