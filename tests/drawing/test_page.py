"""Pages and pictures in a real browser."""

import pytest

from benchmarks.browser import BROWSERS, chromium
from tbnlang.render.picture import html, still, svg
from tests.support.running import program
from tests.support.subjects import CYCLE, FIGURE1, ODD_NAMES, STABLE, SUBJECTS, TRANSLATOR, basis, listed

# For each picture: the labels that leave the canvas, spill out of their cell, or touch another label.
FAULTS = """() => [...document.querySelectorAll("svg")].map((svg) => {
  const box = (node) => {
    const { x, y, width, height } = node.getBBox();
    const [p, q] = [[x, y], [x + width, y + height]].map(([x, y]) => new DOMPoint(x, y).matrixTransform(node.getCTM()));
    const [left, right, top, bottom] = ["x", "y"].flatMap((k) => [Math.min(p[k], q[k]), Math.max(p[k], q[k])]);
    return { left, right, top, bottom };
  };
  const inside = (a, b) => a.left >= b.left && a.right <= b.right && a.top >= b.top && a.bottom <= b.bottom;
  const touch = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  const canvas = { left: 0, top: 0, right: svg.viewBox.baseVal.width, bottom: svg.viewBox.baseVal.height };
  const labels = [...svg.querySelectorAll("text")].map((node) => ({ node, text: node.textContent, ...box(node) }));
  const frames = [...svg.querySelectorAll("rect[rx]")].map(box);
  const faults = labels.length ? [] : ["no labels"];
  labels.forEach((label, i) => {
    if (!inside(label, canvas)) faults.push(`cut off: ${label.text}`);
    if (frames.some((frame) => touch(label, frame) && !inside(label, frame))) faults.push(`on an edge: ${label.text}`);
    for (const other of labels.slice(0, i)) if (touch(label, other)) faults.push(`${label.text} on ${other.text}`);
  });
  return faults;
})"""


@pytest.fixture(scope="module")
def browser():
    with chromium(program(*BROWSERS)) as launched:
        yield launched


@pytest.fixture
def visit(browser, tmp_path):
    """Opens markup as a file. Any script error, dialog or request for something else fails the test."""
    contexts, trouble = [], []

    def opened(markup, **options):
        file = tmp_path / f"{len(contexts)}.html"
        file.write_text(markup, encoding="utf-8")
        contexts.append(browser.new_context(offline=True, **options))
        page = contexts[-1].new_page()
        page.on("request", lambda request: request.url == file.as_uri() or trouble.append(request.url))
        page.on("console", lambda message: trouble.append(message.text))
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
        page.goto(file.as_uri())
        return page

    yield opened
    for context in contexts:
        context.close()
    assert trouble == []


def title(page):
    (shown,) = page.locator("section:visible h2").all_text_contents()
    return shown


def centre(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def dot(page, step):
    return centre(page.locator("#profile circle").nth(step))


@pytest.mark.parametrize("style", ["", "svg { font-family: 'DejaVu Sans' }"], ids=["own font", "wider font"])
@pytest.mark.parametrize("width", [920, 470])
def test_no_label_overlaps_or_is_cut_off(visit, style, width):
    pictures = "".join(still(subject, width).svg() for subject in SUBJECTS.values())
    page = visit(f"<meta charset=utf-8><style>{style}</style>{pictures}")
    assert {name: faults for name, faults in zip(SUBJECTS, page.evaluate(FAULTS), strict=True) if faults} == {}


def test_the_measurement_notices_labels_that_are_too_large(visit):
    (faults,) = visit("<style>text { font-size: 60px }</style>" + svg(FIGURE1)).evaluate(FAULTS)
    assert {"m2 on m1", "on an edge: a*", "cut off: Network of 4 monomer types"} <= set(faults)


def test_arrow_keys_step_through_a_path_and_the_profile_follows(visit):
    page = visit(html(TRANSLATOR))
    page.keyboard.press("ArrowLeft")
    assert title(page) == "Start · energy 6"
    for step, energy in list(enumerate(TRANSLATOR.energies))[1:]:
        page.keyboard.press("ArrowRight")
        assert title(page).startswith(f"Step {step} of 10")
        assert f"energy {energy}" in title(page)
        assert centre(page.locator("#cursor")) == pytest.approx(dot(page, step), abs=1)
    assert page.inner_text("section:visible .detail") == "{B0, B2, T1, T5} → {B0, T5} + {B2, T1}"
    for key, step in [("ArrowRight", "Step 10"), ("ArrowLeft", "Step 9"), ("Home", "Start"), ("End", "Step 10")]:
        page.keyboard.press(key)
        assert title(page).startswith(step)


def test_buttons_slider_and_profile_move_along_a_path(visit):
    page = visit(html(TRANSLATOR))
    for button, step in [("Next", "Step 1 "), ("Last", "Step 10"), ("Previous", "Step 9"), ("First", "Start")]:
        page.get_by_role("button", name=button).click()
        assert title(page).startswith(step)
    page.mouse.click(*dot(page, 7))
    assert title(page).startswith("Step 7")
    page.get_by_role("slider").fill("3")
    page.get_by_role("slider").press("ArrowRight")
    assert title(page).startswith("Step 4")


def test_play_runs_to_the_end_and_can_be_paused(visit):
    page = visit(html(TRANSLATOR))
    page.clock.install(time=0)
    page.clock.pause_at(3600)
    page.get_by_role("button", name="Play").click()
    page.clock.run_for(3500)
    page.get_by_role("button", name="Pause").click()
    page.clock.run_for(5000)
    assert title(page).startswith("Step 3")
    page.locator("h1").click()
    page.keyboard.press("Space")
    page.clock.run_for(60_000)
    assert (title(page)[:7], page.inner_text("#play")) == ("Step 10", "Play")
    page.keyboard.press("Space")
    assert title(page).startswith("Start")


def test_the_keyboard_reaches_every_control_and_a_screen_reader_hears_the_step(visit):
    page = visit(html(TRANSLATOR))
    reached = []
    for _ in range(6):
        page.keyboard.press("Tab")
        reached.append(page.evaluate("document.activeElement.id"))
    assert reached == ["first", "previous", "play", "next", "last", "position"]
    page.locator("#next").press("Space")
    page.keyboard.press("Enter")
    assert page.inner_text("#play") == "Play"
    assert page.get_by_role("status").text_content() == title(page) == "Step 2 of 10 · merge · energy 8 (+2) · peak"


def test_a_long_path_says_where_it_jumps(visit):
    page = visit(html(SUBJECTS["long_path"]))
    assert page.inner_text(".omitted") == "… and 2,501 more steps, not on this page"
    page.mouse.click(*centre(page.locator("#profile circle").first))
    assert title(page).startswith("Step 2,000 of 3,000")
    page.keyboard.press("ArrowLeft")
    assert title(page).endswith("(after 1,504 more steps, not drawn)")


def test_configurations_and_a_basis_turn_page_by_page(visit):
    page = visit(html(SUBJECTS["grid_stable"]))
    page.keyboard.press("ArrowRight")
    assert title(page) == "Configuration 2 of 4"
    assert page.locator("section:visible text").all_text_contents().count("V1") == 2
    assert page.locator("#play").count() == 0
    page = visit(html(basis(CYCLE, *["B0 T0"] * 57)))
    page.keyboard.press("End")
    assert title(page) == "Polymers 49 to 57 of 57"
    assert page.locator("section:visible text").all_text_contents().count("B0") == 9


def test_a_single_picture_has_no_controls_and_keeps_its_warning(visit):
    page = visit(html(listed(STABLE, stopped="timeout", optimal=False)))
    assert page.locator("button").count() == 0
    assert page.locator("section svg").is_visible()
    assert page.inner_text(".warning") == "Stopped: out of time. Not proven to be the lowest."


def test_without_scripts_every_step_is_shown(visit):
    page = visit(html(TRANSLATOR), java_script_enabled=False)
    assert page.locator("section:visible").count() == 11
    assert not page.locator("nav").is_visible()


def test_names_stay_text_in_a_page(visit):
    page = visit(html(SUBJECTS["odd_path"]))
    page.keyboard.press("End")
    assert page.locator("script").count() == 1
    assert page.locator("[onload]").count() == 0
    assert "</svg><script>" in page.inner_text("section:visible .detail")
    assert ODD_NAMES[2] in page.locator("section:visible text").all_text_contents()
