"""The process that one Call runs in. It reads the Call from standard input and reports in lines of JSON."""

from __future__ import annotations

import json
import os
import pickle
import sys
import time
from collections.abc import Callable
from dataclasses import asdict, replace

import psutil

from benchmarks.tasks import Call, Clock, Result
from tbnlang.model.errors import TbnError
from tbnlang.runtime.budget import Stopped
from tbnlang.runtime.memory import collect_rarely


def perform(call: Call, tell: Callable[[str], None]) -> Result:
    """`tell` hears "started" and "ended" just outside the timed stretch."""
    times: list[float] = []

    def started() -> None:
        tell("started")
        times.append(time.perf_counter())

    def ended() -> None:
        times.append(time.perf_counter())
        tell("ended")

    try:
        result = call.work(Clock(call.timeout, started, ended))
    except TbnError as error:
        return Result("refused", note=error.message)
    except Stopped as stop:
        result = Result("memory" if stop.reason == "memory" else "timeout")
    began, finished = times
    return replace(result, seconds=finished - began)


def _say(event: str, result: Result | None = None) -> None:
    message = {"event": event, "bytes": psutil.Process().memory_info().rss, "result": result and asdict(result)}
    print(json.dumps(message), flush=True)


if __name__ == "__main__":
    collect_rarely()
    _say("result", perform(pickle.load(sys.stdin.buffer), _say))
    os._exit(0)  # a cancelled solver may still be running, and freeing a large search takes seconds
