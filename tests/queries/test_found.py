"""What `leak` finds in a real tube, where bonds can break."""

import random
from collections import Counter
from fractions import Fraction
from itertools import product
from pathlib import Path

import pytest
from hypothesis import given

from tbnlang import Polymer, to_json, to_svg, to_text
from tbnlang.render.picture import html
from tbnlang.runtime.budget import Stopped
from tbnlang.solve.basis import Bases
from tbnlang.solve.context import Context
from tbnlang.solve.equilibrium import Inventory
from tbnlang.solve.equilibrium.reactions import Reactions
from tbnlang.solve.mixture import Mixture
from tbnlang.solve.plan import PLAN
from tests.support import precise
from tests.support.routes import Way, ways
from tests.support.running import FIGURE1, session, tbn
from tests.support.strategies import seeds

CLAMP = """
monomer top = {o, x, c}; monomer base = {x*, c*}; monomer F = {x}; polymer G = {top, base}
bond x, o = 15 * per_base; bond c = 2 * per_base
"""
MIXED = CLAMP + "mix G + F at 100 nM\n"
TRANSLATOR = f'import "{Path(__file__).parents[2] / "examples" / "translator.pil"}"; mix F1 + F2 + R at 100 nM\n'


def quiet(text):
    return session(text, warn=lambda _: None)


def held(terms):
    return sum((Counter({name: n * copies for name, n in p.monomers}) for p, copies in terms), Counter())


def bonds(terms, network):
    total = Counter()
    for polymer, copies in terms:
        sites = Counter()
        for name, n in polymer.monomers:
            sites.update({site: n * k for site, k in network.monomer(name).sites})
        total.update({s.name: copies * min(n, sites[s.complement()]) for s, n in sites.items() if s.starred})
    return total


def random_design(seed):
    """Duplexes with overhangs, at unequal amounts. Some sites cannot break."""
    rng, lines, terms = random.Random(seed), [], []
    for i in range(rng.randint(2, 3)):
        top = rng.sample("abcd", rng.randint(1, 3))
        bound = top[: rng.randint(0, len(top))]
        lines.append(f"monomer t{i} = {{{', '.join(top)}}}")
        lines += [f"monomer b{i} = {{{', '.join(site + '*' for site in bound)}}}"] * bool(bound)
        terms.append(f"{rng.choice([1, 1, 3])} {{t{i}{f', b{i}' * bool(bound)}}}")
    made = quiet("\n".join(lines))
    first, *others = made.network.site_names
    for site in [first, *(site for site in others if rng.random() < 0.7)]:
        made.run(f"bond {site} = {rng.choice([-3, -9, -14, -25])}")
    return made, " + ".join(terms)


def is_a_sum(polymer, intended):
    return any(
        held(zip(intended, ns, strict=True)) == dict(polymer.monomers) for ns in product(range(4), repeat=len(intended))
    )


def test_a_clamp_opens():
    made = quiet(MIXED)
    answer = made.leak()
    for field, amount in (("diluted", "10 nM"), ("concentration", "100 nM")):
        made.run(f"mix G + F at {amount}")
        hints = {polymer: precise.number(molar) for polymer, molar in made.equilibrium(unit="M").polymers}
        right = precise.concentrations(made.network, hints)
        for each in answer.found:
            assert getattr(each, field) == pytest.approx(float(right[each.polymer]) * 1e9, rel=1e-7)
    text = to_text(answer)
    assert [f"{each.concentration:.6g}" for each in answer.notable] == ["5.96221"] * 2 and answer.total == 0
    assert text.startswith("2 unintended polymers above 100 fM") and "G + {F} -> {top} + {F, base} (loses c)" in text
    assert "no leak" not in (text + to_svg(answer) + html(answer)).lower() and "5.96 nM" in to_svg(answer)
    assert to_json(answer)["found"][0]["reaction"]["loses"] == {"c": 1}


@given(seeds)
def test_it_is_the_rest_of_the_equilibrium_with_true_reactions(seed):
    made, start = random_design(seed)
    made.run(f"mix {start} at 10 nM")
    weaker = dict(made.equilibrium(limit=None).polymers)
    made.run(f"mix {start} at 100 nM")
    answer, network = made.leak(limit=None), made.network
    rest = [(p, c) for p, c in made.equilibrium(limit=None).polymers if c and not is_a_sum(p, answer.intended)]
    assert [(each.polymer, each.concentration) for each in answer.found] == rest
    assert [each.polymer for each in answer.notable] == [p for p, c in rest if c > answer.findings.floor * 10**9]
    assert to_json(answer)["found_above"] is None
    for each in answer.found:
        assert each.diluted == pytest.approx(weaker[each.polymer], rel=1e-6)
        assert held(each.reactants) == held(each.products) and each.polymer in dict(each.products)
        assert dict(each.reactants).keys() <= set(answer.intended) and dict(each.products).keys() <= weaker.keys()
        before, after = bonds(each.reactants, network), bonds(each.products, network)
        assert (dict(each.loses), dict(each.gains)) == (before - after, after - before)


@ways(
    Way(PLAN.changing("whole_basis", allowance=0).changing("growth", allowance=1000), "growth", never=["whole_basis"])
)
@given(seeds)
def test_the_search_finds_what_the_basis_does(way, seed):
    made, start = random_design(seed)
    made.run(f"mix {start} at 100 nM")
    whole = made.leak(limit=6)
    starting = dict.fromkeys(whole.intended, whole.findings.floor * 10**6)
    mixture = Mixture(made.network, bonds=dict(made.network.bonds))
    searched = Inventory(mixture, Bases(), 6, starting, [], lambda _: True, way.context()).findings(6)
    assert searched.over_floor == whole.findings.over_floor and len(searched.found) >= len(whole.notable)
    for field in ("concentration", "diluted"):
        right = [getattr(each, field) for each in whole.found[: len(searched.found)]]
        assert [getattr(each, field) for each in searched.found] == pytest.approx(right, rel=1e-5)


def test_a_reaction_needs_no_candidates():
    network = quiet(FIGURE1 + "mix {m1, m2} + m3 + m4 at 1 nM").network
    part = Mixture(network).part
    gate, left, right, both, leaked = (
        part.vector(Polymer.of(names.split())) for names in ("m1 m2", "m3", "m4", "m2", "m1 m3 m4")
    )
    made = Reactions(part.system, [gate, left, right], {}).making(both, 0, Context())
    assert made == {gate: -1, left: -1, right: -1, both: 1, leaked: 1}
    assert Reactions(part.system, [gate, left], {}).making(both, 0, Context()) is None


def test_the_reaction_is_the_one_that_makes_most_of_a_polymer():
    """Here the toehold is worth more than dilution, so the leak falls 20 times, and not 10^(3/2) times."""
    answer = quiet(TRANSLATOR + "set copy = 100 nM").leak()
    dye, second = answer.found[:2]
    assert dye.concentration / dye.diluted == pytest.approx(20.47, abs=0.01)
    assert dict(dye.products) == {dye.polymer: 1, second.polymer: 1} and dye.gains == (("t3", 1),)
    assert "estimate" not in to_text(answer) and "dilute the tube" not in to_text(answer)


def test_the_clauses_filter_what_is_found():
    made = quiet(TRANSLATOR)
    every = made.leak(limit=None).found
    for arguments, keeps in [
        ({"containing": "Mid"}, lambda p: "Mid" in dict(p.monomers)),
        ({"max_size": 2}, lambda p: p.size <= 2),
        ({"excluding": ["Dye"]}, lambda p: p != Polymer.of(["Dye"])),
    ]:
        right = [(each.polymer, each.concentration) for each in every if keeps(each.polymer)][:3]
        assert [(each.polymer, each.concentration) for each in made.leak(limit=3, **arguments).found] == right
    first = made.leak(limit=1)
    assert "6 more are found" in to_text(first) and to_json(first)["found_above"] == pytest.approx(3.50091, rel=1e-5)
    assert [each["concentration"] for each in to_json(made.run("more")[0])["found"]] == [every[1].concentration]
    assert to_text(made.leak(count=True)).startswith("7 unintended polymers")


def test_the_floor_follows_the_scarcest_intended_polymer():
    assert quiet(CLAMP + "mix 1000 G + F at 1 nM").leak().findings.floor == Fraction(1, 10**15)
    tight = quiet(MIXED + "bond c = -40").leak()
    assert to_text(tight).startswith("no unintended polymer above 100 fM") and tight.found


@pytest.mark.parametrize("amounts", ["mix G + F; set copy = 100 nM", "mix 1000 G + 1000 F; set copy = 100 pM"])
def test_copy_gives_the_amounts(amounts):
    assert quiet(CLAMP + amounts).leak().found[0].concentration == pytest.approx(5.962205, rel=1e-6)


@pytest.mark.parametrize(
    ("script", "says"),
    [
        (CLAMP + "mix G + F; leak start", "give `copy`"),
        (CLAMP + "mix G + inf F; leak start with copy = 1 nM", "`F` has no concentration"),
        (CLAMP + "mix G + F at 1e-100 M; leak start", "past the limit"),
    ],
)
def test_without_an_equilibrium_a_warning_says_why(script, says):
    ran = tbn("--json", "-e", script)
    assert ran.objects[0]["found"] is None
    assert ran.status == 0 and "unbreakable" in ran.err and says in ran.err


def test_an_unfinished_equilibrium_leaves_the_exponents_whole(monkeypatch):
    def stop(*_):
        raise Stopped("timeout")

    monkeypatch.setattr(Inventory, "findings", stop)
    ran = tbn("--json", "-e", TRANSLATOR + "leak start")
    assert (ran.status, ran.objects[0]["complete"], ran.objects[0]["total"]) == (0, True, 2)
    assert ran.objects[0]["found"] is None and "unfinished (out of time)" in ran.err


@pytest.mark.parametrize("claim", ["leak(start, {top}) == inf", "count(leak start) == 0"])
def test_a_claim_about_exponents_warns_of_bonds(claim):
    ran = tbn("-e", MIXED + f"assert {claim}")
    assert ran.status == 0 and ran.err.count("warning: bonds were taken as unbreakable") == 1


def test_without_bonds_nothing_changes():
    ran = tbn("--json", "-e", FIGURE1 + "mix {m1, m2} + m3 + m4 at 1 nM; leak start; assert count(leak start) == 2")
    assert ran.objects[0]["found"] is None and "warning" not in ran.err
    assert "ignore `penalty_g`" in tbn("-e", FIGURE1 + "leak {m1, m2} with copy = 1 nM, penalty_g = 2").err


@pytest.mark.parametrize(("bond", "says"), [(-9, None), (-12, "27.3% of `{p}`, 27.3% of `{q}`")])
def test_intended_polymers_that_stick_are_no_leak(bond, says):
    ran = tbn(
        "--json", "-e", f"monomer p = {{t}}; monomer q = {{t*}}; bond t = {bond}; mix p + q at 100 nM; leak start"
    )
    assert ran.objects[0]["found"] == [] and ("stick" in ran.err) == bool(says) and (says or "") in ran.err


def test_a_tube_that_differs_from_the_intended_polymers(tmp_path):
    ran = tbn("--json", "-e", MIXED + f'leak G; draw "{tmp_path / "a.svg"}"')
    assert "also holds `F`" in ran.err and ran.status == 0
    assert [each["reaction"] for each in ran.objects[0]["found"] if "F" in each["monomers"]] == [None] * 2
    assert "warning: the tube has no `F`" in tbn("-e", CLAMP + "mix G at 1 nM; leak G + F").err
