"""Random small networks: flipped sites, ties, self-complementary monomers, zero and infinite counts."""

import random
from dataclasses import replace
from fractions import Fraction

from hypothesis import strategies as st

from tbnlang.model.energy import Weights
from tbnlang.model.errors import TbnError
from tbnlang.model.network import INF, Monomer, Network

seeds = st.integers(0, 2**32)
weights = st.sampled_from([Fraction(1, 3), Fraction(1, 2), Fraction(3, 4), Fraction(1), Fraction(3, 2), Fraction(2)])
site_weights = st.builds(
    Weights, st.none() | weights, st.dictionaries(st.sampled_from("abcd"), weights | st.just(Fraction(0)), min_size=1)
)
maybe_weights = st.none() | weights | site_weights


def as_weights(weight):
    return weight if isinstance(weight, Weights) else Weights(weight)


def random_network(seed, copies=8, infinite=True):
    """At most `copies` finite monomers, and at most one infinite type. Seeds spread far better than shrunk lists."""
    rng = random.Random(seed)
    while True:
        names = "abcd"[: rng.choice([1, 2, 2, 3, 3, 4])]
        mixed = rng.random() < 0.4
        monomers = []
        for i in range(rng.randint(2, 6)):
            starred = rng.random() < 0.4
            sites = [
                rng.choice(names) + "*" * (rng.random() < 0.45 if mixed else starred) for _ in range(rng.randint(1, 3))
            ]
            count = INF if infinite and i == 1 and rng.random() < 0.3 else rng.choice([0, 1, 1, 1, 1, 1, 2, 2, 3])
            monomers.append(Monomer.of(f"m{i}", sites, count))
        network = Network(tuple(monomers))
        try:
            _ = network.flipped
        except TbnError:
            continue
        finite = sum(m.count for m in monomers if m.count != INF)
        if 0 < finite <= copies - 2 * any(m.count == INF for m in monomers) and plenty(network) + finite <= copies + 3:
            return network


def plenty(network):
    """Enough copies of the infinite monomer to bind every site that it can, with one to spare."""
    fuel = {site.complement() for m in network.monomers if m.count == INF for site, _ in m.sites}
    return 1 + sum(n * m.count for m in network.monomers if m.count != INF for site, n in m.sites if site in fuel)


def networks(copies=8, infinite=True):
    return seeds.map(lambda seed: random_network(seed, copies, infinite))


def network_with_twins(seed, copies=9):
    """A few monomers come again under other names, with counts of their own."""
    rng = random.Random(seed)
    while True:
        monomers = list(random_network(rng.randrange(2**32), 5).monomers)
        for k in range(rng.randint(1, 3)):
            monomers.append(replace(rng.choice(monomers), name=f"twin{k}", count=rng.choice([1, 1, 1, 2])))
        network = Network(tuple(monomers))
        try:
            _ = network.flipped
        except TbnError:
            continue
        if sum(plenty(network) if m.count == INF else m.count for m in monomers) <= copies:
            return network
