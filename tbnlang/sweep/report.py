"""Runs a sweep and prints it in the order of its points, as a table or as JSON lines."""

import json
import sys
from contextlib import closing
from dataclasses import replace

from tbnlang.command import BAD_INPUT, INTERRUPTED, Job, guarded, worst
from tbnlang.interpreter.importing import Importer, fence_around
from tbnlang.interpreter.loading import statements, walk
from tbnlang.layout.errors import harmless
from tbnlang.layout.lines import Line, columns
from tbnlang.model import TbnError
from tbnlang.queries.table import QUERIES
from tbnlang.sweep.cluster import run_on_cluster
from tbnlang.sweep.plot import Plot
from tbnlang.sweep.points import Outcome, Point, points, run_locally
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.source import Source
from tbnlang.terminal import outlets
from tbnlang.terminal.console import Console

_QUERY_COLUMN = max(map(len, QUERIES))


class _Messages:
    """Warnings that one point after another repeats are given once, with the point where that ends."""

    def __init__(self, console: Console) -> None:
        self._console, self._last, self._until = console, list[Line](), ""

    def add(self, point: Point, outcome: Outcome) -> None:
        at = ", ".join(f"{name} = {value.text}" for name, value in point.items())
        if outcome.messages and outcome.messages == self._last and not outcome.status:
            self._until = at
            return
        self.end_run()
        self._last = outcome.messages
        if outcome.messages:
            self._console.write([Line("note", harmless(f"at {at}:")), *outcome.messages], sys.stderr)

    def end_run(self) -> None:
        if self._until:
            self._console.write([Line("note", harmless(f"the same at each point up to {self._until}"))], sys.stderr)
        self._until = ""


def sweep(job: Job, console: Console) -> int:
    """The exit status is the worst of any point."""
    job, nodes = _prepared(job, console)
    grid = points(job.flags.defines)
    plot = Plot(job.flags.plot, grid, nodes) if job.flags.plot is not None else None
    matters = plot is not None or any(isinstance(node, ast.Assert) for node in nodes)
    widths = {name: max(columns(name), *(columns(point[name].text) for point in grid)) for name in grid[0]}

    def row(cells: list[str], query: str, result: str) -> str:
        padded = (" " * (width - columns(cell)) + cell for cell, width in zip(cells, widths.values(), strict=True))
        return harmless("  ".join([*padded, query.ljust(_QUERY_COLUMN), result]))

    messages = _Messages(console)

    def report(point: Point, outcome: Outcome) -> None:
        if console.as_json:
            parameters = json.dumps({name: value.shown for name, value in point.items()})
            console.write(Line("plain", f'{{"parameters": {parameters}, {facts[1:]}') for facts in outcome.objects)
        else:
            console.write(Line("plain", row([v.text for v in point.values()], *cells)) for cells in outcome.rows)
        if plot:
            plot.add(point, outcome.readings)
        messages.add(point, outcome)

    early: dict[int, Outcome] = {}
    status = printed = 0
    try:
        running = run_on_cluster(job, grid, console.warn) if job.flags.scheduler else run_locally(job, grid)
        with closing(running) as outcomes:
            for index, outcome in outcomes:
                if not (printed or early or console.as_json):
                    console.write([Line("heading", row(list(widths), "query", "result"))])
                early[index], status = outcome, worst(status, outcome.status)
                while printed in early:
                    report(grid[printed], early.pop(printed))
                    printed += 1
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
        report(grid[index], early[index])
    messages.end_run()
    if missing := len(grid) - printed - len(early):
        cause = "interrupted: " * (status == INTERRUPTED)
        console.write([Line("warning", f"{cause}{missing:,} of {len(grid):,} points have no answer")], sys.stderr)
    if plot and status != INTERRUPTED:
        status = worst(status, guarded(plot.write, console.error))
    return status


def _prepared(job: Job, console: Console) -> tuple[Job, list[ast.Statement]]:
    """The job with the files that it imports, and its statements. Faults that every point would have come once."""
    if job.opens_repl:
        raise TbnError("a sweep runs a script, and cannot open the REPL", "give a file or `-e`, and no `-i`")
    inputs = [(job.main, job.flags.format)] if job.main else []
    inputs += [(Source.of(text, "<-e>"), "tbn") for text in job.flags.statements]
    blocks = [statements(source, format, lambda *_: None) for source, format in inputs]
    nodes = [node for block in blocks for node in walk(block)]
    for node in nodes:
        if isinstance(node, ast.Write):
            raise node.span.error(
                "in a sweep, every point would write this same file", "use `--plot` or `--json` instead"
            )
    importer = Importer(console.warn, job.flags.encoding, fence_around(inputs[0][0]) if job.flags.safe else None)
    return replace(job, enclosed=importer.enclose(blocks)), nodes
