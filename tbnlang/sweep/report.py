"""Runs a sweep and prints it in the order of its points, as a table or as JSON lines."""

import os
import sys
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path

from tbnlang.command import BAD_INPUT, INTERRUPTED, Job, guarded, worst
from tbnlang.drawing.paper import STILLS, Sheet
from tbnlang.formats.exports import spreadsheet
from tbnlang.formats.locating import locate_from_here
from tbnlang.formats.writing import write_files
from tbnlang.interpreter import axes, sweeping
from tbnlang.interpreter.core import Interpreter
from tbnlang.interpreter.importing import Importer, fence_around
from tbnlang.interpreter.loading import statements, walk
from tbnlang.layout.lines import Line
from tbnlang.model import TbnError
from tbnlang.render import picture
from tbnlang.render.plot import Plot
from tbnlang.render.rows import Row
from tbnlang.render.sweeps import Messages, TextTable, shortfall
from tbnlang.solve.context import Context
from tbnlang.sweep.cluster import run_on_cluster
from tbnlang.sweep.points import Outcome, run_locally
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.source import Source
from tbnlang.terminal import outlets
from tbnlang.terminal.console import Console
from tbnlang.terminal.progress import showing_progress


def sweep(job: Job, console: Console) -> int:
    """The exit status is the worst of any point."""
    if job.flags.plot is not None and not job.flags.defines:
        hint = 'give a parameter several values, as in `-D n=1..10`; after a `sweep` statement, write `draw "FILE"`'
        raise TbnError("`--plot` needs a sweep of `-D` values", hint)
    job, nodes = _prepared(job, console)
    reader = Interpreter(console.warn)
    parameters = [reader.axis(name, text, nodes) for name, text in dict(job.flags.defines).items()]
    grid, rows = axes.grid(parameters), list[Row]()
    path = None if job.flags.plot is None else _target(job.flags.plot, Plot(parameters, rows))
    matters = path is not None or any(isinstance(node, ast.Assert) for node in nodes)
    table, messages, context = TextTable(parameters, console.width), Messages(), Context()

    def report(outcome: Outcome) -> None:
        console.write(map(partial(Line, "plain"), outcome.objects) if console.as_json else table.lines(outcome.row))
        console.write(messages.of(outcome.row), sys.stderr)
        rows.append(outcome.row._replace(cells={}, messages=()))

    early: dict[int, Outcome] = {}
    status, context.progress.phase = 0, f"0 of {len(grid):,} points done"
    try:
        running = run_on_cluster(job, grid, console.warn) if job.flags.scheduler else run_locally(job, grid)
        with closing(running) as outcomes, showing_progress(context, through_output=True):
            for done, (index, outcome) in enumerate(outcomes, 1):
                context.progress.phase = f"{done:,} of {len(grid):,} points done"
                early[index] = outcome or Outcome.lost(grid[index])
                status = worst(status, early[index].status)
                while len(rows) in early:
                    report(early.pop(len(rows)))
                if status == INTERRUPTED:
                    break
                if outlets.ends_run(matters):
                    return status
    except KeyboardInterrupt:
        status = INTERRUPTED
    except TbnError as error:
        status = worst(status, BAD_INPUT)
        console.error(error)
    for index in sorted(early):
        report(early[index])
    lacking = shortfall("interrupt" if status == INTERRUPTED else None, len(grid) - len(rows), len(rows))
    console.write([*messages.end(), *lacking], sys.stderr)
    if path and status != INTERRUPTED:
        status = worst(status, guarded(partial(_write, path, Plot(parameters, rows)), console.error))
    return status


def _target(file: str, plot: Plot) -> Path:
    """What can be refused is refused before any point runs."""
    path = locate_from_here(file)
    if path.suffix.lower() not in (*STILLS, ".csv"):
        raise TbnError(f"`--plot` writes files that end in {', '.join(STILLS)} or .csv")
    if not os.path.isdir(path.parent):
        raise TbnError(f"cannot write `{path}`: there is no folder `{path.parent}`")
    if path.suffix.lower() != ".csv":
        plot.along()
    return path


def _write(path: Path, plot: Plot) -> None:
    plot.require_numbers()
    ending = path.suffix.lower()
    write_files({path: spreadsheet(plot.table()) if ending == ".csv" else Sheet().file(picture.still(plot), ending)[0]})


def _prepared(job: Job, console: Console) -> tuple[Job, list[ast.Statement]]:
    """The job with the files that it imports, and its statements. Faults that every point would have come once."""
    if job.opens_repl:
        raise TbnError("a sweep runs a script, and cannot open the REPL", "give a file or `-e`, and no `-i`")
    inputs = [(job.main, job.flags.format)] if job.main else []
    inputs += [(Source.of(text, "<-e>"), "tbn") for text in job.flags.statements]
    blocks = [statements(source, format, lambda *_: None) for source, format in inputs]
    nodes = [node for block in blocks for node in walk(block)]
    sweeping.check_inside(nodes, "use `--plot` or `--json` instead")
    importer = Importer(console.warn, job.flags.encoding, fence_around(inputs[0][0]) if job.flags.safe else None)
    return replace(job, enclosed=importer.enclose(blocks)), nodes
