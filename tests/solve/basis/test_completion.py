"""The built-in engine, the cache and the listing."""

import random
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.families import apart, cascade, cycle, cycle_ends, figure1, grid, network
from tbnlang import Session
from tbnlang.model.errors import TbnError
from tbnlang.model.network import INF, Monomer, Network
from tbnlang.model.polymer import Polymer
from tbnlang.runtime.budget import Budget, Stopped
from tbnlang.solve.basis import Bases, bases, hilbert, sieve
from tbnlang.solve.basis.completion import Completion
from tbnlang.solve.context import Context
from tbnlang.solve.plan import PLAN, at_least
from tbnlang.solve.system import Caps, Part, size
from tests.support.bases import StopsAfter, ask, random_system, system
from tests.support.oracle import Oracle, flat
from tests.support.routes import ALWAYS, Way, ways
from tests.support.strategies import networks, seeds

ANY_SIZE = PLAN.changing("bit_sets", comparisons=ALWAYS)
MEANS = {
    "scan": Way(PLAN.without("bit_sets"), "completion", never=["bit_sets", "arrays"]),
    "bitsets": Way(ANY_SIZE.without("arrays"), "bit_sets", never=["arrays"]),
    "arrays": Way(ANY_SIZE.changing("arrays", pairs=ALWAYS, pairs_in_all=ALWAYS), "arrays"),
}


def by(means):
    return MEANS[means].context()


def whole(of):
    return Part.of(of, of.ordered)


def python(code, **options):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True, **options).stdout


@ways(*MEANS.values())
class TestEveryMeansOfSifting:
    @given(networks())
    def test_agrees_with_brute_force(self, way, of):
        polymers = ask(of, way.context()).polymers
        assert {flat(p) for p in polymers if p.size <= 5} == Oracle(of).basis(5)
        assert list(polymers) == sorted(set(polymers), key=lambda p: (p.size, p.sort_key))
        assert not any(of.unbound(p) for p in polymers)

    @given(networks(), st.integers(0, 5))
    def test_max_size(self, way, of, max_size):
        assert {flat(p) for p in ask(of, way.context(), max_size=max_size).polymers} == Oracle(of).basis(max_size)

    @given(networks(12))
    def test_the_unsaturated_basis(self, way, of):
        whole = ask(of, way.context(), unsaturated=True).polymers
        assert {flat(p) for p in whole if p.size <= 5} == Oracle(of, Fraction(0)).unsaturated_basis(5)
        assert set(ask(of).polymers) == {p for p in whole if not of.unbound(p)}

    @given(networks(12), st.booleans(), st.integers(1, 3))
    def test_max_types(self, way, of, unsaturated, most):
        expected = tuple(p for p in ask(of, unsaturated=unsaturated).polymers if len(p.monomers) <= most)
        assert ask(of, way.context(), unsaturated=unsaturated, max_types=most).polymers == expected

    @given(networks(infinite=False))
    def test_within_counts_gives_the_polymers_of_locally_stable_configurations(self, way, of):
        oracle, part = Oracle(of), whole(of)
        occurring = {p for c in oracle.configurations() if oracle.locally_stable(c) for p in c}
        assert {flat(part.polymer(p)) for p in hilbert(part.system, way.context(), within_counts=True)} == occurring

    @given(networks())
    def test_within_counts_only_filters(self, way, of):
        of = whole(of).system
        assert hilbert(of, way.context(), within_counts=True) == [p for p in hilbert(of, way.context()) if fits(of, p)]

    @pytest.mark.parametrize(
        ("of", "count"), [(figure1(), 5), (cycle(2, 6), 57), (cycle(3, 9), 372), (cascade(4), 469), (grid(5), 12)]
    )
    def test_known_counts(self, way, of, count):
        assert ask(of, way.context(), count_only=True).count == count

    @pytest.mark.parametrize("n", [42, 43, 63, 64, 65, 127, 128, 255, 256, 300])
    def test_values_at_the_edges_of_a_field(self, way, n):
        assert hilbert(system([n, -1]), way.context()) == [((0, 1),), *(((0, 1), (1, k)) for k in range(1, n + 1))]
        assert hilbert(system([1, -n]), way.context()) == [((0, 1),), ((0, n), (1, 1))]

    def test_values_that_outgrow_their_fields_on_the_way(self, way):
        doubling = system(*([(m == r) - 2 * (m == r + 1) for m in range(10)] for r in range(9)))
        assert hilbert(doubling, way.context()) == [tuple((m, 2 ** (k - m)) for m in range(k + 1)) for k in range(10)]


def fits(of, polymer):
    bounds = [(n, of.counts[m]) for m, n in polymer] + [(n, of.excess[r]) for r, n in of.exposure(polymer)]
    return all(most is None or n <= most for n, most in bounds)


@pytest.mark.parametrize("other", ["bitsets", "arrays"])
@given(seed=seeds)
def test_the_means_agree_on_larger_systems(other, seed):
    of = random_system(seed, largest=6, columns=6)
    assert hilbert(of, by(other)) == hilbert(of, by("scan"))


def test_arrays_agree_over_many_tiers_and_blocks():
    of = whole(cycle(4, 18)).system
    assert hilbert(of, by("arrays"), caps=Caps(17)) == hilbert(of, by("bitsets"), caps=Caps(17))


PREAMBLE = """
import sys
from benchmarks.families import cycle
from tbnlang.solve.basis import Bases
from tbnlang.solve.plan import PLAN, at_least
from tbnlang.solve.context import Context
"""


def test_a_small_basis_imports_nothing_heavy(pytestconfig):
    code = "print(Bases().of(cycle(3, 9), Context()).count, {'numpy', 'ortools'} & set(sys.modules))"
    assert python(PREAMBLE + code, cwd=pytestconfig.rootpath) == "372 set()\n"


def test_numpy_takes_over_midway(pytestconfig):
    code = "context = Context(plan=PLAN.changing('arrays', pairs=at_least(0), pairs_in_all=at_least(9_000)))\n"
    code += "print(Bases().of(cycle(3, 9), context).count, 'numpy' in sys.modules)"
    assert python(PREAMBLE + code, cwd=pytestconfig.rootpath) == "372 True\n"


def test_a_million_copies_of_a_site_are_exact_past_64_bits():
    million = 10**6 - 1
    links = [Monomer.of(f"m{k}", {f"s{k}": 1, f"s{k + 1}*": million}, 0) for k in range(4)]
    of = Network((*links, Monomer.of("m4", "s4", INF)))
    expected = [Polymer.of({f"m{k}": million ** (k - first) for k in range(first, 5)}) for first in range(4, -1, -1)]
    assert list(ask(of).polymers) == expected


@ways(Way(PLAN.changing("leap", copies=at_least(10)), "leap"))
@given(seeds, st.integers(1, 300))
def test_a_leap_gives_what_single_steps_give(way, seed, max_size):
    rng = random.Random(seed)
    needs = [rng.randint(1, 4), -rng.randint(64, 80), -rng.randint(0, 5), 0]
    of = system(needs, [rng.choice([0, 1]), rng.randint(-2, 2), rng.randint(-1, 1), -1])
    of = replace(of, counts=(rng.choice([70, 200]), 1, 2, rng.choice([0, 2])))
    options = rng.choice([{}, {"caps": Caps(max_size)}, {"within_counts": True}])
    expected = hilbert(of, Context(), **options)
    assert hilbert(of, way.context(), **options) == expected


def test_max_size_and_counts_prune_as_they_go():
    """The whole basis has hundreds of thousands of polymers, and would take far more checks."""
    assert ask(cascade(12), Context(StopsAfter(20_000)), max_size=2, count_only=True).complete
    assert len(hilbert(replace(system([10**6, -1]), counts=(1, 3)), Context(StopsAfter(100)), within_counts=True)) == 1


def test_zero_counts_are_covered_and_an_impossible_monomer_is_in_nothing():
    of = network(("a", "x", 1), ("b", "x*", 0), ("c", "y*", 0))
    assert [flat(p) for p in ask(of).polymers] == [("a",), ("a", "b")]
    assert ask(Network(())).total == 0


def test_concentrations_decide_the_limiting_sides():
    def mixed(a, b):
        monomers = network(("a", "x"), ("b", "x*")).monomers
        return Network(tuple(replace(m, concentration=Fraction(c)) for m, c in zip(monomers, (a, b), strict=True)))

    assert [flat(p) for p in ask(mixed(2, 1)).polymers] == [("a",), ("a", "b")]
    assert [flat(p) for p in ask(mixed(1, 2)).polymers] == [("b",), ("a", "b")]


@pytest.fixture
def runs(monkeypatch):
    """The Systems that `Bases` hands to the built-in engine."""
    seen = []
    monkeypatch.setattr(bases, "Completion", lambda of, *a, **k: seen.append(of) or Completion(of, *a, **k))
    return seen


def test_a_basis_is_reused_until_a_monomer_or_a_side_changes(runs):
    def two(a, b, sites="x*"):
        return network(("a", "x", a), ("b", sites, b))

    cache = Bases()
    first = cache.of(two(2, 1), Context())
    assert cache.of(two(INF, 7), Context()) is first
    assert cache.of(two(2, 1), Context(), engine="builtin") is first
    assert cache.of(two(2, 1), Context(), caps=Caps(1)).count == 1
    assert len(runs) == 1
    assert list(cache.of(two(1, 2), Context()).vectors(Budget())) == [((1, 1),), ((0, 1), (1, 1))]
    assert list(cache.of(two(2, 1, "x* x*"), Context()).vectors(Budget())) == [((0, 1),), ((0, 2), (1, 1))]
    assert len(runs) == 3


def test_a_basis_cut_at_a_size_never_stands_in_for_a_larger_one():
    cache = Bases()
    sizes = [p.size for p in ask(cycle(2, 6)).polymers]
    for most in (2, 1, 4, 3, None, 5):
        assert cache.of(cycle(2, 6), Context(), caps=Caps(most)).count == sum(n <= (most or n) for n in sizes)


def test_the_cache_is_bounded(runs):
    cache = Bases()
    for n in [*range(1, 10), 9, 1]:
        cache.of(grid(n), Context())
    assert len(runs) == 10


def test_equal_parts_are_solved_once(runs):
    answer = ask(apart(500))
    assert (answer.total, len(runs)) == (2500, 1)
    assert list(answer.polymers) == sorted(set(answer.polymers), key=lambda p: (p.size, p.sort_key))


def test_the_translator_has_45_polymers_in_neither_configuration():
    of = cycle(2, 6)
    used = frozenset(polymer for end in cycle_ends(of, 6) for polymer, _ in end.polymers)
    assert ask(of, excluded=used, count_only=True).count == 45


@given(networks(), seeds)
def test_filters_limit_and_count(of, seed):
    rng = random.Random(seed)
    every = ask(of).polymers
    containing = rng.choice([None, Polymer.of(rng.choices(list(of.by_name), k=rng.randint(1, 2)))])
    excluded = rng.choice([frozenset(), frozenset(p for p in every if rng.random() < 0.3) | {Polymer.of(["other"])}])
    limit = rng.choice([None, 0, 1, 3, len(every)])
    matching = [p for p in every if p not in excluded and (containing is None or p.holds(containing))]
    answer = ask(of, containing=containing, excluded=excluded, limit=limit)
    assert list(answer.polymers) == matching[:limit]
    assert (answer.count, answer.total) == (len(matching[:limit]), len(matching))
    assert answer.stopped == ("limit" if len(matching[:limit]) < len(matching) else None)
    counted = ask(of, containing=containing, excluded=excluded, limit=limit, count_only=True)
    assert (counted.count, counted.polymers, counted.stopped, counted.listed) == (len(matching), (), None, False)


def test_a_stop_anywhere_gives_only_basis_polymers_and_is_not_cached():
    of = Network(cycle(2, 6).monomers + network(("A", "p"), ("Z", "p*")).monomers)
    every, counts, cache = set(ask(of).polymers), set(), Bases()
    for checks in range(10_000):
        answer = ask(of, Context(StopsAfter(checks)), cache)
        if answer.complete:
            break
        assert (answer.stopped, answer.total, answer.count) == ("timeout", None, len(answer.polymers))
        assert set(answer.polymers) <= every
        counts.add(answer.count)
    assert set(answer.polymers) == every
    assert len(counts) > 5


def test_hilbert_raises_on_a_stop_and_leaves_progress_to_its_caller():
    context = Context(StopsAfter(50))
    with pytest.raises(Stopped):
        hilbert(whole(cycle(3, 9)).system, context)
    assert (context.progress.phase, context.progress.found) == ("working", 0)


def test_progress_counts_what_is_proven():
    context = Context(StopsAfter(400))
    with pytest.raises(Stopped) as stop:
        Bases().of(cycle(3, 9), context)
    assert "basis" in context.progress.phase
    assert 0 < context.progress.found == stop.value.found.count < 372


def test_vectors_are_over_the_names():
    found = Bases().of(figure1(), Context())
    assert found.names == ("m1", "m2", "m3", "m4")
    assert [size(p) for p in found.vectors(Budget())] == [1, 1, 1, 2, 3]
    assert flat(found.polymer(list(found.vectors(Budget()))[-1])) == ("m1", "m3", "m4")


def test_unknown_names_are_errors():
    with pytest.raises(TbnError, match="did you mean `normaliz`"):
        Session(figure1()).basis(engine="normalize")
    with pytest.raises(TbnError, match="no monomer `m5`"):
        Session(figure1()).basis(Polymer.of(["m5"]))


@pytest.mark.parametrize(("kind", "polymers"), [({"autocatalytic": True}, 50), ({"catalysts": 1}, 51)])
def test_the_bases_in_between_stay_small_on_grids(kind, polymers):
    made = grid(16, **kind)
    completion = Completion(Part.of(made, made.ordered).system, Context(), sieve.Effort(Context()), most=2000)
    assert len(completion.run()) == polymers
