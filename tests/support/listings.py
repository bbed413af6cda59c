"""Listings of configurations, straight from the solver."""

from tbnlang.solve.context import Context
from tbnlang.solve.stable import Listing, Solver, lowest
from tests.support.oracle import Oracle
from tests.support.strategies import as_weights, plenty


def ask(network, method, query, condition=True, weight=None, distance=0, limit=None, context=None):
    """The listing, after checking that counting agrees with it."""

    def run(count_only):
        solver = Solver(network, context or Context(), as_weights(weight), method)
        listing = Listing(solver, query, condition, limit, count_only)
        return getattr(listing, query)() if query in ("stable", "best") else listing.within(distance, query == "local")

    answer = run(False)
    assert answer.optimal
    if limit is None:
        counted = run(True)
        assert answer.complete and counted.complete
        assert (counted.count, counted.energy) == (answer.count, answer.energy)
    return answer


def assert_lists(answer, oracle, expected):
    assert sorted(map(oracle.read, answer.configurations)) == sorted(expected)
    assert answer.energy == min(map(oracle.energy, expected), default=None)


def oracle_for(network, weight=None, spare=0):
    return Oracle(network, weight, plenty(network) + spare)


def oracle_meeting(network, condition, weight=None):
    """With enough of the infinite monomer for anything as low as what the product finds."""
    found = lowest(network, condition, Context(), as_weights(weight))
    return Oracle(network, weight, max(plenty(network) + 4, 2 * int(found.energy(weight)) + 1 if found else 0))
