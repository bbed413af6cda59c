"""Which bases a dot-paren pairs."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

Widths = Sequence[Sequence[int]]  # for each strand, the bases of each thing that gets a sign
_SIGNS = re.compile(r"([0-9]*)\s*([.()\[\]])|[0-9]+")
_OPENED_BY = {")": "(", "]": "["}
_MOST_DIGITS = 12  # of a repeat; no strand is that long


class Helix(NamedTuple):
    """A run of paired bases.

    The `bases` from `first` on pair with those from `second` on, in reverse. They count through all strands.
    """

    first: int
    second: int
    bases: int


def helices(dot_paren: str, by_domain: Sequence[Widths]) -> list[Helix]:
    """With one sign a base, or else by the first of these ways to count domains that fits. Empty if none does."""
    strands = [_runs(part) for part in dot_paren.split("+")]
    signs = [sum(n for _, n in runs) for runs in strands]
    runs = [run for strand in strands for run in strand]
    if any(not sign for sign, _ in runs):
        return []
    if signs == [sum(strand) for strand in by_domain[0]]:
        return _matched(runs, whole=False) or []
    for widths in by_domain:
        if signs == [len(strand) for strand in widths]:
            each = (sign for sign, n in runs for _ in range(n))
            found = _matched(list(zip(each, (n for strand in widths for n in strand), strict=True)), whole=True)
            if found is not None:
                return found
    return []


def _runs(text: str) -> list[tuple[str, int]]:
    """`3(` is `(((`."""
    runs: list[tuple[str, int]] = []
    for repeat, sign in _SIGNS.findall(text):
        n = int(repeat[:_MOST_DIGITS] or 1)
        runs.append((sign, n + runs.pop()[1] if runs and runs[-1][0] == sign else n))
    return runs


def _matched(runs: Sequence[tuple[str, int]], whole: bool) -> list[Helix] | None:
    """None if the brackets do not balance, or if runs have to pair `whole` and differ in length."""
    opened: dict[str, list[tuple[int, int]]] = {"(": [], "[": []}
    found = []
    for sign, at, bases in _placed(runs):
        if sign in opened:
            opened[sign].append((at, bases))
        while sign in _OPENED_BY and bases:
            if not (waiting := opened[_OPENED_BY[sign]]) or (whole and waiting[-1][1] != bases):
                return None
            first, spare = waiting.pop()
            taken = min(spare, bases)
            found.append(Helix(first + spare - taken, at, taken))
            waiting += [(first, spare - taken)] * (spare > taken)
            at, bases = at + taken, bases - taken
    return None if any(opened.values()) else found


def _placed(runs: Sequence[tuple[str, int]]) -> Iterator[tuple[str, int, int]]:
    at = 0
    for sign, bases in runs:
        if bases:
            yield sign, at, bases
        at += bases
