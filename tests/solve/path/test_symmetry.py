"""Paths on symmetric networks: held to brute force, and to the search that knows no symmetry."""

import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import count, permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.families import configuration, cycle, cycle_ends, grid, grid_ends, network
from tbnlang.model.condition import AtLeast, Measure, all_of, any_of, holds, negate, positive
from tbnlang.model.configuration import Configuration, forbidden
from tbnlang.model.energy import RIGID, Weights
from tbnlang.model.network import INF, Monomer, Network
from tbnlang.model.polymer import Polymer
from tbnlang.runtime.budget import Budget
from tbnlang.solve.context import Context
from tbnlang.solve.path import lowest_path
from tbnlang.solve.path.landscape import Landscape, changed
from tbnlang.solve.path.structure import Structure
from tbnlang.solve.path.symmetry import Symmetry
from tbnlang.solve.path.weighted import WeightedSpace
from tbnlang.solve.plan import PLAN, at_least
from tests.support.oracle import Oracle
from tests.support.routes import ALWAYS, Way, ran, ways
from tests.support.strategies import as_weights, seeds, weights

AT_ONCE = PLAN.changing("automorphisms", delay=-(10**6)).without("first_path")  # and no first path hides a miss
WITHOUT = PLAN.without("automorphisms")
SYMMETRIC = ways(Way(AT_ONCE, "automorphisms", never=["first_path"]))
WEAK = Weights(Fraction(3, 2))
# A site's own weight breaks a symmetry that the sites alone would have.
any_weight = st.none() | weights | st.builds(Weights, st.none() | weights, st.fixed_dictionaries({"a0": weights}))


class Counting(Budget):
    """Counts the checks, and stops the search after so many."""

    def __init__(self, most=INF):
        super().__init__()
        self.checks, self.most = 0, most

    def check(self):
        self.checks += 1
        if self.checks > self.most:
            self.reason = "timeout"
        super().check()


def proven(start, goal, checks, weights):
    answer = lowest_path(start, goal, Context(Counting(checks)), weights)
    assert answer.optimal
    return answer.barrier


def together(*names):
    return positive(Measure("holding", Polymer.of(names)))


def symmetric_network(rng, copies):
    """Monomers with all their images under the turns of a ring, or under all permutations. And those maps, by name."""
    while True:
        n = rng.choice([2, 2, 3, 3, 4] + [5, 6] * (copies > 10))
        turns = [[(i + k) % n for i in range(n)] for k in range(n)]
        group = turns if n > 3 or rng.random() < 0.5 else list(permutations(range(n)))
        kinds = {}
        for kind in range(rng.randint(3, 5)):
            star = "*" * (kind == 0 or rng.random() < 0.15)
            sites = {(rng.choice("aab"), rng.randrange(n)) for _ in range(rng.randint(1, 3))}
            if rng.random() < 0.35:  # the same in every image
                sites = {(letter, i) for letter, _ in sites for i in range(n)}
            each, names = rng.choice([1, 1, 1, 2]), rng.choice([1, 1, 1, 2, 3])
            for name in range(names):
                for image in sorted({tuple(sorted((letter, g[i]) for letter, i in sites)) for g in group}):
                    kinds[kind, name, image] = [f"{letter}{i}{star}" for letter, i in image], each
        if sum(each for _, each in kinds.values()) <= copies:
            break
    names = dict(zip(kinds, rng.sample([f"m{i}" for i in range(len(kinds))], len(kinds)), strict=True))
    monomers = [Monomer.of(names[key], *kinds[key]) for key in kinds]
    if rng.random() < 0.15:
        monomers[-1] = replace(monomers[-1], count=3 - monomers[-1].count)
    maps = [
        {names[k, name, sites]: names[k, name, tuple(sorted((s, g[i]) for s, i in sites))] for k, name, sites in kinds}
        for g in group
    ]
    return Network(tuple(monomers)), maps


def symmetric_end(rng, of, maps, weights):
    """Random merges, mostly made in all images at once, until no site is unbound that has to be bound."""
    polymers = [[m.name] for m in of.monomers for _ in range(m.count)]
    end, wish = configuration(of), rng.choice([weights, RIGID, RIGID])
    while lacking := forbidden(end, wish):
        polymer, site = rng.choice(lacking)
        first = [name for name, n in polymer.monomers for _ in range(n)]
        others = polymers.copy()
        others.remove(sorted(first))
        second = rng.choice([p for p in others if any(site.complement() in dict(of.monomer(m).sites) for m in p)])
        for g in maps if rng.random() < 0.9 else maps[:1]:
            pair = [sorted(g[name] for name in each) for each in (first, second)]
            if all(polymers.count(each) >= pair.count(each) for each in pair):
                for each in pair:
                    polymers.remove(each)
                polymers.append(sorted(pair[0] + pair[1]))
        end = configuration(of, *polymers)
    return end


def symmetric_condition(rng, of, maps):
    names, kind = [rng.choice(of.monomers).name for _ in range(rng.randint(1, 3))], rng.choice(["copies", "holding"])
    measures = list(dict.fromkeys(Measure(kind, Polymer.of(g[name] for name in names)) for g in maps))
    if rng.random() < 0.3:
        return AtLeast(tuple((m, Fraction(rng.choice([1, 1, 1, 2]))) for m in measures), Fraction(rng.randint(1, 3)))
    parts = [negate(positive(m)) if rng.random() < 0.1 else positive(m) for m in measures]
    return rng.choice([all_of, any_of])(parts[: rng.choice([1, 9, 9])])


def draw(seed, copies, weight, where):
    rng = random.Random(seed)
    while True:
        of, maps = symmetric_network(rng, copies)
        start, goal = (symmetric_end(rng, of, maps, as_weights(weight)) for _ in range(2))
        if where:
            condition = symmetric_condition(rng, of, maps)
            return start, negate(condition) if holds(condition, start, as_weights(weight)) else condition
        if start != goal:
            return start, goal


def design(seed):
    """A small ring or grid gate, perhaps with second names or one count changed, and its two ends or a condition."""
    rng = random.Random(seed)
    copies = rng.choice([1, 1, 2])
    if rng.random() < 0.5:
        n = rng.randint(3, 7 - copies)
        of = cycle(rng.randint(1, min(n - 1, 4 - copies)), n, copies)
        sides = [[[f"T{i}", f"B{(i + shift) % n}"] for i in range(n)] for shift in (0, 1)]
    else:
        n = rng.randint(2, 5 - copies)
        of = grid(n, copies, rng.choice([copies, copies + 1, INF]))
        sides = [[cover(side, n)] for side in "HV"]
    doubled = rng.choice(["", "", "", "T", "V", "H1"]) if n * copies <= 4 else ""
    monomers = list(of.monomers)
    monomers += [replace(m, name=f"D{m.name}") for m in monomers if doubled and m.name.startswith(doubled)]
    if rng.random() < 0.2:
        fuel = next(i for i, m in enumerate(monomers) if m.name in ("T0", "V1"))
        monomers[fuel] = replace(monomers[fuel], count=monomers[fuel].count + 1)
    of = Network(tuple(monomers))
    start, goal = (configuration(of, *sides[0] * (copies - k), *sides[1] * k) for k in (0, rng.randint(1, copies)))
    if rng.random() < 0.6:
        return shuffled(start, goal, seed=seed)
    pairs = [together(polymer[0], name) for polymer in sides[0] for name in polymer[1:]]
    return start, rng.choice([all_of, any_of])(map(negate, pairs[: rng.choice([1, 2, 9, 9])]))


def solve(way, seed, start, goal, weight):
    """Symmetries are known from the start, or turn up on the way. Sometimes counts are forgotten too."""
    plan = way.plan
    if seed % 3 == 0:
        plan = plan.changing("automorphisms", delay=0).changing("higher_ceiling", delay=0)
        plan = plan.changing("peers_first", repeats=at_least(seed % 2 * 99))
    if seed % 5 == 0:
        plan = plan.changing("counters", copies=ALWAYS, delay=-2_000)._replace(pile=0, eager_splits=seed % 4)
    answer = lowest_path(start, goal, replace(way.context(), plan=plan), as_weights(weight))
    assert answer.optimal
    return answer


@pytest.mark.parametrize("where", [False, True])
@SYMMETRIC
@given(seeds, any_weight)
def test_barriers_of_symmetric_networks_match_brute_force(way, where, seed, weight):
    start, goal = draw(seed, 9 if weight is None else 7, weight, where)
    oracle = Oracle(start.network, weight)
    if where:
        expected = oracle.barrier(
            oracle.read(start), lambda c: holds(goal, configuration(start.network, *c), as_weights(weight))
        )
    else:
        expected = oracle.barrier(oracle.read(start), oracle.read(goal).__eq__)
    assert solve(way, seed, start, goal, weight).barrier == expected


@SYMMETRIC
@given(seeds, any_weight, st.booleans())
def test_larger_symmetric_networks_have_the_same_barrier_without_symmetry(way, seed, weight, where):
    start, goal = draw(seed, 16 if weight is None else 11, weight, where)
    expected = lowest_path(start, goal, Context(plan=WITHOUT), as_weights(weight))
    assert solve(way, seed, start, goal, weight).barrier == expected.barrier


@SYMMETRIC
@given(seeds, st.none() | weights, st.none() | weights)
def test_so_have_rings_and_grid_gates(way, seed, weight, own):
    start, goal = design(seed)
    weight = Weights(weight, {"x1": own, "x1_1": own} if seed % 4 == 0 else {})
    expected = lowest_path(start, goal, Context(plan=WITHOUT), weight)
    assert solve(way, seed, start, goal, weight).barrier == expected.barrier


@given(seeds, any_weight)
def test_a_permutation_passes_the_test_exactly_if_it_keeps_counts_energies_and_the_state(seed, weight):
    start, _ = draw(seed, 5, weight, False)
    landscape = Landscape(start.network, as_weights(weight), Context())
    (state,), system = landscape.states(start), landscape.system
    monomers = list(range(len(system.counts)))
    structure = Structure(landscape, monomers, [state], True)

    def image(order):
        sums = [("row", landscape.penalties[r], row) for r, row in enumerate(system.rows)]
        sums += [("polymer", n, landscape.vectors[polymer]) for polymer, n in state.items()]
        sums += [("count", n, ((m, 1),)) for m, n in enumerate(system.counts)]
        return Counter((kind, k, frozenset((order[m], n) for m, n in entries)) for kind, k, entries in sums)

    for order in permutations(monomers):
        assert structure.is_symmetry(dict(enumerate(order))) == (image(order) == image(monomers))


def found(of, *ends, weights=RIGID, condition=True):
    """The landscape, and all symmetries that are found."""
    landscape = Landscape(of, weights, Context(plan=AT_ONCE))
    symmetry = Symmetry(landscape, list(range(len(of.monomers))), landscape.states(*ends), condition)
    symmetry.earn(0)
    return landscape, symmetry


@given(seeds, weights)
def test_the_steps_from_a_state_are_all_that_fit_under_the_ceiling_up_to_symmetry(seed, weight):
    """Barriers seldom hang on one split of a large polymer, so here the steps themselves are compared."""
    rng = random.Random(seed)
    of = rng.choice([grid(2, 2, 2), grid(2, 3, 3), cycle(1, 3, 2), cycle(2, 3)])
    names = [m.name for m in of.monomers for _ in range(m.count)]
    start = configuration(of, rng.sample(names, len(names) - rng.randint(0, 4)))
    landscape, symmetry = found(of, weights=Weights(weight))
    (state,), monomers = landscape.states(start), list(range(len(of.monomers)))
    structure = Structure(landscape, monomers, [], True)
    group = [order for order in permutations(monomers) if structure.is_symmetry(dict(enumerate(order)))]

    def steps(slack, symmetry):
        space = WeightedSpace(landscape, monomers)
        for level in count(1):
            moves, last, _ = space.moves(state, level, slack, symmetry)
            yield from moves
            if last:
                return

    def images(moves):
        return {
            frozenset((frozenset((order[m], k) for m, k in landscape.vectors[p]), n) for p, n in after.items())
            for after in (changed(state, move.change) for move in moves)
            for order in group
        }

    every = list(steps(INF, None))
    for slack in {move.rise for move in every}:
        assert images(steps(slack, symmetry)) == images(move for move in every if move.rise <= slack)


def related(of, first, second, **kept):
    landscape, symmetry = found(of, **kept)
    return symmetry.relates(*landscape.states(configuration(of, first), configuration(of, second)))


def test_a_reflection_is_a_symmetry_of_a_ring_but_not_of_its_ends():
    ring = cycle(3, 9)
    ends = cycle_ends(ring, 9)
    landscape, own = found(ring)
    assert len(own.group) == 18 and own.relates(*landscape.states(*ends))
    landscape, kept = found(ring, *ends)
    assert len(kept.group) == 9 and not kept.relates(*landscape.states(*ends))


def test_counts_weights_and_conditions_tell_rows_apart():
    gate = grid(3, fuel=1)
    more = Network(tuple(replace(m, count=2) if m.name == "H1" else m for m in gate.monomers))
    for of, kept in [
        (more, {}),
        (gate, {"weights": Weights(Fraction(1), {"x1_1": Fraction(2)})}),
        (gate, {"condition": any_of([together("G", "H1"), *(negate(together("G", f"H{i}")) for i in (2, 3))])}),
    ]:
        assert related(of, "G H2", "G H3", **kept) and not related(of, "G H1", "G H2", **kept)
    assert related(gate, "G H1", "G H2", condition=all_of(together("G", f"H{i}") for i in (1, 2, 3)))


def shuffled(*ends, seed=0):
    """The same ends under other names, so that no order of the monomers follows the structure."""
    monomers = ends[0].network.monomers
    names = dict(zip((m.name for m in monomers), random.Random(seed).sample(range(999), len(monomers)), strict=True))
    of = Network(tuple(replace(m, name=f"m{names[m.name]}") for m in monomers))
    return [
        Configuration.of(
            of, {Polymer.of(f"m{names[m]}" for m, k in p.monomers for _ in range(k)): n for p, n in e.bound}
        )
        for e in ends
    ]


def cover(side, n):
    return ["G", *(f"{side}{k + 1}" for k in range(n))]


@pytest.mark.parametrize(("fuel", "weight", "barrier"), [(INF, "3/2", "31/2"), (1, "1/2", "14"), (2, "3", "16")])
def test_a_weighted_grid_gate_is_not_searched_in_every_set_of_columns(fuel, weight, barrier):
    ends = shuffled(*grid_ends(grid(16, fuel=fuel), 16))
    assert proven(*ends, 60_000, Weights(Fraction(weight))) == Fraction(barrier)


def test_nor_is_it_on_the_way_to_a_condition():
    rows, _ = grid_ends(grid(16), 16)
    no_row = all_of(negate(together("G", name)) for name in cover("H", 16)[1:])
    assert proven(rows, no_row, 100_000, WEAK) == Fraction(31, 2)


def test_two_gates_that_merge_are_not_split_in_every_way():
    gates = grid(8, gates=2)
    start, goal = (configuration(gates, cover("H", 8), cover(side, 8)) for side in "HV")
    assert proven(start, goal, 100_000, WEAK) == Fraction(15, 2)


def test_symmetry_is_found_before_a_large_polymer_is_split():
    gates = grid(24, gates=2)
    start, goal = (configuration(gates, cover("H", 24), cover(side, 24)) for side in "HV")
    assert lowest_path(start, goal, Context(Counting(100_000)), WEAK).lower_bound >= 3


def test_columns_with_two_names_each_trade_places_in_pairs():
    gate = grid(8)
    twice = Network((*gate.monomers, *(replace(m, name=f"W{m.name}") for m in gate.monomers if "V" in m.name)))
    assert proven(*shuffled(*grid_ends(twice, 8)), 200_000, WEAK) == Fraction(15, 2)


def test_the_turns_of_a_ring_save_most_of_the_work():
    ends, budgets = shuffled(*cycle_ends(cycle(4, 16), 16)), [Counting(), Counting()]
    contexts = [Context(budgets[0]), Context(budgets[1], WITHOUT)]
    assert len({lowest_path(*ends, context).barrier for context in contexts}) == 1
    assert [ran(context.route, "automorphisms") for context in contexts] == [True, False]
    assert 4 * budgets[0].checks < budgets[1].checks


@pytest.mark.parametrize(("weights", "barrier"), [(RIGID, 2), (WEAK, Fraction(3, 2))])
@pytest.mark.parametrize("gates", [1, 500])
def test_many_alike_monomers_take_work_in_proportion(weights, barrier, gates):
    covers = [(f"{name}{i}", sites) for i in range(500) for name, sites in [("l", "a"), ("r", "b"), ("both", "a b")]]
    many = network(("G", "a* b*", gates), *covers)
    others = [f"G both{i}" for i in range(1, gates)]
    start, goal = (configuration(many, first, *others) for first in ("G both0", "G l7 r9"))
    assert proven(start, goal, 60_000, weights) == barrier
