"""Random designs, and leak exponents from their definition, by dense linear programs over the whole basis."""

import random
from collections import Counter
from dataclasses import replace

import numpy as np
from scipy.optimize import linprog

from tbnlang.model import Monomer, Network, Polymer
from tbnlang.solve.basis import Bases, list_basis
from tbnlang.solve.context import Context
from tests.support.listings import ask


def random_design(seed):
    """A network, some of its basis polymers, and its whole basis. Starred sites are limiting."""
    rng = random.Random(seed)
    sites = "abcdefg"[: rng.randint(2, 7)]
    monomers = [Monomer.of("spare", list(sites), 1000)]
    for i in range(rng.randint(5, 11)):
        starred, mixed = i % 3 == 0, rng.random() < 0.15
        own = rng.choices(sites, k=rng.randint(1, 4))
        monomers.append(Monomer.of(f"m{i}", [s + "*" * (rng.random() < 0.5 if mixed else starred) for s in own]))
    network = Network(tuple(monomers))
    basis = list_basis(network, Context(), Bases()).polymers
    if seed % 3:  # a stable configuration, whose leaks mostly fade
        alone = Network(tuple(replace(m, count=1 + (m.name == "spare") * 4) for m in monomers))
        if not alone.flipped:
            return (
                network,
                [polymer for polymer, _ in ask(alone, "auto", "stable", limit=1).configurations[0].polymers],
                basis,
            )
    small = [polymer for polymer in basis if polymer.size <= 4]
    intended = []
    for monomer in rng.sample(monomers, len(monomers)):
        holding = [polymer for polymer in small if polymer.holds(Polymer.of([monomer.name]))]
        if holding and (rng.random() < 0.1 or not set(holding) & set(intended)):
            intended.append(rng.choice(holding))
    return network, list(dict.fromkeys(intended)), basis


def defined_exponents(network, intended, basis):
    """Polymer -> float, or None if the intended ones are not in balance."""

    def rows(polymers):
        found = [[dict(p.monomers).get(m.name, 0) for m in network.monomers] for p in polymers]
        return np.array(found, float).reshape(-1, len(network.monomers))

    def lowest(costs, under, limits, equal, values):
        return linprog(costs, under, limits, equal, values, bounds=(None, None), method="highs")

    if lowest(np.zeros(len(network.monomers)), None, None, rows(intended), np.ones(len(intended))).status == 2:
        return None
    # A polymer is made if some mixture with the monomers of the intended ones holds any of it.
    every, n = rows(basis).T, len(basis)
    sums = np.hstack([every, every, -rows(intended).sum(axis=0)[:, None]])
    most = linprog(
        [-1] * n + [0] * (n + 1), A_eq=sums, b_eq=[0] * len(sums), bounds=[(0, 1)] * n + [(0, None)] * (n + 1)
    )
    fixed = dict.fromkeys(intended, 1.0)
    waiting = [polymer for polymer, amount in zip(basis, most.x, strict=False) if amount > 0.5 and polymer not in fixed]
    while waiting:
        under = np.hstack([-rows(waiting), np.ones((len(waiting), 1))])
        equal = np.hstack([rows(fixed), np.zeros((len(fixed), 1))])
        level = lowest([0] * len(network.monomers) + [-1], under, [0] * len(waiting), equal, list(fixed.values()))
        fixed |= {p: -level.fun for p, dual in zip(waiting, level.ineqlin.marginals, strict=True) if dual < -1e-7}
        rank = np.linalg.matrix_rank(rows(fixed))
        for polymer in waiting:
            if polymer not in fixed and np.linalg.matrix_rank(rows([*fixed, polymer])) == rank:
                fixed[polymer] = float(rows([polymer])[0] @ level.x[:-1])
        waiting = [polymer for polymer in waiting if polymer not in fixed]
    return {polymer: value for polymer, value in fixed.items() if polymer not in intended}


def assert_sets_the_exponent(leak, intended, exponents):
    """The reaction conserves monomers, starts from intended polymers, and its exponents add up."""
    before, after = (
        sum((Counter({m: n * k for m, n in p.monomers}) for p, k in side), Counter())
        for side in (leak.reactants, leak.products)
    )
    assert before == after and leak.polymer in dict(leak.products)
    assert all(polymer in intended and k > 0 for polymer, k in leak.reactants)
    assert all(p in intended or exponents[p] <= leak.exponent for p, _ in leak.products)
    assert sum(k * exponents.get(p, 1) for p, k in leak.products) == sum(k for _, k in leak.reactants)
