"""Time courses from the definitions: every polymer up to a size, every merge among them, and SciPy's integrator."""

import itertools
import math
from collections import Counter

import numpy as np
from scipy import sparse
from scipy.integrate import solve_ivp

WATER, RT = 55.13838, 0.001987204259 * 310.15


def free_energy(polymer, monomers, bonds, penalty, pairings):
    """The bonds that cannot break, and G/RT of all else. A polymer is a sorted tuple of names."""
    sites = Counter(site for name in polymer for site in monomers[name])
    pairs = {name: sorted((sites[name], sites[name + "*"])) for name in {site.rstrip("*") for site in sites}}
    energy = sum(k * bonds.get(name, 0) / RT for name, (k, _) in pairs.items())
    energy += 0 if penalty is None else (len(polymer) - 1) * (penalty / RT - math.log(WATER))
    if pairings:
        energy -= sum(math.log(math.perm(m, k)) for k, m in pairs.values())
        energy += sum(math.lgamma(n + 1) for n in Counter(polymer).values())
    return sum(k for name, (k, _) in pairs.items() if name not in bonds), energy


def course(monomers, bonds, start, times, largest, k_on=3e6, k_swap=50, penalty=None, pairings=False):
    """In nM, by polymer."""
    sizes = range(1, largest + 1)
    species = [each for n in sizes for each in itertools.combinations_with_replacement(sorted(monomers), n)]
    index, energies = {p: k for k, p in enumerate(species)}, {}
    for polymer in species:
        energies[polymer] = free_energy(polymer, monomers, bonds, penalty, pairings)
    rows = []
    for p, q in itertools.combinations_with_replacement(species, 2):
        if (whole := tuple(sorted(p + q))) in index:
            gained, change = np.subtract(energies[whole], energies[p]) - energies[q]
            constant = math.exp(-change) / WATER
            split = 0 if gained else 1 / (constant / k_on + 1 / k_swap)
            rows.append((index[p], index[q], index[whole], 1e-9 * (k_on if gained else constant * split), split))
    a, b, x, on, off = map(np.array, zip(*rows, strict=True))
    a, b, x = (sparse.eye_array(len(species), format="csr")[each] for each in (a, b, x))
    stoichiometry, diagonal = (x - a - b).T.tocsr(), sparse.diags_array

    def jacobian(_, y):
        return (stoichiometry @ (diagonal(on * (b @ y)) @ a + diagonal(on * (a @ y)) @ b - diagonal(off) @ x)).toarray()

    solved = solve_ivp(
        lambda _, y: stoichiometry @ (on * (a @ y) * (b @ y) - off * (x @ y)),
        (0, times[-1]), [start.get(p, 0) for p in species], "BDF", times, jac=jacobian, rtol=1e-8, atol=1e-16,
    )  # fmt: skip
    assert solved.success
    return dict(zip(species, solved.y, strict=True))
