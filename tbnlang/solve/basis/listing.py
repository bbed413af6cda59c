"""The `basis` query."""

from collections.abc import Iterator

from tbnlang.model import Network, Polymer
from tbnlang.model.answers import Basis, StopReason
from tbnlang.solve.basis.bases import Bases, Found, PartlyFound
from tbnlang.solve.budget import GRACE_SECONDS, Budget, Stopped
from tbnlang.solve.system import UNCAPPED, Caps, Vector


def list_basis(
    network: Network,
    budget: Budget,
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
    for name, _ in containing.monomers if containing else ():
        network.monomer(name)
    stopped: StopReason | None = None
    try:
        found = bases.of(network, budget, engine=engine, caps=caps, breakable=network.site_names if unsaturated else ())
    except PartlyFound as stop:
        found, stopped, budget = stop.found, stop.reason, Budget(timeout=GRACE_SECONDS)
    budget.phase, budget.found = "listing the basis", 0
    filtered = containing is not None or bool(excluded)
    wanted = 0 if count_only else found.count if limit is None else limit
    polymers: list[Polymer] = []
    matched = 0
    try:
        for entries in _matching(found, budget, containing, excluded) if wanted or filtered else ():
            budget.found = matched = matched + 1
            if matched <= wanted:
                polymers.append(found.polymer(entries))
            if matched >= wanted and not filtered:
                break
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
    needed = [(index[name], n) for name, n in containing.monomers] if containing else []
    unwanted = {tuple((index.get(name), n) for name, n in polymer.monomers) for polymer in excluded}
    for entries in found.vectors(budget):
        copies = dict(entries) if needed else {}
        if all(copies.get(m, 0) >= n for m, n in needed) and not (unwanted and entries in unwanted):
            yield entries
