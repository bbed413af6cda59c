"""Every example runs, proves something, and leaves no file behind."""

import json
from pathlib import Path

import pytest

from tbnlang.cli import run

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = sorted((ROOT / "examples").glob("*.tbn"))


def answers_of(capsys, example, *flags):
    status = run([str(ROOT / "examples" / f"{example}.tbn"), "--json", *flags])
    out, err = capsys.readouterr()
    assert status == 0, out + err
    assert "warning" not in err
    return [json.loads(line) for line in out.splitlines()]


@pytest.mark.parametrize("example", [path.stem for path in EXAMPLES])
def test_example_proves_its_claims(example, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    holds = [answer["holds"] for answer in answers_of(capsys, example, "--safe") if answer["query"] == "assert"]
    assert holds and all(holds)


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_example_has_a_title_and_is_listed(path):
    title = path.read_text(encoding="utf-8").split("\n")[0]
    assert title.startswith("# ") and len(title) <= 90
    assert f"`{path.stem}`" in (ROOT / "docs" / "library.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("example", "define"),
    [
        ("adder", "n=2"),
        ("amplifier", "layers=2"),
        ("amplifier", "width=2"),
        ("autocatalysis", "n=4"),
        ("catalyst", "n=5"),
        ("excess", "n=1000000"),
        ("grid_gate", "n=6"),
        ("weight", "n=5"),
    ],
)
def test_example_holds_at_another_size(example, define, capsys):
    assert answers_of(capsys, example, "-D", define)[-1]["holds"]


@pytest.mark.parametrize(("example", "rows"), [("and_tree", 2**16), ("adder", 256)])
def test_an_example_proves_all_its_rows(example, rows, capsys):
    assert answers_of(capsys, example)[0]["proven"] == rows
