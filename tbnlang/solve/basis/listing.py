"""The `basis` query."""

from __future__ import annotations

from tbnlang.model.answers import Basis
from tbnlang.model.network import Network
from tbnlang.model.polymer import Polymer
from tbnlang.solve.basis.bases import Bases
from tbnlang.solve.budget import Budget, Stopped


def list_basis(
    network: Network,
    budget: Budget,
    bases: Bases,
    *,
    engine: str = "auto",
    max_size: int | None = None,
    containing: Polymer | None = None,
    excluded: frozenset[Polymer] = frozenset(),
    limit: int | None = None,
    count_only: bool = False,
) -> Basis:
    try:
        found = bases.of(network, budget, engine=engine, max_size=max_size)
        every = map(found.polymer, found.vectors(budget))
        matching = [p for p in every if p not in excluded and (containing is None or p.holds(containing))]
    except Stopped as stop:
        return Basis(query="basis", network=network, stopped=stop.reason, max_size=max_size, listed=not count_only)
    polymers = () if count_only else tuple(matching[:limit])
    count = len(matching) if count_only else len(polymers)
    return Basis(
        query="basis",
        network=network,
        stopped="limit" if count < len(matching) else None,
        polymers=polymers,
        count=count,
        total=len(matching),
        max_size=max_size,
        engine=found.engine,
        listed=not count_only,
    )
