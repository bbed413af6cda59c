"""The page as a person uses it."""

import json
from pathlib import Path

import pytest

from tbnlang import Session
from tests.support.playground import DEAF, built, link, searching
from tests.support.running import ENDLESS, FIGURE1, GRID, tbn

STABLE = "1 merge, 1 stable configuration"
SAVED = Path(__file__).resolve().parents[1] / "saved"
# So that a busy machine cannot make a search miss its moment to stop.
PATIENT = "const later = setTimeout; window.setTimeout = (work, wait) => later(work, wait === 700 ? 20000 : wait)"


def test_a_link_runs_and_the_page_says_what_it_is_doing(visit):
    (visitor := visit()).go(link(FIGURE1 + "stable # 100% + more & more"), wait=False)
    assert visitor.page.get_attribute("body", "data-state") == "loading" and visitor.page.is_visible("#progress")
    assert visitor.wait().startswith(STABLE) and not visitor.page.is_visible("#progress")
    assert visitor.text().endswith("100% + more & more")
    assert "m1" in visitor.page.locator("#output svg text").all_text_contents()
    assert "cut off or damaged" in visitor.go("#script=show%201%E2%8") and visitor.text() == "show 1%E2%8"
    assert sum(path.stat().st_size for path in built().rglob("*") if path.is_file()) < 25_000_000


def test_errors_are_marked_at_their_place(visit):
    (visitor := visit()).go()
    marked = visitor.page.locator("#editor .cm-lintRange-error")
    assert "script.tbn:5:26: error:" in visitor.run(FIGURE1 + "monomer 𠀀e\u0301 = {a}; show 1+nothing")
    assert "".join(marked.all_text_contents()) == "nothing"
    assert "assertion failed" in visitor.run(FIGURE1 + "assert merges == 5")
    assert "".join(marked.all_text_contents()) == "merges == 5"
    assert visitor.run(FIGURE1).startswith(STABLE) and marked.count() == 0
    for entry in ('draw "f.pdf"', "basis with engine = fourti2", ":edit"):
        assert "run `pip install` on that file" in visitor.ask(entry)
    visitor.press("Help")
    name, wheel = visitor.download(visitor.page.get_by_role("link", name="its wheel"))
    assert name.endswith("-py3-none-any.whl") and wheel.startswith(b"PK")


def test_the_prompt_by_keyboard_alone(visit):
    (visitor := visit()).go(wait=False)
    keys = visitor.page.keyboard
    keys.press("Tab")
    keys.press("Enter")
    keys.type("monomer gate = {a*,\nb*}\nmonomer both = {a, b}\n")  # while Python is still loading
    visitor.wait()
    keys.type("for i in 1..2 do\n")
    visitor.wait()
    assert visitor.text("#prompt") == "for i in 1..2 do\n  "
    keys.type("show 1 * i end\n")
    assert visitor.wait().split() == ["1", "2"]
    keys.type("show ga")
    keys.press("Tab")
    visitor.page.wait_for_selector(".cm-completionLabel:text-is('gate')")
    keys.press("Tab")
    keys.press("Enter")
    assert "gate = {a*, b*}" in visitor.wait()
    for _ in range(2):
        keys.press("ArrowUp")
    assert visitor.text("#prompt") == "for i in 1..2 do\n  show 1 * i end"
    for _ in range(2):
        keys.press("ArrowDown")
    keys.type("path {gate, both} -> {both, gate}\n:undo\n")
    assert visitor.wait() == "undid `monomer both = {a, b}`"


def test_every_control_is_reached_by_tab_and_the_player_steps(visit):
    (visitor := visit()).go()
    keys, reached = visitor.page.keyboard, []
    name = "() => { const at = document.activeElement, inner = at.shadowRoot?.activeElement ?? at; "
    name += "return inner.id || inner.ariaLabel || inner.textContent }"
    while reached[-1:] != ["stop"]:
        keys.press("Tab")
        reached.append(visitor.page.evaluate(name))
        assert len(reached) < 40
        if reached[-1] == "Script":
            keys.press("ControlOrMeta+Enter")
            visitor.wait()
        if reached[-1] == "play":
            keys.press("ArrowRight")
            assert visitor.page.locator(".player section:visible h2").inner_text().startswith("Step 1")
    assert {"tab-lessons", "run", "open", "share", "Script", "output", "play", "tbn prompt"} <= set(reached)


def test_the_editor_completes_and_colours(visit):
    (visitor := visit()).go()
    visitor.write("monomer gate = {a*}\n")
    visitor.page.keyboard.type("equi")
    visitor.page.wait_for_selector(".cm-completionLabel:text-is('equilibrium')")
    visitor.page.keyboard.press("Tab")
    assert visitor.page.locator("#editor .tbn-keyword").all_text_contents() == ["monomer", "equilibrium"]


def test_stop_gives_what_was_proven_and_keeps_the_declarations(visit):
    (visitor := visit()).page.add_init_script(PATIENT)
    visitor.go()
    visitor.run(script := ENDLESS + "stable all", wait=False)
    searching(visitor)
    visitor.page.keyboard.press("Escape")
    assert "interrupted" in visitor.wait() and "starts again" not in visitor.output
    assert visitor.text() == script and "count 100000000000" in visitor.ask("show G")
    visitor.ask("for i in 1..1400 do for j in 1..1400 do let x = i^99 % j end end", wait=False)
    visitor.press("Stop")
    assert "changed nothing" in visitor.wait() and visitor.ask("show n") == "let n = 3"


def test_stop_keeps_the_rows_of_a_sweep_and_they_can_be_drawn(visit):
    (visitor := visit()).page.add_init_script(PATIENT)
    visitor.go()
    visitor.run(ENDLESS + "sweep g in [1, 2, 10^11] do count G = g; stable all end", wait=False)
    visitor.page.get_by_text("point 3 of 3").wait_for()
    visitor.page.keyboard.press("Escape")
    assert "interrupted: 1 of 3 points have no answer" in visitor.wait() and "6 merges" in visitor.output
    assert "wrote" in visitor.ask('draw "rows.svg"')


def test_a_worker_that_does_not_stop_is_replaced(visit):
    (visitor := visit()).page.add_init_script(DEAF)
    visitor.go()
    visitor.ask("let mine = 7")
    visitor.ask(ENDLESS + "stable all", wait=False)
    searching(visitor)
    visitor.press("Stop")
    assert "starts again" in visitor.wait()
    assert visitor.ask("show mine * n").endswith("21")


def test_work_survives_a_reload_and_a_link(visit):
    (visitor := visit()).go()
    visitor.run(FIGURE1 + "# mine")
    visitor.ask("monomer extra = {c}")
    visitor.go(link("show 1"))
    visitor.page.go_back()
    visitor.page.wait_for_selector("#editor .cm-line:has-text('# mine')")
    assert visitor.go(link('export "script.tbn"; monomer theirs = {z}; show 6 * 7')).endswith("42")
    assert "nothing is named" in visitor.ask("show extra") and "script=" not in visitor.page.url
    visitor.reload()
    assert "theirs = {z}" in visitor.ask("show theirs") and visitor.page.is_visible("#linked")
    (other := visit(beside=visitor)).go()
    assert other.text().endswith("# mine") and "5 monomer types" in other.output
    assert "extra = {c}" in other.ask("show extra") and "nothing is named" in other.ask("show theirs")
    visitor.press("Keep as mine")
    assert "theirs = {z}" in visitor.ask("show theirs") and not visitor.page.is_visible("#whose")
    visitor.press("Examples")
    visitor.page.locator("#files").get_by_text("script.tbn", exact=True).click()
    other.write("# edited beside")
    visitor.page.wait_for_selector("#editor .cm-line:has-text('# edited beside')")


def holding(visitor, kept):
    storing = "for (const [key, value] of Object.entries({})) localStorage['tbn:/{}/:' + key] = value"
    visitor.page.add_init_script(storing.format(json.dumps(kept), built().resolve().name))
    return visitor


def test_a_kept_origin_and_a_link_with_files_and_entries_still_open(visit):
    saved = json.loads((SAVED / "playground-origin.json").read_text(encoding="utf-8"))
    visitor = holding(visit(), saved["store"])
    assert "2 monomer types" in visitor.go() and not visitor.page.is_visible("#whose")
    (reader := visit()).go(visitor.share().removeprefix(f"{visitor.home}index.html"))
    (later := visit()).go(saved["link"])
    assert later.output == reader.output and "{key, lock}" in later.output
    assert later.wait() == visitor.ask("show key") == "monomer key = {a} count 3"


def test_what_an_earlier_release_kept_still_opens(visit):
    kept = json.loads((SAVED / "playground.json").read_text(encoding="utf-8"))
    visitor = holding(visit(), kept)
    assert "2 monomer types" in visitor.go() and visitor.text() == kept["file:lock.tbn"]
    visitor.page.locator("#prompt .cm-content").press("ArrowUp")
    assert visitor.text("#prompt") == "stable"
    visitor.press("Examples")
    assert visitor.page.locator("#files .cards").first.locator("b").all_text_contents() == ["lock.tbn", "link.tbn"]
    visitor.go("#lesson=")
    assert "1 of 3 exercises solved" in visitor.page.get_by_role("link", name="1. Bonds").inner_text()


def test_files_open_import_one_another_download_and_are_shared(visit, tmp_path):
    (visitor := visit()).go()
    (tmp_path / "main.tbn").write_text('import "net.txt"\nexport "out.tbn"; stable; draw "out.svg"', encoding="utf-16")
    (tmp_path / "net.txt").write_text("a b >both\na* b* >gate\n")
    (tmp_path / "paper.txt").write_bytes(b"%PDF-1.4")
    visitor.page.set_input_files("#picker", [tmp_path / name for name in ("main.tbn", "net.txt", "paper.txt")])
    visitor.page.wait_for_selector("#name:text-is('main.tbn')")
    assert "this file is a PDF" in visitor.wait() and STABLE in visitor.output
    script, picture = (visitor.page.get_by_role("button", name=f"Download out.{e}") for e in ("tbn", "svg"))
    assert visitor.download(script) == ("out.tbn", b"monomer both = {a, b}\nmonomer gate = {a*, b*}\n")
    assert visitor.download(picture)[1].startswith(b"<svg") and visitor.page.locator("#output svg").count() == 1
    visitor.ask(":save kept")
    assert visitor.download(visitor.page.get_by_role("button", name="Download kept.tbn"))[1].startswith(b"monomer")
    (tmp_path / "d.pil").write_text("length a = 15\nA = a @ initial 1 nM\nB = a* @ initial 1 nM # (é) 100%.")
    visitor.page.set_input_files("#picker", tmp_path / "d.pil")
    visitor.page.wait_for_selector("#name:text-is('d.pil')")
    answer = visitor.wait()
    visitor.press("Share")
    address = visitor.page.get_by_label("Link to this script").input_value()
    (reader := visit()).page.goto(address)
    assert reader.wait() == answer == tbn(tmp_path / "d.pil").out.strip() and reader.text() == visitor.text()


def test_a_stranger_s_names_stay_text_and_nothing_downloads(visit):
    name = "<img src=x onerror=alert(1)></text></svg><script>alert(2)</script>"
    script = f'monomer "{name}" = {{"<b>"*}}; monomer k = {{"<b>"}}; monomer j = {{"<b>"}}; stable\n'
    script += f'path {{"{name}", k}} -> {{"{name}", j}}; draw "<i>.html"; draw "x.svg"; assert false, "{name}"'
    (visitor := visit()).go(f"#name=%3Cimg%20src%3Dx%3E&{link(script)[1:]}")
    assert name in visitor.output and visitor.page.inner_text("#name") == "link.tbn"
    assert visitor.page.locator("#output svg").count() >= 2
    assert visitor.page.locator("main :is(img:not([src='']), script, b, i):not(article *, .cm-editor *)").count() == 0
    assert "outside the working folder" in visitor.go(link('monomer m = {a}; export "../own/script.tbn"'))


def test_a_stranger_s_script_has_limits_that_it_cannot_lift(visit):
    (visitor := visit()).page.add_init_script(PATIENT)
    visitor.page.clock.install()
    assert "out of memory" in visitor.go(link(ENDLESS + "stable all with memory = 1"))  # before the heap has grown
    visitor.go(link(ENDLESS + "set timeout = 10^6; for i in 1..1000 do stable all end"), wait=False)
    searching(visitor)
    visitor.page.clock.fast_forward(30_000)
    visitor.wait()
    assert "a script from a link gets 30 seconds" in visitor.output
    visitor.go(link("for i in 1..5000 do show 1 * i end"))
    lines = visitor.output.split("\n")
    assert len(lines) < 2_100 and lines[-1] == "5000"
    whole = visitor.download(visitor.page.get_by_role("button", name="Download output.txt"))[1]
    assert whole.split() == [str(i).encode() for i in range(1, 5001)]


def test_a_stranger_s_script_meets_a_wall_where_no_search_looks_at_its_memory(visit):
    visitor, worker = visit(), next(built().glob("assets/worker-*.js")).read_text(encoding="utf-8")
    lowered = worker.replace("LINKED_BYTES = 2 ** 30", "LINKED_BYTES = 2 ** 26")
    visitor.page.context.route("**/worker-*", lambda route: route.fulfill(body=lowered, content_type="text/javascript"))
    visitor.go(link("monomer m = {a[1..600000]}; show 6 * 7"))
    assert "memory" in visitor.output and "42" not in visitor.output
    visitor.press("Keep as mine")
    visitor.wait()
    assert visitor.output == "42" and visitor.page.is_visible("#full")  # nor can so many sites be stored


def test_a_lesson_can_be_joined_in_the_middle(visit):
    (visitor := visit()).go("#lesson=1")
    visitor.ask("monomer mine = {a}")
    visitor.press("Run block 4")
    assert "_1  {key, lock}" in visitor.wait() and "mine" not in visitor.wait()
    assert visitor.page.get_by_role("button", name="Download tube.svg").count() == 0
    visitor.ask(":undo")
    assert visitor.ask("show mine") == Session().run("monomer mine = {a}; show mine")[-1].text


def test_back_and_a_reload_return_to_the_exercise_in_hand(visit):
    (visitor := visit()).go("#lesson=1", wait=False)
    visitor.page.get_by_text("1b-merges").click()
    visitor.write("let mine = 3", where := ".exercise > [open]")
    for leave in (lambda: (visitor.press("Help"), visitor.page.go_back()), visitor.page.reload):
        leave()
        visitor.page.wait_for_selector(where)
        assert visitor.text(where) == "let mine = 3"


def test_what_is_saved_at_the_prompt_is_kept_and_can_be_renamed(visit):
    (visitor := visit()).go()
    first = visitor.text()
    visitor.ask("monomer other = {z}\n:save mine")
    assert visitor.ask(":save script").startswith("saved script-2.tbn: 1 monomer type")
    assert visitor.trouble.pop().startswith("Replace the script.tbn") and visitor.text() == first
    visitor.press("Examples")
    visitor.page.evaluate("window.prompt = () => '../ours'; 0")
    visitor.press("Rename mine.tbn")
    visitor.reload()
    assert visitor.page.locator(".own b").all_text_contents() == ["_._ours.tbn", "script-2.tbn", "script.tbn"]
    assert "1 monomer type" in visitor.ask(":load _._ours")


def test_a_script_that_fills_most_of_the_store_is_still_kept_under_a_new_name(visit):
    (visitor := visit()).go("#files", wait=False)
    visitor.page.evaluate(
        "(key) => { localStorage[key] = '#'.repeat(3e6) }", f"tbn:/{built().resolve().name}/:file:big.tbn"
    )
    visitor.page.evaluate("window.prompt = () => 'large'; 0")
    visitor.press("Examples")
    visitor.press("Rename big.tbn")
    assert not visitor.page.is_visible("#full")
    visitor.page.reload()
    assert visitor.page.locator(".own b").all_text_contents() == ["large.tbn", "script.tbn"]


def test_a_download_that_fails_is_reported_and_tried_again(visit):
    visitor = visit()
    visitor.page.context.route("**/packages-*", lambda route: route.fulfill(status=404), times=1)
    assert "Python could not be loaded" in visitor.go() and "status 404" in visitor.output
    assert visitor.run(FIGURE1).startswith(STABLE)
    visitor.trouble.clear()


@pytest.mark.parametrize(("scheme", "width"), [("light", 320), ("dark", 390)])
def test_a_phone_has_every_control_in_view_and_can_read_them(visit, scheme, width):
    visitor = visit(viewport={"width": width, "height": 700}, color_scheme=scheme, is_mobile=True, has_touch=True)
    visitor.go(link(GRID + "path rows -> cols; assert merges == 0"))
    contrasts = """() => {
      const light = (colour) => colour.match(/[\\d.]+/g).slice(0, 3).map((n) => ((n / 255 + 0.055) / 1.055) ** 2.4)
        .reduce((sum, n, i) => sum + n * [0.2126, 0.7152, 0.0722][i], 0.05);
      const ground = light(getComputedStyle(document.body).backgroundColor);
      const inks = [...document.querySelectorAll(".line, .line span, .cm-line span, #status")];
      const ratios = inks.map((each) => light(getComputedStyle(each).color) / ground);
      return [ground, ...ratios.map((n) => Math.max(n, 1 / n))];
    }"""
    ground, *ratios = visitor.page.evaluate(contrasts)
    assert (ground < 0.2) == (scheme == "dark") and min(ratios) >= 4.5
    half = visitor.page.locator("#output").bounding_box()["height"]
    visitor.press("Expand")
    assert visitor.page.locator("#output").bounding_box()["height"] > 2 * half
    for tab in ("Script", "Examples", "Lessons", "Help"):
        visitor.press(tab)
        assert visitor.page.evaluate("document.documentElement.scrollWidth") == width
        for control in visitor.page.locator("header button, .bar button:visible, #prompt").all():
            box = control.bounding_box()
            assert 0 <= box["x"] <= width - box["width"] and 0 <= box["y"] <= 700 - box["height"]
