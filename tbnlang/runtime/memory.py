"""How much memory there is, and how much of it this process holds."""

import gc
import importlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path, PurePosixPath
from typing import Any

from tbnlang.model.browser import IN_A_BROWSER

_OF_A_PAGE = 2**30  # a browser does not say how much there is, and a phone ends a page that takes much more
_discarded: list[object] = []


@cache
def _psutil() -> Any:
    """Only a query that has run for a while pays for this import. Without it, all reads as 0 and no cap is reached."""
    with suppress(ImportError):
        return importlib.import_module("psutil")


def resident(with_children: bool = False) -> int:
    if IN_A_BROWSER:
        return int(importlib.import_module("pyodide_js")._module.HEAP8.length)
    if (psutil := _psutil()) is None:
        return 0
    process = psutil.Process()
    used: int = process.memory_info().rss
    with suppress(psutil.Error):
        used += sum(child.memory_info().rss for child in process.children(recursive=True)) if with_children else 0
    return used


@cache
def capacity(root: Path = Path("/")) -> int:
    """The machine's memory, or the limit of a container or a batch job if that is less."""
    if IN_A_BROWSER:
        return _OF_A_PAGE
    return min([int(_psutil().virtual_memory().total), *_group_limits(root)]) if _psutil() else 0


@dataclass
class MemoryCap:
    """A limit on growth from the `baseline`, which is taken at the first look.

    By default it is half of what there is.
    """

    megabytes: int | None = None
    may_exceed_default: bool = True
    baseline: int | None = None
    counts_children: bool = False

    def is_passed(self) -> bool:
        used, default = resident(self.counts_children), capacity() // 2
        if self.baseline is None:
            self.baseline = used
        asked = self.megabytes * 2**20 if self.megabytes else default
        return used - self.baseline > (asked if self.may_exceed_default else min(asked, default))


def discard(large: object) -> None:
    """Freeing millions of objects takes seconds. This puts it off until `release`, or until the next such thing."""
    _discarded[:] = [large]


def release() -> None:
    _discarded.clear()


def collect_rarely() -> None:
    """Long scripts and listings make millions of objects, and almost no cycles."""
    gc.set_threshold(100_000, 20, 50)  # about 100 times Python's own first threshold


def _group_limits(root: Path) -> Iterator[int]:
    """The limits of this process's control group and of all above it, in both versions that Linux has."""
    try:
        lines = (root / "proc/self/cgroup").read_text(encoding="utf-8", errors="surrogateescape").splitlines()
    except OSError:
        return
    for line in lines:
        controllers, _, group = line.partition(":")[2].partition(":")
        if controllers and "memory" not in controllers.split(","):
            continue
        file = "memory.limit_in_bytes" if controllers else "memory.max"
        own = PurePosixPath(group.lstrip("/"))
        for folder in (own, *own.parents):  # a container sees its own group as the top one
            with suppress(OSError, ValueError):  # `max` means none
                yield int((root / "sys/fs/cgroup" / controllers / folder / file).read_bytes())
