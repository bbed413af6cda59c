"""The hardware and the versions that a run used. Nothing here names a path or a host."""

from __future__ import annotations

import os
import platform
import re
import shutil
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from importlib import metadata
from pathlib import Path

import psutil

import tbnlang
from benchmarks import peers

_PACKAGES = {"OR-tools": "ortools", "NumPy": "numpy", "SciPy": "scipy", "Clarabel": "clarabel"}


def hardware() -> str:
    processor = platform.processor() or platform.machine()
    with suppress(OSError):
        if named := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text()):
            processor = named[1]
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return f"{cores} cores of {processor}, {psutil.virtual_memory().total / 2**30:.0f} GiB, {platform.system()}"


def versions(stabletbn: Sequence[str]) -> str:
    found = {"tbnlang": tbnlang.__version__, "Python": platform.python_version()}
    for name, package in _PACKAGES.items():
        with suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(package)
    if program := peers.fourti2_program():
        found["4ti2"] = _ask([program, "--version"], r"4ti2 version (\d[\d.]*)")
    if program := shutil.which("normaliz"):
        found["Normaliz"] = _ask([program, "--version"], r"Normaliz (\d[\d.]*)")
    if stabletbn and Path(stabletbn[0]).name.startswith("python"):
        question = [stabletbn[0], "-c", "import ortools; print(ortools.__version__)"]
        found["StableTBN on OR-tools"] = _ask(question, r"^(\d[\d.]*)")
    return ", ".join(f"{name} {version}" for name, version in found.items())


def _ask(words: list[str], pattern: str) -> str:
    with suppress(OSError, subprocess.TimeoutExpired):
        output = subprocess.run(words, capture_output=True, text=True, errors="replace", timeout=30).stdout
        if version := re.search(pattern, output):
            return version[1]
    return "of unknown version"
