"""Finds the grammar, the library, the examples and the course: in the package once installed, or in a checkout."""

from pathlib import Path


def bundled(folder: str) -> Path:
    package = Path(__file__).resolve().parent
    installed = package / "bundled" / folder
    return installed if installed.is_dir() else package.parent / ("docs/course" if folder == "course" else folder)


def scripts(folder: str) -> dict[str, Path]:
    """The `.tbn` files of a bundled folder, by name."""
    return {path.stem: path for path in sorted(bundled(folder).glob("*.tbn"))}
