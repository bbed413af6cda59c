"""The energies of DNA, against Biopython and ViennaRNA. The manual's figures are those that are measured here."""

import math
import random
import statistics
from itertools import product
from pathlib import Path

import pytest

from tbnlang import Polymer
from tbnlang.model.energy import thermal_energy
from tests.support.running import require, session

MANUAL = " ".join((Path(__file__).parents[2] / "docs" / "dna.md").read_text("utf-8").split())
OPPOSITE = str.maketrans("ACGT", "TGCA")


def library(name):
    try:
        return __import__(name, fromlist=["_"])
    except ImportError:
        return require(None, name)


def letters(rng, least, most):
    return "".join(rng.choices("ACGT", k=rng.randint(least, most)))


def energy(sequence, options=""):
    return session().run(f'show bases("{sequence}") with energies = dna{options}')[0].value


def test_every_stack_is_that_of_the_published_table():
    table = library("Bio.SeqUtils.MeltingTemp").DNA_NN4
    published = {}
    for pair in map("".join, product("ACGT", repeat=2)):
        key = f"{pair}/{pair.translate(OPPOSITE)}"
        enthalpy, entropy = table.get(key) or table[key[::-1]]
        published[pair] = enthalpy - 283.15 * (entropy + 0.368 * math.log(0.05)) / 1000
    mean, cold = statistics.fmean(published.values()), ", temperature = 10, sodium = 50 mM"
    assert {pair: energy(pair, cold) - mean for pair in published} == pytest.approx(published)
    assert energy("RS", cold) - mean == pytest.approx(statistics.fmean(published[a + b] for a in "AG" for b in "CG"))
    assert energy("NNN", cold) == pytest.approx(3 * mean) == 3 * energy("G", cold)


def test_melting_temperatures_are_near_biopythons():
    melting, rng, misses = library("Bio.SeqUtils.MeltingTemp"), random.Random(0), []
    made = session("monomer p = {x}; monomer q = {x*}; mix {p, q} at 1 uM; set energies = dna")
    for _ in range(200):
        sequence, sodium, magnesium = letters(rng, 8, 30), rng.randint(50, 1000), rng.choice([0, 0, 2, 12.5])
        salts = {"Na": sodium, "Mg": magnesium, "saltcorr": 5}
        theirs = melting.Tm_NN(sequence, nn_table=melting.DNA_NN4, dnac1=1000, dnac2=1000, **salts)
        made.set_bases("x", sequence)
        logs = []
        for celsius in (near := [round(theirs), round(theirs) + 1]):
            paired = made.concentration(
                "{p, q}", temperature=celsius, sodium=f"{sodium} mM", magnesium=f"{magnesium} mM"
            )
            logs.append(math.log(500 * paired / (1000 - paired) ** 2))  # it is 0 at half, and linear in 1/T
        cold, warm = (1 / (celsius + 273.15) for celsius in near)
        misses.append(abs(1 / (cold + (warm - cold) * logs[0] / (logs[0] - logs[1])) - 273.15 - theirs))
    assert max(misses) < 4
    assert f"| {statistics.fmean(misses):.1f} °C on average, and {max(misses):.1f} °C at most |" in MANUAL


@pytest.mark.parametrize("dangles", [0, 2])
def test_toehold_exchanges_are_near_viennarnas(dangles):
    vienna, rng, misses = library("RNA"), random.Random(0), []
    vienna.params_load_DNA_Mathews2004()
    model = vienna.md(temperature=25, dangles=dangles)
    made = session("monomer I = {t, x}; monomer O = {x, u}; monomer B = {t*, x*, u*}; mix I + O + B at 100 nM")
    for _ in range(100):
        t, x, u = letters(rng, 3, 8), letters(rng, 15, 20), letters(rng, 3, 8)
        base, gains = (t + x + u).translate(OPPOSITE)[::-1], []
        for top, before, after in ((t + x, u, ""), (x + u, "", t)):
            structure = "(" * len(top) + "." * len(before) + ")" * len(top) + "." * len(after)
            gains.append(vienna.fold_compound(f"{top}&{base}", model).eval_structure(structure))
        for site, sequence in zip("txu", (t, x, u), strict=True):
            made.set_bases(site, sequence)
        found = made.equilibrium(energies="dna", temperature=25)
        constant = found[Polymer.of("BI")] * found["O"] / found[Polymer.of("BO")] / found["I"]
        misses.append(-thermal_energy(25) * math.log(constant) - (gains[0] - gains[1]))
    mean, deviation = statistics.fmean(misses), statistics.stdev(misses)
    assert abs(mean) < 0.3 and deviation < 1
    assert f"| {mean:.2f} ± {deviation:.2f} kcal/mol |".replace("-", "−") in MANUAL
