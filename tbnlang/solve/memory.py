"""How much memory there is, and how much of it this process holds."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath

import psutil


def resident(with_children: bool = False) -> int:
    process = psutil.Process()
    used: int = process.memory_info().rss
    with suppress(psutil.Error):
        used += sum(child.memory_info().rss for child in process.children(recursive=True)) if with_children else 0
    return used


@cache
def capacity(root: Path = Path("/")) -> int:
    """The machine's memory, or the limit of a container or a batch job if that is less."""
    return min([psutil.virtual_memory().total, *_group_limits(root)])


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
