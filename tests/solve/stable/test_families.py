"""Known answers for networks far beyond brute force."""

import pytest

from benchmarks import families
from tbnlang import Session


@pytest.mark.parametrize(
    ("network", "merges", "count"),
    [
        (families.autocatalytic(10, fuel=families.INF), 20, 13),
        (families.grid(3, gates=50), 150, 51),
        (families.grid(3, gates=200, catalysts=1), 600, 801),
        (families.cycle(2, 6, copies=5), 30, 6),
        (families.cycle(5, 25), 25, 2),
        (families.cascade(7), 28, 255),
        (families.cascade(10, signal=False), 40, 1),
    ],
)
def test_listing_and_counting(network, merges, count):
    listed, counted = Session(network, timeout=30).stable(limit=None), Session(network, timeout=30).stable(count=True)
    assert (listed.merges, len(set(listed.configurations)), listed.complete) == (merges, count, True)
    assert (counted.merges, counted.count, counted.configurations) == (merges, count, ())


@pytest.mark.parametrize(
    ("network", "count"),
    [
        (families.grid(3, gates=10**6, catalysts=1), 4_000_001),
        (families.grid(3, gates=10**12), 10**12 + 1),
        (families.cycle(2, 6, copies=10**9), 10**9 + 1),
        (families.cascade(3, copies=10), 228_228),
    ],
)
def test_counting_what_cannot_be_listed(network, count):
    assert Session(network, timeout=30).stable(count=True).count == count


def test_conditions_among_a_billion_gates():
    made = Session(families.grid(3, gates=10**9), timeout=30)
    assert made.stable("copies({G, H1, H2, H3}) == 2 * copies({G, V1, V2, V3}) + 1").count == 1
    assert made.stable("copies({G, H1, H2, H3}) >= 10", count=True).count == 10**9 - 9
    assert made.best("together(H1, V1)", limit=1).distance == 1
    assert made.best("free(G)").merges is None


def test_many_unconnected_parts():
    answer = Session(families.apart(2000)).stable()
    assert (answer.merges, answer.count, answer.complete) == (6000, 1, True)
