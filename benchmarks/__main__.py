"""`python -m benchmarks`. docs/benchmarks.md describes the method."""

from __future__ import annotations

import argparse
import compileall
import datetime
import io
import math
import os
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

from benchmarks import machine, page
from benchmarks.bench import Bench
from benchmarks.process import ROOT
from benchmarks.report import plain
from benchmarks.sections import SECTIONS

PAGE = ROOT / "docs" / "benchmarks.md"


def _parse(arguments: Sequence[str] | None) -> tuple[Bench, list[str], bool]:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description="Time tbnlang beside other tools.")
    add = parser.add_argument
    add("sections", nargs="*", metavar="SECTION", help=f"any of {', '.join(SECTIONS)}; by default all")
    add("--timeout", type=float, metavar="S", help="use this in place of every time-out")
    add("--stabletbn", default="", metavar="COMMAND", help='how to run StableTBN, such as "python stable_tbn.py"')
    add("--ibot", default="", metavar="COMMAND", help="how to run TBN Explorer's IBOT")
    add("--published", type=Path, metavar="FOLDER", help="a folder with the other tools' input files, at any depth")
    add("--jobs", type=int, default=1, metavar="N", help="measurements at a time; at most one for each core")
    add("--small", action="store_true", help="small networks, once each, to try the suite out")
    add("--write", action="store_true", help="put the results into docs/benchmarks.md")
    given = parser.parse_intermixed_args(arguments)
    for name in given.sections:
        if name not in SECTIONS:
            parser.error(f"there is no section `{name}`; choose from {', '.join(SECTIONS)}")
    if given.jobs < 1 or not (given.timeout is None or 0 < given.timeout < math.inf):
        parser.error("--jobs and --timeout take a number above 0")
    if given.published and not given.published.is_dir():
        parser.error(f"{given.published} is not a folder")
    try:
        stabletbn, ibot = (
            tuple(word.strip('"') for word in shlex.split(command, posix=os.name != "nt"))
            for command in (given.stabletbn, given.ibot)
        )
    except ValueError as error:
        parser.error(f"--stabletbn or --ibot: {error}")
    bench = Bench(given.timeout, stabletbn, given.published, given.jobs, given.small, ibot)
    return bench, list(dict.fromkeys(given.sections)), given.write


def _origin(bench: Bench, sections: list[str]) -> str:
    """The command, with its paths left out, and what it ran on."""
    words = ["python -m benchmarks", *sections]
    words += [f"--timeout {bench.timeout:g}"] if bench.timeout else []
    words += ['--stabletbn "COMMAND"'] if bench.stabletbn else []
    words += ['--ibot "COMMAND"'] if bench.ibot else []
    words += ["--published FOLDER"] if bench.published else []
    words += [f"--jobs {bench.jobs}", *(["--small"] if bench.small else [])]
    return f"`{' '.join(words)}` on {datetime.date.today()}: {machine.hardware()}; {machine.versions(bench.stabletbn)}."


def main(arguments: Sequence[str] | None = None, target: Path = PAGE) -> int:
    """The exit status is 1 if answers disagree or a measurement fails. A missed target is only reported."""
    bench, sections, writing = _parse(arguments)
    origin, sound = _origin(bench, sections), True
    for name in sections or SECTIONS:
        print(f"{name}:", file=sys.stderr)
        bench.failures.clear()
        report = SECTIONS[name](bench)
        for label in bench.failures:
            report.error(f"a measurement failed: {plain(label)}")
        sound &= report.sound
        print(f"## {name}\n\n{report.text}\n", flush=True)
        if writing:
            page.write(target, name, report, origin)
    print(origin)
    return 0 if sound else 1


if __name__ == "__main__":
    compileall.compile_dir(ROOT / "tbnlang", quiet=1)  # where Python keeps no bytecode, each start would compile it all
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
