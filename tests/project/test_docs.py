"""Every snippet of the manual runs, and what the manual lists is what there is."""

import os
import re
import shlex
import shutil
from pathlib import Path

import pytest

import tbnlang
from tbnlang import cli
from tbnlang.evaluation.options import MEANINGS
from tbnlang.model import limits
from tbnlang.queries.table import FUNCTIONS, KEYWORDS
from tests.support.running import tbn

ROOT = Path(__file__).resolve().parents[2]
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
}


def blocks(page, kind):
    return re.findall(rf"^```{kind}\n(.*?)^```", PAGES[page], re.MULTILINE | re.DOTALL)


def pages_with(kind):
    return pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, kind)])


@pytest.fixture(autouse=True)
def beside_the_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pages_with("tbn")
def test_scripts(page):
    ran = tbn(*(argument for block in blocks(page, "tbn") for argument in ("-e", block)))
    assert ran.status == 0, ran.err


@pages_with("python")
def test_python(page):
    code = "\n".join(blocks(page, "python"))
    assert "assert " in code
    exec(code, {})


@pages_with("console")
def test_commands(page):
    for block in blocks(page, "console"):
        command, printed = block.split("\n", 1)
        ran = tbn(*shlex.split(command.removeprefix("$ tbn ")))
        assert (ran.status, ran.out) == (0, printed)


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", PAGES[page]):
        path = (ROOT / page).parent / target if target else ROOT / page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_readme_shows_the_picture_of_its_transcript():
    (transcript,) = blocks("README.md", "text")
    typed = "\n".join(re.findall(r"^(?:tbn|\.\.\.)> (.*)", transcript, re.MULTILINE))
    assert tbn("-e", typed, "-e", 'draw "path.svg"').status == 0
    if os.environ.get("TBN_REDRAW"):
        shutil.copy("path.svg", ROOT / "docs")
    assert Path("path.svg").read_text(encoding="utf-8") == (ROOT / "docs" / "path.svg").read_text(encoding="utf-8")


def test_the_page_on_pictures_shows_the_step_of_its_script():
    assert tbn(*(argument for block in blocks("docs/pictures.md", "tbn") for argument in ("-e", block))).status == 0
    if os.environ.get("TBN_REDRAW"):
        shutil.copy("step.svg", ROOT / "docs")
    assert Path("step.svg").read_text("utf-8") == (ROOT / "docs" / "step.svg").read_text("utf-8")


@pytest.mark.parametrize(("page", "plot"), [("bonds", "titration.svg"), ("dna", "melting.svg"), ("time", "doses.svg")])
def test_a_page_shows_the_plot_of_its_command(page, plot):
    (command,) = blocks(f"docs/{page}.md", "sh")
    assert tbn(*shlex.split(command)[1:], "--workers=1").status == 0
    if os.environ.get("TBN_REDRAW"):
        shutil.copy(plot, ROOT / "docs")
    assert Path(plot).read_text("utf-8") == (ROOT / "docs" / plot).read_text("utf-8")


def test_the_page_on_the_bench_shows_the_pictures_of_its_transcripts():
    for transcript in blocks("docs/bench.md", "text"):
        assert tbn("-e", "\n".join(re.findall(r"^(?:tbn|\.\.\.)> (.*)", transcript, re.MULTILINE))).status == 0
    for name in ("on-off.svg", "blame.svg"):
        if os.environ.get("TBN_REDRAW"):
            shutil.copy(name, ROOT / "docs")
        assert Path(name).read_text("utf-8") == (ROOT / "docs" / name).read_text("utf-8")


def test_the_stated_limits_are_the_real_ones():
    stated = re.findall(r"\| ([0-9,]+) \|$", PAGES["docs/limits.md"], re.MULTILINE)
    real = [value // 2**20 if "_BYTES" in name else value for name, value in vars(limits).items() if name.isupper()]
    assert [int(value.replace(",", "")) for value in stated] == real


@pytest.mark.parametrize(
    ("page", "words"),
    [
        ("language", [*KEYWORDS, *FUNCTIONS, *MEANINGS]),
        ("command", sorted(set(re.findall(r"\[(-[-\w]+)", cli.parser().format_usage())) - {"-h"})),
        ("python", tbnlang.__all__),
    ],
)
def test_the_reference_is_whole(page, words):
    code = " ".join(re.findall(r"`+([^`]+)`+", PAGES[f"docs/{page}.md"]))
    assert [word for word in words if not re.search(rf"(?<![\w-]){word}\b", code)] == []
