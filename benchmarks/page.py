"""Rewrites the measured parts of docs/benchmarks.md, which lie between `<!-- NAME -->` and `<!-- /NAME -->`."""

from __future__ import annotations

from pathlib import Path

from benchmarks.report import ERROR, MET, MISSED, NOT_SHOWN, Report

SUMMARY = "summary"


def write(page: Path, name: str, report: Report, origin: str) -> None:
    """Each section says which run it is from, so that one can be measured again without the others."""
    text = _fill(page.read_text(encoding="utf-8"), name, f"{report.text}\n\n<sub>{origin}</sub>")
    text = _fill(text, SUMMARY, _summary(_fill(text, SUMMARY, "")))
    for file, content in report.pictures.items():
        page.with_name(file).write_text(content, encoding="utf-8", newline="\n")
    page.write_text(text, encoding="utf-8", newline="\n")


def _fill(text: str, name: str, content: str) -> str:
    before, opening, rest = text.partition(f"<!-- {name} -->")
    _, closing, after = rest.partition(f"<!-- /{name} -->")
    if not closing:
        raise ValueError(f"the page has no markers for `{name}`")
    return f"{before}{opening}\n{content}\n{closing}{after}"


def _summary(text: str) -> str:
    """The tally of the whole page, with everything that fell short."""
    lines = text.splitlines()
    met, missed, unknown = (sum(line.startswith(mark) for line in lines) for mark in (MET, MISSED, NOT_SHOWN))
    short = "\n".join(line for line in lines if line.startswith((ERROR, MISSED, NOT_SHOWN)))
    return f"Targets: {met} met, {missed} missed, {unknown} not measured.\n\n{short}".strip()
