"""Monomers with the same sites."""

import random
from dataclasses import replace
from math import comb

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.families import network, scaffold
from tbnlang.model.network import Network
from tbnlang.runtime.budget import Budget
from tbnlang.runtime.route import GaveUp
from tbnlang.solve.basis import Bases, hilbert
from tbnlang.solve.context import Context
from tbnlang.solve.system import Caps, Part
from tests.support.bases import ask
from tests.support.oracle import flat
from tests.support.strategies import networks, seeds

caps = st.builds(Caps, st.none() | st.integers(0, 6), st.none() | st.integers(1, 4))


def with_twins(of, seed):
    """Some monomers again, under names that scatter them over the canonical order."""
    rng = random.Random(seed)
    twins = [replace(rng.choice(of.monomers), name=f"{rng.choice('Amz')}{i}x", count=0) for i in range(3)]
    return Network((*of.monomers, *twins))


@given(networks(), seeds, caps, st.booleans())
def test_classes_give_what_single_monomers_give(of, seed, caps, kept):
    of, bases = with_twins(of, seed), Bases()
    expected = hilbert(Part.of(of, of.ordered).system, Context(), caps=caps)
    if kept:
        bases.of(of, Context())
    found = bases.of(of, Context(), caps=caps)
    assert (list(found.vectors(Budget())), found.count) == (expected, len(expected))
    if found.parts:
        rows = found.matrix(Budget()).toarray().tolist()
        assert [tuple((m, n) for m, n in enumerate(row) if n) for row in rows] == expected


def crowd(types, sites):
    return network(*((f"m{i}", "a") for i in range(types)), ("partner", " ".join(["a*"] * sites)))


def test_thousands_of_alike_monomers_are_one_column():
    found = Bases().of(crowd(3_000, 1), Context())
    assert [len(part.basis) for part in found.parts] == [2]
    assert found.count == len(set(found.vectors(Budget()))) == 6_000


def test_a_basis_too_long_to_list_is_counted_and_begun():
    answer = ask(crowd(1_000, 20), limit=1_002)
    assert answer.total == 1_000 + comb(1_019, 20)
    assert [flat(p) for p in answer.polymers[-2:]] == [("m0",) * 20 + ("partner",), ("m0",) * 19 + ("m1", "partner")]
    assert ask(crowd(1_000, 20), max_types=3, count_only=True).count == 2_000 + 19 * comb(1_000, 2)


def test_a_bound_on_the_size_counts_every_polymer():
    assert Bases().of(scaffold(3), Context(), most_bytes=10**5).count == 1_030
    with pytest.raises(GaveUp):
        Bases().of(scaffold(4), Context(), most_bytes=10**5)
