"""Random requests for `design`, and what the definitions say of a network."""

import itertools
import random
from collections import Counter

from tbnlang import Polymer
from tbnlang.solve.design import Brief


def random_polymers(seed, monomers=6, polymers=9):
    """Most often they have one size, so that none is a sum of others."""
    rng = random.Random(seed)
    names, size = (
        "ABCDEFGHIJ"[: max(rng.randint(2, monomers), rng.randint(2, monomers))],
        rng.choice([None, None, 2, 3, 3, 4]),
    )
    pick, sizes = rng.choices if rng.random() < 0.3 else rng.sample, [size] if size else [1, 2, 3, 4]
    drawn = (pick(names, k=min(rng.choice(sizes), len(names))) for _ in range(rng.randint(1, polymers)))
    return list(dict.fromkeys(map(Polymer.of, drawn)))


def brief(wanted, unwanted=None, repeats=2):
    unwanted = None if unwanted is None else tuple(unwanted)
    return Brief(tuple(wanted), unwanted, repeats, lambda: (f"s{i}" for i in itertools.count()))


def polymers(text):
    """From `"A B, B C"`."""
    return [Polymer.of(each.split()) for each in text.split(",")]


def dense(polymer, names):
    return tuple(dict(polymer.monomers).get(name, 0) for name in names)


def halves(polymer):
    """Every way to split it in two."""
    names, copies = zip(*polymer.monomers, strict=True)
    for taken in itertools.product(*(range(n + 1) for n in copies)):
        if any(taken) and taken != copies:
            left = [n - k for n, k in zip(copies, taken, strict=True)]
            yield [Polymer.of(dict(zip(names, half, strict=True))) for half in (taken, left)]


def saturated(network, polymer):
    held = Counter()
    for name, copies in polymer.monomers:
        held.update({str(site): n * copies for site, n in network.monomer(name).sites})
    return all(held[site] >= held[site + "*"] for site in network.site_names)


def assert_meets(network, wanted, unwanted=()):
    assert all(saturated(network, polymer) for polymer in wanted)
    assert not any(all(saturated(network, half) for half in pair) for polymer in wanted for pair in halves(polymer))
    assert not any(saturated(network, polymer) for polymer in unwanted)
    assert not network.flipped
