"""Rewrites the measured parts of docs/benchmarks.md, which lie between `<!-- NAME -->` and `<!-- /NAME -->`."""

from pathlib import Path

from benchmarks.report import Report


def write(page: Path, name: str, report: Report, origin: str) -> None:
    """Each section says which run it is from, so that one can be measured again without the others."""
    before, opening, rest = page.read_text(encoding="utf-8").partition(f"<!-- {name} -->")
    _, closing, after = rest.partition(f"<!-- /{name} -->")
    if not closing:
        raise ValueError(f"the page has no markers for `{name}`")
    for file, content in report.pictures.items():
        page.with_name(file).write_text(content, encoding="utf-8", newline="\n")
    text = f"{before}{opening}\n{report.figures}\n\n<sub>{origin}</sub>\n{closing}{after}"
    page.write_text(text, encoding="utf-8", newline="\n")
