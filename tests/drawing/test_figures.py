"""Still pictures, judged by what their SVG holds. test_page.py measures the same subjects in a browser."""

import itertools
import os
import random
import re
import subprocess
import sys
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given

from benchmarks.families import apart, configuration, cycle, grid, network
from tbnlang.model.answers import Check, Configurations, Gap, Pathway
from tbnlang.model.configuration import Configuration
from tbnlang.model.network import INF, Monomer, Network, Site
from tbnlang.model.polymer import Polymer
from tbnlang.render.picture import html, svg
from tests.support.pictures import cells, placed, texts, words
from tests.support.strategies import random_network, seeds
from tests.support.subjects import (
    CASCADE,
    CYCLE,
    FIGURE1,
    GRID,
    MOLAR,
    ODD,
    SECOND,
    STABLE,
    SUBJECTS,
    TRANSLATOR,
    basis,
    cascade_state,
    equilibrium,
    listed,
    path,
    polymer,
)


def bonds(picture):
    """The two ends of each line, the upper one first, and its colour."""
    found = []
    for tag, node, x, y in placed(picture):
        if tag == "path" and node.get("fill") == "none":
            x1, y1, *_, x2, y2 = map(float, re.findall(r"-?[\d.]+", node.get("d")))
            found.append((*sorted([(x + x1, y + y1), (x + x2, y + y2)], key=lambda end: end[1]), node.get("stroke")))
    return found


def crossings(subject):
    pairs = itertools.combinations(bonds(svg(subject)), 2)
    return sum((a[0] - c[0]) * (b[0] - d[0]) < 0 for (a, b, _), (c, d, _) in pairs if (a[1], b[1]) == (c[1], d[1]))


@given(seeds)
def test_lines_are_a_largest_pairing_and_marks_are_the_unbound_sites(seed):
    of = random_network(seed, infinite=False)
    of = Network(tuple(m for m in of.monomers if m.count))
    whole = Polymer.of({m.name: m.count for m in of.monomers})
    picture = svg(Configuration.of(of, {whole: 1}))
    drawn = cells(picture)
    sites = Counter(str(site) for m in of.monomers for site, n in m.sites for _ in range(n * m.count))
    assert Counter(cell.text for cell in drawn) == sites

    joined, colours = [], set()
    for *ends, colour in bonds(picture):
        (a,), (b,) = ([c for c in drawn if c.left < x < c.right and c.top - 2 < y < c.bottom + 2] for x, y in ends)
        plain, starred = sorted((a.text, b.text))
        assert starred == plain + "*"
        joined += [a, b]
        colours.add((plain, colour))
    assert len(joined) == len(set(joined)) == 2 * sum(min(n, sites[site + "*"]) for site, n in sites.items())
    assert len(colours) == len(dict(colours)) == len({colour for _, colour in colours})
    marks = sum(tag == "rect" and node.get("stroke-width") == "3" for tag, node, _, _ in placed(picture))
    assert marks == sum(of.unbound(whole).values())


@pytest.mark.parametrize("name", ["figure1_basis", "cascade_stable", "cascade_configuration"])
def test_no_bonds_cross_in_the_papers_figures(name):
    assert bonds(svg(SUBJECTS[name]))
    assert crossings(SUBJECTS[name]) == 0


@pytest.mark.parametrize("seed", range(10))
def test_a_shuffled_chain_is_drawn_without_crossings(seed):
    rng = random.Random(seed)
    names = [f"m{i}" for i in rng.sample(range(12), 12)]
    sites = [[f"{s}{k}" + "*" * (i % 2) for k in (i, i + 1) for s in "ab"] for i in range(12)]
    chain = configuration(Network(tuple(map(Monomer.of, names, (rng.sample(s, 4) for s in sites)))), names)
    assert len(bonds(svg(chain))) == 22
    assert crossings(chain) == 0


def test_two_bonds_of_one_site_do_not_cross():
    of = cycle(3, 9, copies=2)
    lines = bonds(svg(configuration(of, "B1 B3 B5 B5 B7 B8 T0 T0 T4 T5 T5")))
    assert len(lines) == 18
    assert all((a[0] < c[0]) == (b[0] < d[0]) for (a, b, p), (c, d, q) in itertools.combinations(lines, 2) if p == q)


def test_a_site_and_its_complement_differ_by_more_than_hue():
    drawn = cells(svg(CASCADE))
    fills = {(cell.text, cell.fill) for cell in drawn}
    assert len(fills) == len(dict(fills)) == len({fill for _, fill in fills}) == 84
    brightness = {text: sum(bytes.fromhex(fill[1:])) / 3 for text, fill in fills}
    assert all(brightness[text] > brightness[text[:-1]] + 40 for text in brightness if text.endswith("*"))


def test_repeats_fold():
    many = grid(2, gates=10**6)
    assert {"×999,999", "×∞"} <= set(texts(Configuration.of(many, {polymer("G H1 H2"): 999_999})))
    assert {"a* ×999,999", "A ×4,999", "unbound: 199 a*, b*", "several bonds"} <= set(texts(SUBJECTS["heavy"]))
    assert "V1 ×∞" in texts(GRID)


def test_concentrations_are_written_in_a_fitting_unit():
    assert {"m1 · 250 nM", "m2 · 2.5 µM", "m3 · 2.5 mM", "m4 · 2.5 pM"} <= set(texts(MOLAR))


def test_the_key_says_which_side_is_limiting():
    assert "unstarred side is limiting for a." in words(network(("m", "a"), ("n", "a*", 2)))
    assert "limiting" not in words(FIGURE1)
    assert "neither is limiting" in words(network(("m", "a", INF), ("n", "a*", INF)))


def test_a_path_shows_every_step_and_marks_the_peak():
    shown = texts(TRANSLATOR)
    steps = [text for text in shown if text.startswith("Step")]
    assert steps[:3] == ["Step 1 (+1)", "Step 2 (+2) · peak", "Step 3 (+1)"]
    assert [shown[shown.index(step) + 1] for step in steps[:3]] == [
        "{B0, T0} joins",
        "{B4, T4} joins",
        "{B1, T0} leaves",
    ]
    assert "Step 1 · merge · energy 3 (+1) · peak" in texts(path(FIGURE1, "m1 m3 m4", "m1 m2 m3 m4", "m1 m2 m3"))
    assert len(steps) == 10
    assert {"peak +2", "Lowest path: barrier 2"} <= set(shown)
    (line,) = (node for tag, node, _, _ in placed(svg(TRANSLATOR)) if tag == "polyline")
    ys = [float(point.split(",")[1]) for point in line.get("points").split()]
    assert [2 * (ys[0] - y) / (ys[0] - min(ys)) for y in ys] == [energy - 6 for energy in TRANSLATOR.energies]


def test_what_a_path_never_touches_is_drawn_once():
    shown = texts(SUBJECTS["grid_path"])
    assert shown.count("V1") == 1
    assert shown.index("V1") > shown.index("Unchanged along the path")


def test_a_long_path_keeps_its_peak_and_accounts_for_every_step():
    shown = texts(SUBJECTS["long_path"])
    steps = [text for text in shown if text.startswith("Step")]
    skipped = [int(n.replace(",", "")) for n in re.findall(r"and ([\d,]+) more step", " ".join(shown))]
    assert "Step 2,000 (+2) · peak" in steps
    assert steps[-1].startswith("Step 3,000")
    assert len(steps) + sum(skipped) == 3000


def test_the_chart_is_logarithmic_and_agrees_with_its_axis():
    nodes = placed(svg(equilibrium(("m1", 100.0), ("m2", 1.0), ("m3", 0.001), ("m4", 0.0))))
    ruled = ((rule, label) for (tag, rule, _, _), (_, label, _, _) in itertools.pairwise(nodes) if tag == "line")
    axis = {label[0].text: float(rule.get("x1")) for rule, label in ruled if len(label)}
    assert [float(node.get("cx")) for tag, node, _, _ in nodes if tag == "circle"] == [
        axis[k] for k in ("2", "0", "−3")
    ]
    assert axis["2"] - axis["1"] == pytest.approx(axis["−2"] - axis["−3"], abs=0.2)


NONE = Configurations(query="stable", network=FIGURE1)
UNSATURATED = Check(query="check", network=FIGURE1, configuration=configuration(FIGURE1, "m1 m3"), saturated=False)


@pytest.mark.parametrize(
    ("subject", "said", "unsaid"),
    [
        (Network(()), "0 monomer types", "site"),
        (Configuration.of(Network(()), {}), "no monomers", "site"),
        (listed(STABLE), "1 stable configuration", "found"),
        (listed(STABLE, stopped="limit"), "more exist", "Stopped"),
        (listed(STABLE, stopped="interrupt"), "interrupted. There may be more", "proven"),
        (listed(SECOND, stopped="timeout", optimal=False, lower_bound=1), "Not proven to be the lowest", "stable"),
        (listed(STABLE, SECOND, query="local", within=1), "2 locally stable configurations within 1", "proven"),
        (listed(SECOND, query="best", distance=Fraction(1), conditional=True), "1 above stable", "nearest"),
        (listed(STABLE, weight=Fraction(1, 2), energy=Fraction(1)), "bond weight 1/2", "unbound"),
        (replace(NONE, conditional=True, distance=Fraction(2)), "the nearest is 2 above stable", "found"),
        (replace(NONE, conditional=True, nearest=SECOND), "meets the condition · 2 merges", "found"),
        (replace(NONE, stopped="memory"), "No stable configuration found Stopped: out of memory", "None"),
        (replace(NONE, count=4_000_001, optimal=True, listed=False), "4,000,001 stable configurations", "more"),
        (basis(FIGURE1), "0 polymers", "found"),
        (basis(FIGURE1, count=57, total=57, listed=False), "57 polymers counted, not listed", "more"),
        (basis(FIGURE1, "m2", total=57, stopped="limit"), "and 56 more polymers", "Stopped"),
        (basis(FIGURE1, total=None, stopped="timeout"), "0 polymers found Stopped: out of time", "None"),
        (basis(FIGURE1, "m2", max_size=1), "up to 1 monomer", "Stopped"),
        (Pathway(query="path", network=FIGURE1, optimal=True), "No path exists", "barrier"),
        (Pathway(query="path", network=FIGURE1, stopped="timeout", lower_bound=2), "at least 2", "exists"),
        (replace(TRANSLATOR, optimal=False, stopped="timeout", lower_bound=1), "Not proven", "barrier 2"),
        (path(FIGURE1, "m1 m2"), "The start is the end", "peak"),
        (path(FIGURE1, "m1 m2 m3", "m1 m2"), "split · energy 1 (−1)", "peak"),
        (SUBJECTS["weighted_path"], "energy 3/2 (+1/2)", "Unchanged"),
        (SUBJECTS["gap"], "Entropy gap 1", "at most"),
        (replace(SUBJECTS["gap"], stopped="timeout"), "at most 1", "None"),
        (Gap(query="gap", network=FIGURE1), "every locally stable configuration is stable", "unknown"),
        (Gap(query="gap", network=FIGURE1, stopped="timeout"), "unknown", "every"),
        (SUBJECTS["check"], "{m1, m2, m3} can split", "Not known"),
        (SUBJECTS["check"], "A better one · 1 merge", "unbound"),
        (replace(UNSATURATED, unbound=(polymer("m1 m3"), Site("b", True))), "b* is unbound in {m1, m3}", "better"),
        (replace(SUBJECTS["check"], stable=None, better=None, stopped="timeout"), "Not known to be stable", "better"),
        (SUBJECTS["equilibrium"], "4.2e-07", "converged"),
        (equilibrium(("m1", 1.0), converged=False, residual=0.02), "Not converged", "cut"),
        (equilibrium(("m1", 0.0), max_size=3), "only polymers of up to 3 monomers", "%"),
        (equilibrium(count=5, listed=False), "5 polymers", "share"),
        (SUBJECTS["grid20"], "complement of the cell beside it", "too large"),
        (SUBJECTS["grid40"], "too large to draw with bonds", "unbound"),
        (SUBJECTS["grid40"], "and 1,597 more sites", "unbound"),
    ],
)
def test_a_picture_says_what_is_known_and_no_more(subject, said, unsaid):
    assert said in words(subject)
    assert unsaid not in words(subject)
    heading = texts(subject)[0]
    assert f"<h1>{heading}" in html(subject)


@pytest.mark.parametrize("name", SUBJECTS)
def test_pictures_are_plain_svg_that_can_share_a_page(name):
    nodes = placed(svg(SUBJECTS[name]))
    (_, root, _, _), (_, background, _, _) = nodes[:2]
    assert root.get("viewBox") == f"0 0 {root.get('width')} {root.get('height')}"
    assert [background.get(key) for key in ("width", "height", "fill")] == [*root.get("viewBox").split()[2:], "#ffffff"]
    shapes = {"svg", "g", "rect", "line", "path", "polyline", "circle", "text", "tspan", "title"}
    assert {tag for tag, _, _, _ in nodes} <= shapes
    assert not [key for _, node, _, _ in nodes for key in node.keys() if re.match("id|class|style|on|.*href", key)]  # noqa: SIM118


def test_names_stay_text():
    shown = texts(ODD)
    assert {"]]>&amp;<!--", "\"' onload='alert(1)*", "結合部位モノマー*", "\\u202eoverride"} <= set(shown)
    assert "\u200eשלום\u200e*" in shown
    assert "W" * 14 + "…" + "W" * 13 in shown
    assert any(text.startswith("nul\\x00bell") for text in shown)


def wide_network():
    return Network((Monomer.of("wide", [f"s{i}" for i in range(20_000)]), *apart(1000).monomers))


def one_huge_polymer():
    of = apart(1000)
    return configuration(of, [m.name for m in of.monomers])


@pytest.mark.parametrize(
    ("make", "notice"),
    [
        (wide_network, r"and 3,801 more monomer types"),
        (
            lambda: configuration(apart(1000)),
            r"and 3,8\d\d more polymer types.*>8\d\d of them with unbound limiting sites",
        ),
        (one_huge_polymer, r"and 3,952 more monomer types"),
        (lambda: listed(*[cascade_state(i) for i in range(10)] * 500), r"and 4,99\d more configurations"),
        (lambda: basis(CYCLE, *["B0 B1 B4 T0 T1 T4"] * 9000), r"and 8,9\d\d more polymers"),
        (lambda: equilibrium(*((f"m{i}", 0.99**i) for i in range(20_000))), r"and 19,960 more polymers"),
    ],
)
def test_large_subjects_are_cut_and_say_so(make, notice):
    subject = make()
    picture = svg(subject)
    assert re.search(notice, picture)
    assert len(picture) < 700_000
    assert len(html(subject)) < 5_000_000


def test_equal_input_gives_equal_bytes_in_every_process():
    program = "from tests.drawing.test_figures import *; print(ascii([svg(s) for s in SUBJECTS.values()]))"
    other = subprocess.run(
        [sys.executable, "-c", program],
        cwd=Path(__file__).resolve().parents[2],
        env=os.environ | {"PYTHONHASHSEED": "7"},
        capture_output=True,
        text=True,
        check=True,
    )
    assert other.stdout.strip() == ascii([svg(subject) for subject in SUBJECTS.values()])
