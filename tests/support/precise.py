"""Equilibrium in hundreds of digits, by plain Newton's method. It shares no code with the solver."""

import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import mpmath
from mpmath import mpf

from tbnlang import Monomer, Network
from tests.support.strategies import random_network


def number(value):
    """A Fraction, or one of the product's floats with the digits that it prints."""
    return mpf(value.numerator) / value.denominator if isinstance(value, Fraction) else mpf(repr(value))


def water(celsius=37):
    t = mpf(celsius)
    density = 1 - (t - mpf("3.983035")) ** 2 * (t + mpf("301.797")) / mpf("522528.9") / (t + mpf("69.34881"))
    return mpf("999.974950") * density / mpf("18.0152")


def bond_energy(network, polymer):
    """In kcal/mol, from the network's own bonds."""
    held = Counter()
    for name, copies in polymer.monomers:
        held.update({(site.name, site.starred): n * copies for site, n in network.monomer(name).sites})
    return sum((g * min(held[site, False], held[site, True]) for site, g in network.bonds), Fraction(0))


def possible(network, polymer):
    """No absent monomer, and no site left over of which the tube has none to spare, unless its bonds can break."""
    sites = {site for monomer in network.monomers for site in monomer.net} - dict(network.bonds).keys()
    balanced = [s for s in sites if not sum(m.net.get(s, 0) * m.concentration for m in network.monomers)]
    held = [(network.monomer(name), n) for name, n in polymer.monomers]
    return all(m.concentration for m, _ in held) and not any(
        sum(m.net.get(s, 0) * n for m, n in held) for s in balanced
    )


def independent(vectors):
    """The positions of a greedy basis."""
    reduced = []
    for i, vector in enumerate(vectors):
        vector = list(map(Fraction, vector))
        for at, other in reduced:
            vector = (
                [x - vector[at] / other[at] * y for x, y in zip(vector, other, strict=True)] if vector[at] else vector
            )
        if any(vector):
            reduced.append((next(k for k, x in enumerate(vector) if x), vector))
            yield i


def concentrations(network, hints, penalty_g=None):
    """Polymer -> mol/L at 37 °C. `hints` maps each basis polymer to a guess, which only saves steps: the function is
    strictly convex, and the steps go on until they change no concentration in its 20th digit."""
    polymers = sorted((p for p in hints if possible(network, p)), key=hints.get, reverse=True)
    if not polymers:
        return dict.fromkeys(hints, 0)
    columns = [[dict(p.monomers).get(m.name, 0) for p in polymers] for m in network.monomers]
    kept = list(independent(columns))
    rows = [[columns[m][i] for m in kept] for i in range(len(polymers))]
    first = list(independent(rows))
    with mpmath.workdps(80 + int(-mpmath.log10(min(1, hints[polymers[first[-1]]])))):
        rho, matrix = water(), mpmath.matrix(rows)
        thermal = mpf("0.001987204259") * mpf("310.15")
        merge = 0 if penalty_g is None else mpf(str(penalty_g)) / thermal - mpmath.log(rho)
        energies = mpmath.matrix([(p.size - 1) * merge + number(bond_energy(network, p)) / thermal for p in polymers])
        totals = mpmath.matrix([number(network.monomers[m].concentration) / rho for m in kept])
        guess = [mpmath.log(hints[polymers[i]] / rho) + energies[i] for i in first]
        potentials = mpmath.lu_solve(mpmath.matrix([rows[i] for i in first]), guess)
        for _ in range(300):
            fractions = (matrix * potentials - energies).apply(mpmath.exp)
            weighted = mpmath.matrix([[n * x for n in row] for row, x in zip(rows, fractions, strict=True)])
            step = mpmath.lu_solve(matrix.T * weighted, matrix.T * fractions - totals)
            if (change := mpmath.norm(matrix * step, mpmath.inf)) < 1e-20:
                return dict.fromkeys(hints, 0) | {p: x * rho for p, x in zip(polymers, fractions, strict=True)}
            potentials -= step / max(1, change)
    raise AssertionError("the guesses are hundreds of steps from the solution")


def random_mixture(seed):
    """Equal amounts, amounts from 1e-18 M to 1 M, or both; some with sites so many that polymers are huge."""
    rng = random.Random(seed)
    kind = rng.choice(["any", "any", "design", "design", "huge"])
    if kind == "design":
        sites = "abcdef"[: rng.randint(2, 6)]
        monomers = []
        for star in ["*"] * rng.randint(1, 2) + [""] * rng.randint(2, 3):
            pieces = [[] for _ in range(rng.choice([1, 2, 6]))]
            for site in sites:
                rng.choice(pieces).append(site + star)
            monomers += [Monomer.of(f"m{len(monomers) + i}", piece) for i, piece in enumerate(filter(None, pieces))]
        monomers = monomers[:10]
    elif kind == "huge":
        many = rng.choice([100, 10_000])
        monomers = [Monomer.of("big", {"a*": many}), Monomer.of("small", "a", many * rng.randint(1, 2))]
        monomers += [Monomer.of(f"rival{i}", {"a": many, f"z{i}": 1}) for i in range(rng.randint(0, 2) * (many == 100))]
    else:
        monomers = random_network(seed, 12, infinite=False).monomers
    levels = [Fraction(1, 10 ** rng.randint(4 * (kind == "huge"), 18)) for _ in range(rng.choice([1, 1, 2, 5]))]
    return Network(tuple(replace(m, count=1, concentration=m.count * rng.choice(levels)) for m in monomers))


def with_random_bonds(network, seed):
    """For no site, some or all, from 0 to strong."""
    rng = random.Random(seed)
    share, energies = rng.choice([0, 0.5, 1]), rng.sample([0, -3, -8, -12, -20, -40], 2)
    bonds = tuple((site, Fraction(rng.choice(energies))) for site in network.site_names if rng.random() < share)
    return Network(network.monomers, bonds)
