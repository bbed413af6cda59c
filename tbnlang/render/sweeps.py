"""The rows of a sweep as a table of text, and their messages. Both can be given row by row."""

from collections.abc import Iterable, Iterator, Sequence

from tbnlang.layout.errors import harmless
from tbnlang.layout.lines import STOPS, Line, columns
from tbnlang.model.answers import StopReason
from tbnlang.model.studies import Parameter, Sweep, point_text
from tbnlang.render.rows import Row, row_of

_GAP = "  "
_USUAL = len("1.23457e-06 nM")  # room for the rows that are still to come


class TextTable:
    """A column for each parameter, and one for each answer. Headings that do not fit side by side are stacked."""

    def __init__(self, parameters: Sequence[Parameter], width: int, rows: Iterable[Row] | None = None) -> None:
        """Without all its `rows`, it widens as they come. A new column then brings the headings again."""
        self._given = {p.name: max(columns(p.name), *(columns(level.text) for level in p.levels)) for p in parameters}
        self._width, self._least = width, _USUAL if rows is None else 0
        self._cells: dict[str, int] = {}
        self._headed: int | None = None
        for row in rows or ():
            self._measure(row)

    def _measure(self, row: Row) -> None:
        for heading, cell in row.cells.items():
            self._cells[heading] = max(self._cells.get(heading, self._least), columns(harmless(cell)))

    def lines(self, row: Row) -> Iterator[Line]:
        self._measure(row)
        if self._headed != len(self._cells):
            self._headed = len(self._cells)
            yield from self._headings()
        cells = [row.cells.get(heading, "") for heading in self._cells]
        while row.error and cells and not cells[-1]:
            cells.pop()
        text = self._line(
            [level.text for level in row.levels.values()], cells + [f"error: {row.error}"] * bool(row.error)
        )
        yield Line("plain", text)

    def _headings(self) -> Iterator[Line]:
        names, headings = list(self._given), list(map(harmless, self._cells))
        narrow, self._cells = self._cells, {h: max(n, columns(harmless(h))) for h, n in self._cells.items()}
        if len(headings) < 2 or columns(self._line(names, headings)) <= self._width:
            yield Line("heading", self._line(names, headings))
            return
        self._cells = narrow
        for k, heading in enumerate(headings):
            yield Line(
                "heading", self._line(names if k == len(headings) - 1 else [""] * len(names), [*"|" * k, heading])
            )

    def _line(self, given: Sequence[str], cells: Sequence[str]) -> str:
        left = (" " * (width - columns(text)) + text for text, width in zip(given, self._given.values(), strict=True))
        widths = [*self._cells.values(), 0]
        right = (
            text + " " * (width - columns(text)) for text, width in zip(map(harmless, cells), widths, strict=False)
        )
        return harmless(_GAP.join([*left, *right]).rstrip())


class Messages:
    """What one point after another repeats is given once, with the point where that ends."""

    def __init__(self) -> None:
        self._last: tuple[Line, ...] = ()
        self._until = ""

    def of(self, row: Row) -> list[Line]:
        if row.messages and row.messages == self._last:
            self._until = point_text(row.levels)
            return []
        before, self._last = self.end(), row.messages
        return before + [Line("note", harmless(f"at {point_text(row.levels)}:")), *row.messages] * bool(row.messages)

    def end(self) -> list[Line]:
        until, self._until = self._until, ""
        return [Line("note", harmless(f"the same at each point up to {until}"))] * bool(until)


def shortfall(stopped: StopReason | None, unrun: int, run: int) -> list[Line]:
    cause = f"{STOPS[stopped]}: " if stopped else ""
    return [Line("warning", f"{cause}{unrun:,} of {unrun + run:,} points have no answer")] * bool(unrun)


def sweep_lines(answer: Sweep, width: int) -> Iterator[Line]:
    table = TextTable(answer.parameters, width, rows := list(map(row_of, answer.points)))
    for row in rows:
        yield from table.lines(row)
    yield from shortfall(answer.stopped, answer.unrun, len(rows))


def message_lines(answer: Sweep) -> Iterator[Line]:
    messages = Messages()
    for point in answer.points:
        yield from messages.of(row_of(point, worded=False))
    yield from messages.end()
