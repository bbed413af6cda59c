"""The bars of a truth table, and those of `vary`."""

import pytest

from tbnlang.drawing import lettering
from tbnlang.drawing.colours import shades
from tbnlang.drawing.paper import Sheet
from tbnlang.render import picture
from tests.support.pictures import placed, texts
from tests.support.running import session
from tests.support.tubes import GLOW, REPORTER

pytestmark = pytest.mark.filterwarnings("ignore")


def answer(script):
    return session(REPORTER).run(script)[-1]


def bars(subject, series, side):
    boxes = (node for tag, node, _, _ in placed(picture.svg(subject)) if tag == "rect")
    return [float(box.get(side)) for box in boxes if box.get("fill") == shades(series).solid]


def test_bars_are_in_the_order_of_the_truth_table_and_start_at_zero():
    swept = answer("sweep a in [1, 0], b in 0..1 do show (1 + 2 * a + b) nM end")
    heights = bars(swept, 0, "height")
    assert [height / heights[0] for height in heights] == pytest.approx([1, 2, 3, 4], abs=0.01)
    assert "".join(texts(swept)[-14:]) == "100201310411ab"


@pytest.mark.parametrize(("values", "are_bars"), [("[1 nM, 2 nM]", True), ("1..3", False)])
def test_a_parameter_with_enough_values_for_a_curve_gets_one(values, are_bars):
    swept = answer(f"sweep a in 0..1, c in {values} do show a * c end")
    assert bool(bars(swept, 0, "height")) == are_bars != ("polyline" in picture.svg(swept))


def test_a_point_that_failed_is_no_bar_of_zero():
    said = texts(answer("sweep a in 0..1 do show 1 / a end"))
    assert "?" in said and "1 point failed." in said


def test_the_bars_of_vary_go_from_the_declared_value():
    varied = answer(f"vary {GLOW} by 5% samples 10")
    for series, end in enumerate(("low", "high")):
        widths, changes = bars(varied, series, "width"), [abs(getattr(e, end) - varied.value) for e in varied.felt]
        assert widths == pytest.approx([change * max(widths) / max(changes) for change in changes], abs=0.15)
    assert "all at once" in texts(varied)


@pytest.mark.parametrize(
    "script",
    [
        f"vary {GLOW} by 5% samples 5",
        'monomer "<a> & a name that goes on and on and on" = {y} concentration 9 nM; vary concentration(dye) by 50%',
        "bond y = -900; mix reporter at 1 nM; vary concentration(dye) by 0%",
        "sweep a in 0..1, b in 0..1, c in 0..1 do show (a + b * c / 70000) nM end",
        "sweep " + ", ".join(f"input{i} in 0..1" for i in range(8)) + " do show input1 - 10^30 * input7 end",
        f"sweep c in 0..1 uM by 250 nM, g in [-9, -12] do concentration dye = c; bond y = g; show {GLOW}; show c end",
    ],
)
def test_all_text_is_inside_one_column_of_a_paper(script):
    still = picture.still(answer(script), room := Sheet(8.5).room)
    assert still.drawing.width <= room + 1
    for tag, node, x, _ in placed(still.svg()):
        if tag == "text":
            width = lettering.width(node.text, float(node.get("font-size")))
            left = x + float(node.get("x")) - width * {None: 0, "middle": 0.5, "end": 1}[node.get("text-anchor")]
            assert left >= 0 and left + width <= room + 40, node.text
