"""Runs one task in a fresh process, watches its memory, and ends it at its time-out."""

from __future__ import annotations

import json
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import psutil

from benchmarks.tasks import Call, Command, Result, Task

ROOT = Path(__file__).resolve().parent.parent
_ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
_SAMPLE_SECONDS = 0.01
_SAMPLES_PER_SEARCH = 20  # looking for descendants reads the whole process table, so it is done less often
_GRACE_SECONDS = 2.0  # for a search that ran out of time to report its bounds
_UNTIMED_SECONDS = 300.0  # for the work before and after the clock


class Cancelled(Exception):
    """The whole run is ending."""


class _Child:
    """A process with its output in `lines`. Leaving the `with` block ends it and everything that it started."""

    def __init__(self, words: Sequence[str], folder: Path, given: bytes = b"") -> None:
        (folder / "stdin").write_bytes(given)
        self._errors = folder / "stderr"
        search = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
        environment = {**os.environ, **_ONE_THREAD, "PYTHONPATH": search}
        with (folder / "stdin").open("rb") as stdin, self._errors.open("wb") as stderr:
            self.began = time.perf_counter()
            self.process = subprocess.Popen(words, stdin=stdin, stdout=subprocess.PIPE, stderr=stderr, env=environment)
        self.lines: list[str] = []
        self.exited = threading.Event()
        self.seconds = 0.0
        self._samples = 0
        self._family = [psutil.Process(self.process.pid)]
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        assert self.process.stdout is not None
        with self.process.stdout as output:
            for line in output:
                self.lines.append(line.decode(errors="replace"))
        self.process.wait()
        self.seconds = time.perf_counter() - self.began
        self.exited.set()

    def __enter__(self) -> _Child:
        return self

    def __exit__(self, *_: object) -> None:
        self._find_family()
        for member in self._family:
            with suppress(psutil.Error):
                member.kill()
        self.process.wait()

    def _find_family(self) -> None:
        with suppress(psutil.Error):
            self._family[1:] = self._family[0].children(recursive=True)

    def resident(self) -> int:
        """The bytes that it and its descendants hold now."""
        self._samples += 1
        if self._samples % _SAMPLES_PER_SEARCH == 0:
            self._find_family()
        total = 0
        for member in self._family:
            with suppress(psutil.Error):
                total += member.memory_info().rss
        return total

    def failure(self) -> Result:
        last = self._errors.read_text(encoding="utf-8", errors="replace").strip().rpartition("\n")[2]
        return Result("failed", note=f"exit status {self.process.returncode}: {last}")


def run_once(task: Task, cancel: threading.Event) -> Result:
    with TemporaryDirectory(prefix="tbn-benchmark-", ignore_cleanup_errors=True) as place:
        result = _call(task, Path(place), cancel) if isinstance(task, Call) else _command(task, Path(place), cancel)
    if result.done and result.seconds > task.timeout:
        result = replace(result, status="timeout")
    return replace(result, seconds=task.timeout) if result.cut_off else result


def _call(call: Call, folder: Path, cancel: threading.Event) -> Result:
    events: dict[str, Any] = {}
    peak, heard, stage, since = 0, 0, 0, time.perf_counter()
    with _Child([sys.executable, "-m", "benchmarks.child"], folder, pickle.dumps(call)) as child:
        while True:
            exited = child.exited.wait(_SAMPLE_SECONDS)
            resident, lines = child.resident(), child.lines[heard:]
            heard += len(lines)
            messages = (json.loads(line) for line in lines if line.startswith('{"event"'))  # solvers print too
            events |= {message["event"]: message for message in messages}
            if cancel.is_set():
                raise Cancelled
            if len(events) > stage:
                stage, since = len(events), time.perf_counter()
            ticking = "started" in events and "ended" not in events
            peak = max(peak, resident) if ticking else peak
            if exited:
                result = Result(**events["result"]["result"]) if "result" in events else child.failure()
                break
            if time.perf_counter() - since > (call.timeout + _GRACE_SECONDS if ticking else _UNTIMED_SECONDS):
                result = Result("timeout") if ticking else Result("failed", note="it hung outside the timed part")
                break
    before, after = (events.get(event, {}).get("bytes", 0) for event in ("started", "ended"))
    peak = max(peak, before, after)
    return replace(result, megabytes=peak / 2**20, grown=(peak - before) / 2**20)


def _command(command: Command, folder: Path, cancel: threading.Event) -> Result:
    for name, text in command.files.items():
        (folder / name).write_text(text, encoding="utf-8", newline="\n")
    words = [*command.words, *(str(folder / name) for name in (command.argument or "").split())]
    try:
        child = _Child(words, folder)
    except OSError as error:
        return Result("failed", note=f"it could not be started: {error.strerror}")
    with child:
        peak = child.resident()
        while not child.exited.wait(_SAMPLE_SECONDS):
            peak = max(peak, child.resident())
            if cancel.is_set():
                raise Cancelled
            if time.perf_counter() - child.began > command.timeout:
                return Result("timeout", megabytes=peak / 2**20)
    if child.process.returncode:
        return Result("refused") if child.process.returncode == command.refusal else child.failure()
    try:
        result = command.read(folder, "".join(child.lines), child.seconds)
    except (OSError, ValueError) as error:
        return Result("failed", note=f"its output could not be read: {error}")
    return replace(result, megabytes=peak / 2**20)
