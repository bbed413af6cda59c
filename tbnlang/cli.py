"""The `tbn` command: its flags, and which front end they lead to. It imports nothing heavy until it has to."""

import argparse
import gc
import math
import os
import re
import sys
import unicodedata
from collections.abc import Sequence
from typing import NoReturn

from tbnlang import __version__
from tbnlang.runtime.memory import collect_rarely
from tbnlang.runtime.threads import native_work_remains
from tbnlang.terminal import outlets

_EPILOG = """\
With no FILE and no -e, tbn opens the REPL, or reads a script from a pipe.
With no query anywhere, the file is answered with `stable`, or `equilibrium` if it has concentrations.
New to this? Type :tutorial in the REPL, or run `tbn --course FOLDER`.

exit status: 0 done, 1 an assertion failed, 2 bad input or usage, 3 out of time, 130 interrupted"""


def _seconds(text: str) -> float:
    try:
        if 0 < (seconds := float(text)) <= math.inf:
            return seconds
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"expected a number of seconds above 0, not {text!r}")


def _workers(text: str) -> int:
    if not re.fullmatch("[1-9][0-9]{0,3}", text):
        raise argparse.ArgumentTypeError(f"expected a whole number from 1 to 9999, not {text!r}")
    return int(text)


def _definition(text: str) -> tuple[str, str]:
    name, _, value = text.partition("=")
    if not name.strip().isidentifier() or not value.strip():
        raise argparse.ArgumentTypeError(f"expected name=value, as in n=3, not {text!r}")
    return unicodedata.normalize("NFC", name.strip()), value


def parser() -> argparse.ArgumentParser:
    from tbnlang.formats.readers import FORMATS

    flags = argparse.ArgumentParser(
        prog="tbn",
        description="A language and REPL for thermodynamic binding networks.",
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    add = flags.add_argument
    add("file", nargs="?", metavar="FILE", help=f"{', '.join(each.title for each in FORMATS.values())}, or -")
    add("-e", dest="statements", action="append", default=[], metavar="STATEMENT", help="run this after the file")
    add(
        "-D",
        dest="defines",
        action="append",
        default=[],
        type=_definition,
        metavar="NAME=VALUE",
        help="override a top-level let; a range (2..20, or 0..1 by 0.1) or a list ([1,2,5]) sweeps",
    )
    add("-i", dest="interactive", action="store_true", help="open the REPL afterwards")
    add("--json", action="store_true", help="print one JSON object for each query")
    add("--explain", action="store_true", help="tell on standard error which methods run, and for how long")
    add("--timeout", type=_seconds, metavar="SECONDS", help="the deadline of each query")
    add(
        "--from",
        dest="format",
        type=str.lower,
        choices=FORMATS,
        help="the file's format; by default its ending or content decides",
    )
    add("--encoding", metavar="NAME", help="the code page of files that are not Unicode, such as cp1251")
    add("--constraints", metavar="FILE", help="answer another tool's constraints or filter file")
    add("--safe", action="store_true", help="no export or draw; import only from FILE's folder; limit every statement")
    add(
        "--plot",
        metavar="FILE",
        help="draw a sweep's numbers in an .svg, .pdf or .png file, or list them in a .csv file",
    )
    add("--workers", type=_workers, metavar="N", help="processes for a sweep or --mark; by default one a core")
    add("--scheduler", metavar="ADDRESS", help="run a sweep on this Dask cluster")
    add("--course", metavar="FOLDER", help="copy out the lessons and exercises; it overwrites nothing")
    add("--mark", nargs="+", metavar=("SUBMISSIONS", "EXERCISES"), help="mark a class, from a folder or a zip file")
    add("--csv", metavar="FILE", help="with --mark, also write the marks as a table")
    add("--version", action="version", version=f"tbnlang {__version__}")
    return flags


def _parsed(arguments: Sequence[str] | None) -> argparse.Namespace:
    given = (flags := parser()).parse_args(arguments)
    used = {name for name, value in vars(given).items() if value != flags.get_default(name)}
    if "course" in used and len(used) > 1:
        flags.error("--course takes its folder, and nothing else")
    if "mark" in used and not used <= {"mark", "csv", "json", "timeout", "workers", "encoding", "safe"}:
        flags.error("--mark goes only with --csv, --json, --timeout, --workers and --encoding, after its folders")
    if "csv" in used and "mark" not in used:
        flags.error("--csv goes with --mark; for the table of a sweep, give --plot FILE.csv")
    return given


def _abandon(*things: object) -> None:
    """Leave these to the garbage collector, which `main` keeps away. Freeing a long script piece by piece is slow."""
    cycle = [*things]
    cycle.append(cycle)


def run(arguments: Sequence[str] | None = None) -> int:
    """The command's exit status."""
    given = _parsed(arguments)
    from tbnlang.command import Flags, Job, Tally, guarded, worst
    from tbnlang.syntax.words import is_swept
    from tbnlang.terminal.console import Console
    from tbnlang.terminal.progress import showing_progress

    sys.set_int_max_str_digits(0)  # a count can have many thousands of digits; those of input are limited elsewhere
    flags = Flags(**vars(given))
    console, tally, started = Console(flags.json), Tally(), []

    def work() -> None:
        if flags.course is not None:
            from tbnlang.course.copying import copy_course

            console.write(list(copy_course(flags.course)))
            return
        if flags.mark is not None:
            from tbnlang.course.marking import mark_class

            tally.status = mark_class(flags, console)
            return
        job = Job.read(flags, console.warn)
        if flags.scheduler or flags.plot is not None or any(is_swept(value) for _, value in flags.defines):
            from tbnlang.sweep import sweep

            tally.status = sweep(job, console)
            return
        interpreter = job.interpreter(console.warn, dict(flags.defines))
        interpreter.answerer.watch = showing_progress
        started.extend([interpreter] if job.opens_repl else [])
        with showing_progress():
            for answer in job.answers(interpreter, parsed := job.parse(interpreter)):
                tally.add(answer)
                console.answer(answer)
        _abandon(parsed, interpreter)

    status = worst(guarded(work, console.error), tally.status)
    console.write(tally.lines(), sys.stderr if flags.json else sys.stdout)
    if started:
        from tbnlang.repl import converse

        return guarded(lambda: converse(started[0], console), console.error)
    return status


def main() -> NoReturn:
    collect_rarely()
    # More threads are slow to start, and sparse matrices have no use for them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    outlets.install()
    try:
        try:
            status = run()
        except SystemExit as leaving:  # from `--help`, or a bad flag
            status = leaving.code if isinstance(leaving.code, int) else 0
        sys.stdout.flush()
    except KeyboardInterrupt:
        status = 130
    if complaint := outlets.complaint():
        print(f"tbn: error: {complaint}", file=sys.stderr)
        status = status if status in (130, 70) else 2
    if native_work_remains():
        sys.stderr.flush()
        os._exit(status)
    gc.freeze()
    sys.exit(status)
