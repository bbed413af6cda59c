"""The browser gives the answers that the command does."""

import re
from contextlib import chdir, redirect_stderr, redirect_stdout
from io import StringIO

import pytest

from tbnlang import cli, resources
from tbnlang.playground.folder import shipped
from tbnlang.terminal.lexer import TbnLexer
from tests.support.playground import visiting
from tests.support.running import FIGURE1, GRID

LESSONS = sorted(resources.bundled("course").glob("[0-9]-*.md"))
CASCADE = "for i in 1..{} do monomer t[i] = {{x[i], x[i+1]}}; monomer b[i] = {{x[i]*}}; monomer u[i] = {{x[i]}} end\n"
# Each takes a way that no example does.
BEYOND = {
    "slots": FIGURE1 + "stable with method = slots; best where free(m2); saturated within 1; gap",
    "huge counts": GRID + "count G = 10^11; stable count; show 10^40 + 1",
    "a centre": CASCADE.format(40) + "stable count",
    "sparse systems": CASCADE.format(80) + "for i in 1..80 do concentration t[i] = i nM\n"
    "concentration b[i] = 50 nM; concentration u[i] = 7 nM end; equilibrium above 1 nM",
    "nearby tubes": CASCADE.format(12) + "mix ({t[i], b[i]} + u[i] for i in 1..12) at 50 nM; set digits = 3\n"
    "vary concentration(t[6], where not together(t[6], b[6])) by 5% samples 5",
    "pairings": 'monomer R = {3 a*, b}; monomer L = {a, b*}; mix R + 2 L at 9 nM; bond a, b = bases("GTCAGGTT")\n'
    "equilibrium with pairings = true, energies = dna",
    "time": "monomer B = {t*, x*}; monomer Dye = {x}; monomer In = {t, x}; bond t = -8; bond x = -25\n"
    "mix {B, Dye} at 100 nM, In at 50 nM; simulate until 10 min\n"
    "show reaches(Dye, where not together(Dye, B), 25 nM); show concentration(Dye, after = 20) with pairings = true",
    "every input": "import logic; use adder(a, b, s, 3); assert possibly(free(digit[2].sum.t.out)) != "
    "possibly(free(digit[2].sum.f.out)) over a[0..2].t or a[0..2].f, b[0..2].t or b[0..2].f\n"
    "monomer p = {x}; monomer q = {x*} count 2; assert always(together(p, q)) == (present(p) and present(q)) over p, q",
    "a basis in NumPy": "import translators; use translator_cycle(10, overlap = 3); basis count",
    "deep nesting": f"show {'(' * 95}1{')' * 95}; show {'+'.join(['1'] * 3000)}",
    "wide letters": "monomer 門 = {鍵*}; monomer é = {鍵}; stable; show 門 + nothing",
}


@pytest.fixture(scope="module")
def visitor():
    with visiting() as visit:
        (opened := visit()).go()
        yield opened


def command(folder, *arguments):
    """Both of its streams, in order."""
    with chdir(folder), redirect_stdout(both := StringIO()), redirect_stderr(both):
        cli.run(arguments)
    return both.getvalue()


def lines(text):
    return [line for line in text.splitlines() if line]


@pytest.mark.parametrize("name", [name for name in shipped() if name.startswith("examples/")])
def test_an_example(visitor, name):
    visitor.press("Examples")
    visitor.page.locator("#files").get_by_text(name.removeprefix("examples/"), exact=True).click()
    more = ["-e", "mix F1 + F2 + R at 100 nM; leak start; equilibrium"] * name.endswith(".pil")
    if more:  # it has no amounts
        visitor.press("Run")
        visitor.ask(more[1])
    assert lines(visitor.wait()) == lines(command(shipped()[name].parents[1], name, *more)) != []
    visitor.ask(":reset")  # or the next Run would say that it drops the mix


@pytest.mark.parametrize("name", [name for name in shipped() if name.startswith("exercises/")])
def test_an_exercise_fails_until_it_has_its_solution(visitor, name):
    visitor.go(f"#lesson={re.search('[0-9]+', name)[0]}")
    (item := visitor.page.locator(".exercise", has_text=shipped()[name].stem)).locator("summary").first.click()
    solution = name.replace("exercises/", "solutions/")
    for text, verdict in ((None, "Not yet: "), (shipped()[solution].read_text(encoding="utf-8"), "Solved.")):
        if text:
            visitor.write(text, f".exercise:has([aria-label='Exercise {name}'])")
        item.get_by_role("button", name="Check").click()
        shown = visitor.wait()
        assert item.get_by_role("status").inner_text().startswith(verdict)
        assert item.locator(".badge").is_visible() == bool(text)
    assert lines(shown) == lines(command(shipped()[name].parents[1], solution))


@pytest.mark.parametrize("number", range(1, len(LESSONS) + 1))
def test_a_lesson_block_by_block(visitor, number, tmp_path):
    def answers(text):
        return [line for line in lines(text) if not re.match(r"\d+ assertions?: |note: the lesson starts", line)]

    blocks = re.findall(r"```tbn\n(.*?)```", LESSONS[number - 1].read_text(encoding="utf-8"), re.DOTALL)
    visitor.go(f"#lesson={number}")
    shown = []
    for i in range(1, len(blocks) + 1):
        visitor.press(f"Run block {i}")
        shown += answers(visitor.wait())
    assert shown == answers(command(tmp_path, *(f"-e{block}" for block in blocks))) != []
    assert visitor.page.locator("#lessons img").count() > 0
    for picture in visitor.page.locator("#lessons img").all():
        picture.scroll_into_view_if_needed()
        picture.evaluate("(image) => image.decode()")


@pytest.mark.parametrize("way", BEYOND)
def test_a_way_that_no_example_takes(visitor, way, tmp_path):
    (file := tmp_path / f"{way}.tbn").write_text(BEYOND[way], encoding="utf-8")
    visitor.page.set_input_files("#picker", file)
    visitor.page.wait_for_selector(f"#name:text-is('{file.name}')")
    assert lines(visitor.wait()) == lines(command(tmp_path, file.name)) != []


def test_colours_are_those_of_the_terminal(visitor):
    text = "\n".join(path.read_text(encoding="utf-8") for path in shipped().values() if path.suffix == ".tbn")
    text = (
        "\n".join(dict.fromkeys(text.splitlines()))[:9_000].rpartition("\n")[0] + '\nshow éin + g1.in, 5 µM, _1, "in" @'
    )
    visitor.ask(text)
    spans = visitor.page.locator(".entry:last-child .typed span").evaluate_all(
        "(spans) => spans.map((span) => [span.className, span.textContent])"
    )
    visitor.ask(":reset")
    kinds = {name for name, _ in spans}
    tokens = ([f"tbn-{token[-1].lower()}", piece] for token, piece in TbnLexer().get_tokens(text))
    assert len(kinds) >= 7 and spans == [token for token in tokens if token[0] in kinds]
