"""The canonical order of basis polymers: by size, then as `Polymer.sort_key` has it."""

from __future__ import annotations

from tbnlang.solve.system import Vector, size


def rank(polymer: Vector) -> tuple[int, list[tuple[int, int]]]:
    return size(polymer), [(m, -n) for m, n in polymer]
