"""StableGen's constraints on single sites, against a brute force over all pairings."""

import itertools
import random
from collections import Counter
from fractions import Fraction

import pytest
from hypothesis import given

from tbnlang.interpreter.core import Interpreter
from tbnlang.syntax.source import Source
from tests.support.strategies import seeds

PLENTY = 4


def answer(network, constraints, settings=""):
    interpreter = Interpreter(lambda *_: None)
    list(interpreter.run(interpreter.parse(Source.of(network), "stablegen")))
    list(interpreter.run(interpreter.parse(Source.of(settings))))
    (found,) = interpreter.run(interpreter.constraints(Source.of(constraints)))
    return found


def partitions(items):
    if not items:
        yield []
        return
    for rest in partitions(items[1:]):
        yield [[items[0]], *rest]
        yield from ([*rest[:i], [items[0], *block], *rest[i + 1 :]] for i, block in enumerate(rest))


def pairings(sites):
    """Every largest set of pairs among (name, starred, label), which all have one name."""
    few, many = sorted(([site[2] for site in sites if site[1] == side] for side in (False, True)), key=len)
    return [
        {frozenset(pair) for pair in zip(few, chosen, strict=True)} for chosen in itertools.permutations(many, len(few))
    ]


def meets(pairs, keyword, *labels):
    return any(set(labels) <= pair and len(set(labels)) == len(labels) for pair in pairs) != keyword.startswith("NOT")


def brute_force(copies, lines, weight):
    """{configuration: energy} of those that qualify. `copies` holds (monomer, sites) for each single copy."""

    def bonds(sites):
        return sum(
            (Counter(n for n, star, _ in sites if star) & Counter(n for n, star, _ in sites if not star)).values()
        )

    everything = [site for _, sites in copies for site in sites]
    name_of = {label: name for name, _, label in everything}
    on_sites = [line for line in lines if "PAIRED" in line[0]]
    found = {}
    for partition in partitions(copies):
        polymers = [[site for _, sites in block for site in sites] for block in partition]
        names = [tuple(sorted(name for name, _ in block)) for block in partition]
        short = bonds(everything) - sum(map(bonds, polymers))
        if short and weight is None:
            continue
        if any(((line[1],) in names) != (line[0] == "FREE") for line in lines if "FREE" in line[0]):
            continue
        for name in {name_of[line[1]] for line in on_sites}:
            ways = itertools.product(*(pairings([site for site in polymer if site[0] == name]) for polymer in polymers))
            here = [line for line in on_sites if name_of[line[1]] == name]
            if not any(all(meets(set().union(*way), *line) for line in here) for way in ways):
                break
        else:
            found[tuple(sorted(p for p in names if len(p) > 1))] = len(copies) - len(partition) + (weight or 0) * short
    return found


def random_case(rng, endless):
    kinds = rng.choice(["a", "ab", "ab"])
    types = [[(rng.choice(kinds), rng.random() < 0.5) for _ in range(rng.randint(1, 2))] for _ in range(5)]
    chosen = [rng.randrange(5) for _ in range(rng.randint(2, 3 if endless else 6))]
    copies = [(f"m{t}", [(*site, f"s{i}_{j}") for j, site in enumerate(types[t])]) for i, t in enumerate(chosen)]
    text = "".join(" ".join(f"{n}{'*' * star}:{p}" for n, star, p in sites) + f" >{name}\n" for name, sites in copies)
    sites = [site for _, each in copies for site in each]
    lines = [(rng.choice(["FREE", "NOTFREE"]), copies[0][0])] * (rng.random() < 0.2)
    for _ in range(rng.randint(1, 5)):
        keyword = rng.choice(["PAIRED", "ANYPAIRED", "ANYPAIRED", "NOTANYPAIRED", *["NOTPAIRED"] * 5])
        first = rng.choice(sites)
        partners = [site for site in sites if site[:2] == (first[0], not first[1])]
        second = rng.choice(partners if partners and rng.random() < 0.95 else sites)
        lines.append((keyword, first[2]) if "ANY" in keyword else (keyword, first[2], second[2]))
    if endless:
        star = rng.random() < 0.5
        text += f"inf[a{'*' * star} >fuel]\n"
        if sum(site[:2] == ("a", not star) for site in sites) >= PLENTY:
            return random_case(rng, endless)
        copies += [("fuel", [("a", star, f"f{i}")]) for i in range(PLENTY)]
    return text, copies, lines


def plain(configuration):
    polymers = [tuple(sorted(Counter(dict(p.monomers)).elements())) for p, n in configuration.bound for _ in range(n)]
    return tuple(sorted(polymers))


@pytest.mark.parametrize("kind", ["plain", "slots", "weight", "endless", "all"])
@given(seeds)
def test_against_a_brute_force_over_pairings(kind, seed):
    text, copies, lines = random_case(random.Random(seed), kind == "endless")
    energies = brute_force(copies, lines, Fraction(3, 4) if kind == "weight" else None)
    extra = {"weight": "BOND WEIGHT 0.75\n", "all": "NO OPTIMIZE\n"}.get(kind, "")
    found = answer(text, extra + "\n".join(map(" ".join, lines)), "set method = slots" * (kind == "slots"))
    least = min(energies.values(), default=None)
    assert found.optimal and found.energy == least and found.count == len(found.configurations)
    assert sorted(map(plain, found.configurations)) == sorted(
        c for c in energies if kind == "all" or energies[c] == least
    )


def test_all_constraints_are_met_by_one_pairing():
    network = "a:p >x\na:q >y\na*:r >z\n"
    assert answer(network, "ANYPAIRED p").merges == answer(network, "ANYPAIRED q").merges == 1
    assert answer(network, "ANYPAIRED p\nANYPAIRED q").merges is None


def test_an_unpaired_site_draws_in_more_of_an_infinite_monomer():
    found = answer("a*:p a* a* a:q >gate\ninf[a >fuel]", "NOTANYPAIRED q")
    assert [plain(each) for each in found.configurations] == [(("fuel", "fuel", "fuel", "gate"),)]


def test_sites_that_are_all_barred_from_the_same_partner():
    network = "a:p a:q >x\na*:r a*:s >y\na* >z\n"
    assert answer(network, "NOTPAIRED p r").merges == 1
    assert answer(network, "NOTPAIRED p r\nNOTPAIRED q r").merges == 2


def test_merges_are_those_of_the_first_configuration_when_energies_tie():
    network = "a >m3\na*:q >m1\na:r >m3\na* >m1\na:p >m2\na a >m4\n"
    found = answer(network, "BOND WEIGHT 1\nPAIRED p q\nNOTANYPAIRED r")
    assert len({each.merges for each in found.configurations}) > 1
    assert found.merges == found.configurations[0].merges


def test_a_label_declared_twice_does_no_harm_unless_it_is_used():
    assert answer("a:p b:q\na*:p b*", "ANYPAIRED q").merges == 1


def test_a_stop_while_the_constraints_are_worked_out_claims_nothing():
    sites = range(40)
    network = "".join(f"a:p{i} >x{i}\na*:q{i} >y{i}\n" for i in sites)
    found = answer(
        network, "\n".join(f"NOTPAIRED p{i} q{j}" for i in sites for j in sites if i != j), "set timeout = 0.3"
    )
    assert (found.stopped, found.optimal, found.merges, found.configurations) == ("timeout", False, None, ())
