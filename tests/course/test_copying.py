import re
from pathlib import Path

import pytest

from tests.support.running import tbn

COURSE = Path(__file__).resolve().parents[2] / "docs" / "course"


def test_the_copy_is_whole_and_its_links_stay_inside_it(tmp_path):
    ran = tbn("--course", folder := tmp_path / "new" / "my course")
    assert ran.status == 0 and ran.out.endswith(f"start by reading {folder / 'README.md'}\n")
    for original in [*COURSE.glob("*.md"), *COURSE.glob("*/*.tbn")]:
        assert (folder / original.relative_to(COURSE)).read_bytes() == original.read_bytes()
    links = [link for page in folder.glob("*.md") for link in re.findall(r"\]\((.*?)\)", page.read_text("utf-8"))]
    assert len(links) > 40 and [link for link in links if ".." in link or not (folder / link).exists()] == []


def test_a_second_copy_restores_what_is_gone_and_keeps_what_was_changed(tmp_path):
    tbn("--course", tmp_path)
    (work := tmp_path / "exercises" / "1a-key.tbn").write_text("my work")
    (gone := tmp_path / "exercises" / "1b-merges.tbn").unlink()
    ran = tbn("--course", tmp_path)
    assert (ran.status, work.read_text(), gone.exists()) == (0, "my work", True)
    assert "wrote 1 file to" in ran.out and "differ from the course's own: exercises/1a-key.tbn\n" in ran.out


@pytest.mark.parametrize(
    ("words", "says"),
    [(["file"], "a file is in the way"), ([""], "needs a folder"), (["new", "-e", "stable"], "and nothing else")],
)
def test_what_cannot_be_copied_is_an_error(words, says, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("file").write_text("mine")
    ran = tbn("--course", *words)
    assert ran.status == 2 and says in ran.err
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("file", "mine")]
