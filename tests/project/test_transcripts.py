"""Every `text` block of the documentation that starts at the prompt is a real transcript."""

import re
import shutil
from pathlib import Path

import pytest

from tests.support.repl_drivers import Student

ROOT = Path(__file__).resolve().parents[2]
BLOCK = re.compile(r"^```text\n(tbn> .*?)^```", re.MULTILINE | re.DOTALL)
TRANSCRIPTS = [
    pytest.param(match[1], id=f"{page.relative_to(ROOT).as_posix()}-{i}")
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
    for i, match in enumerate(BLOCK.finditer(page.read_text(encoding="utf-8")), 1)
]


def trimmed(text):
    return [line.rstrip() for line in text.rstrip().splitlines()]


def test_there_are_transcripts():
    assert TRANSCRIPTS


@pytest.mark.parametrize("transcript", TRANSCRIPTS)
def test_a_transcript_replays_exactly(transcript, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")
    typed = [line[5:] for line in transcript.splitlines() if f"{line} ".startswith(("tbn> ", "...> "))]
    assert trimmed(Student().transcript(*typed)) == trimmed(transcript)
