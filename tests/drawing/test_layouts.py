"""Grids, large polymers and the order of polymers, judged by what the SVG holds."""

import itertools
import math
import random
import re
from collections import Counter
from dataclasses import replace
from decimal import Decimal

import pytest

from benchmarks.families import configuration, network
from tbnlang.drawing.grids import Grids
from tbnlang.model.traces import Trace
from tbnlang.render.picture import html, still, svg
from tests.support.pictures import cells, placed, texts, words
from tests.support.running import session
from tests.support.subjects import AMPLIFIER, equilibrium

SQUARE = "monomer G = {a*, b*, c*, d*}; monomer H1 = {a, b}; monomer H2 = {c, d}; monomer V1 = {a, c}"


def drawn(script):
    return session(script).last


def shape_of(script, name="G"):
    of = session(script).network
    return Grids(of).shape(of.monomer(name))


@pytest.mark.parametrize(
    ("script", "size"),
    [
        ("monomer G = {x[1..2, 0..2]}", (2, 3)),
        (SQUARE + "; monomer V2 = {b, d}; monomer D = {a, d}", (2, 2)),
        ("design {G, H[1..2]}, {G, V[1..3]}, {H[i]} for i in 1..2, {V[i]} for i in 1..3", (2, 3)),
        (SQUARE, None),
        ("monomer G = {x[1, 1..4]}", None),
        ("monomer G = {x[1..2, 1..2], x[3, 1]}", None),
        ("monomer G = {x[1, 1..2], x[2, 1..2]*}", None),
        ("monomer G = {x[1..2][1..2]}", None),
    ],
)
def test_a_grid_is_found_by_its_indices_or_by_its_rows_and_columns(script, size):
    shape = shape_of(script)
    assert (shape and (shape.grid.rows, shape.grid.columns)) == size


@pytest.mark.parametrize("seed", range(5))
def test_a_grid_of_shuffled_names_keeps_each_cover_in_a_line(seed):
    rng = random.Random(seed)
    names = rng.sample([f"s{i}" for i in range(12)], 12)
    lines = [names[i : i + 4] for i in (0, 4, 8)] + [names[j::4] for j in range(4)]
    covers = [(f"c{i}", " ".join(rng.sample(line, len(line)))) for i, line in enumerate(lines)]
    of = network(("G", " ".join(f"{name}*" for name in sorted(names))), *covers)
    shapes = [Grids(of).shape(monomer) for monomer in of.monomers[1:]]
    assert [(shape.is_row, shape.is_column) for shape in shapes] == [(True, False)] * 3 + [(False, True)] * 4


def test_rows_lie_across_a_grid_and_columns_lie_down_it():
    for name, along in (("H", "y"), ("V", "x")):
        shown = svg(drawn(f"import grid; use grid_gate(3, fuel = 1); show {{G, {name}[1..3]}}"))
        at = {cell.text: (cell.left, cell.top) for cell in cells(shown)}
        for i, j in itertools.product((1, 2, 3), repeat=2):
            assert at[f"x[{i},{j}]*"] == (at[f"x[1,{j}]*"][0], at[f"x[{i},1]*"][1])
        assert (at["x[1,1]"][1] == at["x[1,2]"][1]) if name == "V" else (at["x[1,1]"][0] == at["x[2,1]"][0])
        strings = [node for tag, node, _, _ in placed(shown) if tag == "line" and node.get("stroke-width") == "3"]
        assert [line.get(f"{along}1") == line.get(f"{along}2") for line in strings[:3]] == [True] * 3


@pytest.mark.parametrize(
    ("polymer", "beads", "bonds", "unbound"),
    [
        ("G, H[1..4], V[1]", 20, 16, None),
        ("G, C, H[1..3]", 22, 16, None),
        ("G, H[1..3], V[1]", 16, 13, "unbound: x[4,2]*, x[4,3]*, x[4,4]*"),
    ],
)
def test_a_grid_has_a_bead_for_each_site_of_a_cover_and_a_line_for_each_bond(polymer, beads, bonds, unbound):
    shown = drawn(f"import grid; use catalysed_grid_gate(4); show {{{polymer}}}")
    nodes = placed(still(shown, captions=False).svg())
    assert sum(tag == "circle" for tag, _, _, _ in nodes) == beads
    assert sum(tag == "line" and node.get("stroke-width") == "2.2" for tag, node, _, _ in nodes) == bonds
    assert [text for text in texts(shown) if text.startswith("unbound")] == [unbound] * bool(unbound)


def joined(picture):
    """The labels at the two ends of each bond between blocks."""
    drawn = cells(picture)
    for tag, node, x, y in placed(picture):
        if tag == "path" and "V" in node.get("d"):
            x1, y1, *_, x2, y2 = map(float, re.findall(r"-?[\d.]+", node.get("d")))
            ends = [(x + x1, y + y1), (x + x2, y + y2)]
            yield [c.text.split()[0] for a, b in ends for c in drawn if c.left < a < c.right and c.top < b < c.bottom]


@pytest.mark.parametrize("width", [920, 470])
def test_the_fired_amplifier_keeps_every_bond(width):
    picture = still(AMPLIFIER, width).svg()
    bonds = Counter(tuple(sorted(ends)) for ends in joined(picture))
    assert len(bonds) == bonds.total() == 27 and all(starred == plain + "*" for plain, starred in bonds)
    assert "too large" not in picture


def test_a_long_chain_winds_to_and_fro_with_its_bonds():
    of = network(*((f"m{i}", f"s{i} s{i + 1}* t{i} t{i + 1}*") for i in range(100)))
    picture = still(configuration(of, [monomer.name for monomer in of.monomers]))
    assert picture.drawing.width <= 920 and len(list(joined(picture.svg()))) == 2 * 99


@pytest.mark.parametrize("query", ["count x[1].in = 0; stable limit 1", "stable limit 1 where free(out)"])
@pytest.mark.parametrize("inputs_first", [True, False])
def test_a_cascade_is_drawn_in_the_order_of_its_gates(query, inputs_first):
    parts = ["for i in 1..12 do use signal(x[i]) as x[i] end", "use and_cascade(x, y, 12)"]
    shown = texts(drawn("\n".join(["import gates", *parts[:: 1 if inputs_first else -1], query])))
    gates = [*(f"g[{i}]." for i in range(2, 12)), ""]
    wanted = [gate + part for gate in gates for part in ("base", "mid", "hold")]
    assert [text for text in shown if text in wanted] == wanted


@pytest.mark.parametrize(
    ("digits", "written"),
    [(1, ["1e+03", "2e+02"]), (2, ["1.2e+03", "2.3e+02"]), (3, ["1.23e+03", "231"]), (6, ["1,234", "231"])],
)
def test_the_chart_pads_no_figure_with_zeros(digits, written):
    tube = "monomer A = {a} concentration 1234.4 nM; monomer B = {b} concentration 231 nM\n"
    assert set(written) <= set(texts(drawn(f"{tube}equilibrium with digits = {digits}")))


def test_the_chart_leaves_out_zeros_and_nothing_else():
    answer = equilibrium(("m1", 1.0), ("m2", Trace(Decimal("1e-400"))), ("m3", 0.0), ("m4", 0.0), ("m1 m2", math.nan))
    answer = replace(answer, total=1.0)
    for picture in (words(answer), html(answer)):
        assert "Not drawn: 2 polymers at a concentration of 0." in picture and "more polymer" not in picture
        assert ["{m2}" in picture, "{m1, m2}" in picture, "{m3}" in picture] == [True, True, False]
    unsettled = replace(answer, unsettled=frozenset([answer.polymers[2][0]]))
    assert "{m3}" in texts(unsettled) and "1 polymer at" in words(unsettled)
    assert "1 polymer at" in html(equilibrium(("m1", 0.0)))
