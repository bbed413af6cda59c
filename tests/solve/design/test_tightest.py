"""The tightest network, held to Normaliz and to the definitions."""

import random
import re
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import given

from tbnlang import Polymer
from tbnlang.model import SolverError
from tbnlang.solve.basis import Bases
from tbnlang.solve.context import Context
from tbnlang.solve.design import Forced, design
from tbnlang.solve.system import combine
from tests.support.bases import StopsAfter, ask
from tests.support.designs import assert_meets, brief, dense, polymers, random_polymers, saturated
from tests.support.running import program
from tests.support.strategies import seeds


def normaliz(vectors):
    """The facets, the equations and the Hilbert basis of their cone, among all whole points."""
    with tempfile.TemporaryDirectory() as folder:
        rows = "\n".join(" ".join(map(str, vector)) for vector in vectors)
        Path(folder, "c.in").write_text(f"amb_space {len(vectors[0])}\ncone {len(vectors)}\n{rows}\nHilbertBasis\n")
        subprocess.run([program("normaliz"), "-x=1", "c"], cwd=folder, check=True)
        text = Path(folder, "c.out").read_text()

    def section(title):
        blocks = re.findall(rf"^\d+ (?:{title}):\n((?:[- \d]+\n)*)", text, re.MULTILINE)
        return [tuple(map(int, line.split())) for block in blocks for line in block.splitlines()]

    basis = section("[^\n]*Hilbert basis elements[^\n:]*")
    return section("support hyperplanes"), section("equations"), basis


def zeros(row, vectors):
    return tuple(sum(a * b for a, b in zip(row, vector, strict=True)) == 0 for vector in vectors)


def rows_of(network):
    return [[monomer.net.get(site, 0) for monomer in network.ordered] for site in network.site_names]


@given(seeds)
def test_sites_extras_and_refusals_are_those_of_normaliz(seed):
    asked = brief(wanted := random_polymers(seed, monomers=8, polymers=12))
    vectors = [dense(polymer, asked.names) for polymer in wanted]
    facets, equations, basis = normaliz(vectors)
    if not set(vectors) <= set(basis):
        with pytest.raises(Forced) as refusal:
            design(asked, Context(), Bases())
        assert dense(asked.polymer(combine((half, 1) for half in refusal.value.demand)), asked.names) not in basis
        for polymer, times, terms in refusal.value.sums:
            assert combine(terms) == combine([(polymer, times)]) and times > 0
            assert all(n > 0 and term in asked.vectors for term, n in terms)
        return
    answer = design(asked, Context(), Bases())
    given_freely = {tuple(vector[m] == 0 for vector in vectors) for m in range(len(asked.names))}
    needed = [zeros(facet, vectors) for facet in facets if zeros(facet, vectors) not in given_freely]
    needed += [(True,) * len(vectors)] * (len(equations) + bool(equations))
    assert Counter(zeros(row, vectors) for row in rows_of(answer.network) if any(row)) == Counter(needed)
    assert answer.sites == max(len(needed), 1) and answer.optimal and answer.complete
    assert sorted(dense(polymer, asked.names) for polymer in (*answer.extra, *wanted)) == sorted(basis)
    assert_meets(answer.network, wanted)


@given(seeds)
def test_the_basis_from_the_sites_alone_is_the_wanted_and_the_extra(seed):
    wanted = random_polymers(seed, monomers=5, polymers=7)
    try:
        answer = design(brief(wanted), Context(), Bases())
    except Forced as forced:
        assert len(forced.demand) == 2
    else:
        assert set(ask(answer.network).polymers) == {*wanted, *answer.extra}
        assert design(brief(wanted[::-1]), Context(), Bases()).network == answer.network


@pytest.mark.parametrize("n", [2, 3, 10])
def test_two_covers_give_the_grid_gate(n):
    rows, columns = ([f"{letter}{i}" for i in range(n)] for letter in "HV")
    wanted = [Polymer.of(["G", *rows]), Polymer.of(["G", *columns]), *(Polymer.of([m]) for m in rows + columns)]
    answer = design(brief(wanted), Context(), Bases())
    sites = {monomer.name: monomer.net for monomer in answer.network.monomers}
    assert sites["G"] == {f"s{i}": -1 for i in range(n * n)} and answer.extra == ()
    for i in range(n):
        assert sites[f"H{i}"] == {f"s{i * n + j}": 1 for j in range(n)}
        assert sites[f"V{i}"] == {f"s{j * n + i}": 1 for j in range(n)}


@pytest.mark.parametrize(
    ("wanted", "types", "copies"),
    [
        ("A", 1, 2),
        ("A, B", 1, 4),
        ("A B, C", 2, 6),
        ("A B C", 3, 6),
        ("A B C D E F", 6, 12),
        ("A B B, C D", 3, 10),
        ("G H1 H2 H3, G V1 V2 V3", 6, 14),
        ("A B, B C, C D, D A", 2, 8),
    ],
)
def test_equations_and_idle_monomers_take_few_sites(wanted, types, copies):
    network = design(brief(polymers(wanted)), Context(), Bases()).network
    assert (len(network.site_names), sum(n for m in network.monomers for _, n in m.sites)) == (types, copies)
    assert_meets(network, polymers(wanted))


def test_large_numbers_stay_exact():
    wanted = [Polymer.of({"A": 100_003, "B": 100_002}), Polymer.of({"A": 100_002, "B": 100_001})]
    answer = design(brief(wanted), Context(), Bases())
    assert sorted(rows_of(answer.network)) == [[-100_001, 100_002], [100_002, -100_003]] and answer.extra == ()
    wide = design(brief([Polymer.of({"A": 60, "B": 1}), Polymer.of({"A": 1, "B": 60})]), Context(), Bases())
    assert {dense(polymer, "AB") for polymer in wide.extra} == {p for n in range(1, 60) for p in ((1, n), (n, 1))}


@pytest.mark.parametrize("seed", range(3))
def test_many_copies_in_few_polymers_still_take_modest_rows(seed):
    """Elimination alone gives millions of copies here."""
    rng = random.Random(seed)
    wanted = [Polymer.of({f"m{m}": rng.randint(1, 20) for m in rng.sample(range(10), 6)}) for _ in range(5)]
    answer = design(brief(wanted), Context(), Bases(), engine=None)
    assert sum(n for monomer in answer.network.monomers for _, n in monomer.sites) < 2_000
    assert all(saturated(answer.network, polymer) for polymer in wanted)


def test_a_stop_anywhere_claims_only_what_is_proven():
    wanted, seen = polymers("A B, B C, A C, C D"), set()
    whole = design(brief(wanted), Context(), Bases())
    for checks in range(10_000):
        if (answer := design(brief(wanted), Context(StopsAfter(checks)), Bases())).complete:
            break
        assert answer.extra is None and answer.optimal == answer.declared == (answer.network == whole.network)
        seen.add(answer.declared)
    assert answer == whole and seen == {False, True}


@pytest.mark.parametrize(
    ("rows", "says"),
    [([(1, -1), (-1, 0)], "without a star"), ([(2, -1), (-1, 1)], "wanted polymer unbound"), ([(1, 0)], "unwanted")],
)
def test_the_check_refuses_a_wrong_network(rows, says):
    asked = brief(polymers("A B B, A A B" if "unbound" in says else "A B"), polymers("B") * (says == "unwanted"))
    with pytest.raises(SolverError, match=says):
        list(asked.splits(asked.network(rows), Context()))
