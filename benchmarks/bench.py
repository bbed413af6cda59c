"""The settings of one run, and the pool that measures its tasks."""

from __future__ import annotations

import sys
import threading
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from benchmarks import process
from benchmarks.tasks import Result, Task

Key = TypeVar("Key", bound=tuple[object, ...])
PEER_SECONDS, LONG_SECONDS, SHORT_SECONDS = 100.0, 60.0, 20.0
_QUICK_SECONDS = 2.0  # a measurement shorter than this is repeated


@dataclass
class Bench:
    """`timeout` replaces every time-out. `small` takes small networks once each, to try the suite out."""

    timeout: float | None = None
    stabletbn: tuple[str, ...] = ()
    published: Path | None = None
    jobs: int = 1
    small: bool = False
    ibot: tuple[str, ...] = ()
    failures: list[str] = field(default_factory=list)
    _cancel: threading.Event = field(default_factory=threading.Event)

    def limit(self, usual: float) -> float:
        return usual if self.timeout is None else self.timeout

    def find(self, name: str) -> Path | None:
        """A published file, at any depth."""
        return min(self.published.rglob(name), default=None) if self.published else None

    def measure(self, tasks: Mapping[Key, Task]) -> dict[Key, Result]:
        return self.measure_series([{key: task} for key, task in tasks.items()])

    def measure_series(self, series: Sequence[Mapping[Key, Task]]) -> dict[Key, Result]:
        """Each series runs in order, and ends at its first time-out. Those allowed the longest start first."""
        ordered = sorted(series, key=lambda tasks: -max((task.timeout for task in tasks.values()), default=0))
        with ThreadPoolExecutor(self.jobs) as pool:
            try:
                return {key: result for results in pool.map(self._series, ordered) for key, result in results.items()}
            except BaseException:
                self._cancel.set()
                raise

    def once(self, task: Task) -> Result:
        return process.run_once(task, self._cancel)

    def _series(self, tasks: Mapping[Key, Task]) -> dict[Key, Result]:
        results = dict.fromkeys(tasks, Result("not run"))
        for key, task in tasks.items():
            results[key] = result = self._median(task)
            label = ", ".join(map(str, key))
            sys.stderr.write(f"  {label}: {result.status}, {result.seconds:.3f} s {result.note}\n")
            if result.status == "failed":
                self.failures.append(label)
            if result.cut_off:
                break
        return results

    def _median(self, task: Task) -> Result:
        first = self.once(task)
        if self.small or not first.done or first.seconds >= _QUICK_SECONDS:
            return first
        runs = [first, *(self.once(task) for _ in range(task.repeats - 1))]
        for run in runs:
            if not run.timed:
                return run
            if run.done and run.facts != first.facts:
                return Result("failed", note=f"two runs disagree: {first.facts} and {run.facts}")
        return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]
