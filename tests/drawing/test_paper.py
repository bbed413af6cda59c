"""Pictures for print: their files, widths, subjects and captions."""

import struct
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from pypdf import PdfReader

from tbnlang import TbnError
from tbnlang.drawing.paper import Sheet
from tbnlang.render.picture import still
from tests.support.pictures import placed
from tests.support.running import FIGURE1, require, session, tbn
from tests.support.subjects import STABLE, SUBJECTS, listed

PATH = "import grid; use grid_gate(4); path rows -> cols\n"
POINTS_A_CM = 72 / 2.54


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def said(file="f.svg"):
    return [node.text for tag, node, _, _ in placed(Path(file).read_text("utf-8")) if tag == "text"]


def smallest_points(picture, cm):
    sizes = [float(node.get("font-size")) for _, node, _, _ in placed(picture) if node.get("font-size")]
    return min(sizes) * cm * POINTS_A_CM / float(ElementTree.fromstring(picture).get("viewBox").split()[2])


@pytest.mark.parametrize("name", SUBJECTS)
def test_labels_have_six_points_on_a_page_and_in_a_column_or_a_note_says_otherwise(name):
    assert smallest_points(still(SUBJECTS[name]).svg(), 17) >= 6 or name.startswith("odd")
    sheet = Sheet(8.5)
    picture, notes = sheet.file(still(SUBJECTS[name], sheet.room), ".svg")
    assert ElementTree.fromstring(picture).get("width") == "8.5cm"
    assert (smallest_points(picture, 8.5) < 6) == (small := any("smallest labels" in note for note in notes))
    assert name.startswith("odd") or not small


def test_a_picture_taller_than_a_page_says_so():
    whole, part = session(PATH).run('draw "f.svg" with width = 8.5; draw profile "g.svg" with width = 8.5')
    tall = float(ElementTree.parse("f.svg").getroot().get("height").removesuffix("cm"))
    assert whole.note.startswith(f"it is {tall:.0f} cm tall") and part.note is None


def test_a_list_of_polymers_is_drawn_without_the_free_monomers():
    session(PATH + 'polymers part = step(1); draw part "f.svg"')
    assert "V[1]" in said() and "V[2]" not in said()


def test_a_name_that_cannot_fit_gets_a_note():
    (written,) = session("monomer " + "W" * 28 + " = {a}").run('draw "f.svg" with width = 4')
    assert f"{smallest_points(Path('f.svg').read_text('utf-8'), 4) - 0.05:.1f} pt" in written.note


def test_a_pdf_is_one_page_of_lines_and_text():
    session(PATH + 'draw "f.pdf" with width = 17')
    (page,) = PdfReader("f.pdf").pages
    assert float(page.mediabox.width) == pytest.approx(17 * POINTS_A_CM, abs=0.01)
    assert not page.images
    assert all(words in page.extract_text() for words in ("Lowest path: barrier 4", "x[4,4]*", "×∞"))


def test_odd_names_stay_text_in_a_pdf():
    Path("f.pdf").write_bytes(Sheet().file(still(SUBJECTS["odd_network"]), ".pdf")[0])
    text = PdfReader("f.pdf").pages[0].extract_text()
    assert "]]>&amp;<!--" in text and "W" * 14 + "…" in text and "W" * 15 not in text


@pytest.mark.parametrize("name", ["🧬", "a⭐<b", "#️⃣", "🇩🇪"])
def test_a_colour_emoji_is_an_image_and_the_rest_stays_text(name):
    (written,) = session(f'monomer "{name}" = {{α}}; monomer plain = {{α*}}').run('draw "f.pdf"')
    (page,) = PdfReader("f.pdf").pages
    assert "plain" in page.extract_text() and "α*" in page.extract_text()
    require(written.note or name != "🧬", "a colour emoji font")  # other fonts have some of the older ones
    assert ("emoji are images" in (written.note or "")) == (b"/Subtype /Image" in Path("f.pdf").read_bytes())


def test_a_png_has_300_dots_an_inch_at_its_width():
    session(FIGURE1 + 'draw "f.PNG" with width = 12.7')
    content = Path("f.PNG").read_bytes()
    assert content.startswith(b"\x89PNG") and struct.unpack(">I", content[16:20])[0] == pytest.approx(1500, abs=1)
    assert struct.unpack(">I", content[content.index(b"pHYs") + 4 :][:4])[0] == round(300 / 0.0254)


def test_a_small_picture_is_centred_and_not_blown_up():
    session(FIGURE1 + 'draw m1 "f.svg" with width = 17, captions = false')
    assert smallest_points(Path("f.svg").read_text("utf-8"), 17) == pytest.approx(9.75, abs=0.05)


@pytest.mark.parametrize(
    ("subject", "shown", "not_shown"),
    [
        ("rows", "Configuration", "step"),
        ("{G, V[1..4]}", "Configuration", "step"),
        ("G", "x[4,4]*", "H[1]"),
        ("step(5)", "Step 5 of 8 · split · energy 7 (+3)", "step"),
        ("step(0)", "Start · energy 4", "just made"),
        ("profile", "peak +4", "G"),
    ],
)
def test_a_subject_is_drawn_and_the_last_answer_stays(subject, shown, not_shown):
    session(PATH + f'draw {subject} "f.svg"; draw {subject} "f.html"; draw "whole.svg"')
    assert shown in said() and not_shown not in said() and shown in Path("f.html").read_text("utf-8")
    assert {"peak +4", "End · energy 4"} <= set(said("whole.svg"))


def test_a_name_of_the_users_comes_before_the_profile():
    session(PATH + 'config profile = cols; monomer width = {a}; draw profile "f.svg"; draw "width" "g.svg"')
    assert "Configuration" in said() and "width" in said("g.svg")


def test_without_captions_only_a_doubt_is_left():
    session(FIGURE1 + 'set captions = false; stable; draw "f.svg"')
    assert sorted(said()) == ["a", "a", "a*", "b", "b", "b*", "m1", "m2", "m3", "m4"]
    unproven = still(listed(STABLE, stopped="timeout", optimal=False), captions=False).svg()
    assert ">Stopped: out of time. Not proven to be the lowest.<" in unproven


def test_a_missing_library_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "vl_convert", None)
    with pytest.raises(TbnError, match="pip install vl-convert-python"):
        session(FIGURE1 + 'draw "f.pdf"')


def test_a_sweep_is_plotted_as_a_pdf():
    assert tbn("-e", "show n^2", "-D", "n=1..3", "--plot", "f.pdf", "--workers=1").status == 0
    assert "n^2" in PdfReader("f.pdf").pages[0].extract_text()
