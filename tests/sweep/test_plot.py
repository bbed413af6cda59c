"""`--plot`: a sweep's numbers as a table and as curves."""

import csv
from decimal import Decimal
from xml.etree import ElementTree

import pytest

from tbnlang.drawing.curves import curves
from tbnlang.drawing.paper import Still
from tbnlang.model.readings import Reading
from tests.support.running import FIGURE1, GRID, shown, tbn

PAIR = "let c = 1; let g = -12\nmonomer p = {t} concentration c nM; monomer q = {t*} concentration 100 nM\nbond t = g\n"


def plotted(path, script, *defines):
    ran = tbn("-e", script, *(f"-D{define}" for define in defines), "--workers", 1, "--plot", path)
    text = path.read_text(encoding="utf-8-sig")
    return ran, list(csv.reader(text.splitlines())) if path.suffix == ".csv" else text


def found(svg, tag):
    return list(ElementTree.fromstring(svg).iter(f"{{http://www.w3.org/2000/svg}}{tag}"))


def words(svg):
    return ["".join(text.itertext()) for text in found(svg, "text")]


def test_the_table_has_units_and_the_digits_that_are_printed(tmp_path):
    ran, table = plotted(tmp_path / "t.csv", PAIR + "show concentration({p, q}); show -c/3", "c=[100]", "g=[-12,-inf]")
    assert ran.status == 0 and "27.3426 nM" in ran.out
    assert table == [
        ["c (nM)", "g (kcal/mol)", "concentration({p, q}) (nM)", "'-c/3"],
        ["100", "-12", "27.3426", "-33.3333333333"],
        ["100", "'-inf", "100", "-33.3333333333"],
    ]


def test_each_query_gives_its_numbers_and_only_those_that_are_proven(tmp_path):
    script = (
        GRID + "stable limit 1; gap; basis count; path rows -> cols; check rows; require n < 3; show 2^70; show 2^70"
    )
    ran, (head, *rows) = plotted(tmp_path / "t.csv", script.replace("n < 3", 'n < 3, "too wide"'), "n=2..3")
    assert ran.status == 2
    assert dict(zip(head, zip(*rows, strict=True), strict=True)) == {
        "n": ("2", "3"),
        "stable: merges": ("2", "3"),
        "stable: configurations": ("", ""),
        "gap": ("inf", "inf"),
        "basis polymers": ("6", "8"),
        "barrier": ("2", "3"),
        "energy": ("2", "3"),
        "2^70": (str(2**70), ""),
        "2^70 #2": (str(2**70), ""),
    }


def test_a_titration_has_a_curve_for_each_polymer_and_other_parameter(tmp_path):
    script = PAIR.replace("c nM", "c").replace("monomer p", 'monomer "<p>&"') + "equilibrium"
    _, svg = plotted(tmp_path / "t.svg", script, "g=[-12,-14]", "c=[1 nM,30 nM,1 uM]")
    assert {"c (nM)", "concentration (nM)", '{"<p>&", q}, g = -14', "100", "103"} <= set(words(svg))
    assert len(found(svg, "circle")) == 3 * 2 * 3


def heights(*values):
    points = {Decimal(x): value and Decimal(value) for x, value in enumerate(values)}
    svg = Still(curves("n", {"y": {"": points}}), "").svg()
    return [float(dot.get("cy")) for dot in found(svg, "circle")], svg


@pytest.mark.parametrize(
    "values", [("1", "2", "3"), ("-0.5", "0", "0.5"), ("1e-900", "1e-450", "1"), ("1e400", "2e400", "3e400")]
)
def test_an_axis_is_linear_or_logarithmic_as_suits_the_values(values):
    (low, middle, high), _ = heights(*values)
    assert low - middle == pytest.approx(middle - high, abs=0.2) and low > high + 100


def test_what_has_no_place_breaks_the_line_and_is_counted():
    dots, svg = heights("1", "10", "0", None, "inf", "1000", "100")
    assert len(dots) == 4 and len(found(svg, "polyline")) == 2
    assert any(text.startswith("Not drawn: 3 points") for text in words(svg))
    assert len(set(heights("7", "7")[0])) == 1 and not heights(None)[0]


@pytest.mark.parametrize(
    ("file", "flags", "message"),
    [
        ("t.gif", ["-Dn=1..2"], "end in .svg, .pdf, .png or .csv"),
        ("no/t.svg", ["-Dn=1..2"], "there is no folder"),
        ("t.svg", [], "needs a sweep"),
        ("t.svg", ["-Dn=[1, 1 nM]"], "do not fit on one axis"),
        ("t.svg", ["-Dn=[1, 2]", "--workers=1"], "no number to plot"),
    ],
)
def test_what_cannot_be_plotted_is_an_error_and_writes_nothing(tmp_path, file, flags, message):
    ran = tbn("-e", FIGURE1 + "let n = 1; show m1", "--plot", tmp_path / file, *flags)
    assert ran.status == 2 and message in ran.err and not list(tmp_path.iterdir())


def test_a_huge_value_is_still_shown_and_read_whole():
    assert shown("show 10^995 M") == f"{10**995} M"
    assert Reading.of("count", 10**5000).value == Decimal("1e5000")
