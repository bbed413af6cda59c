"""An integer program as the lines of an LP or a free MPS file, with every digit of every number."""

from collections.abc import Iterator, Sequence

from tbnlang.solve.program import Program, Terms, gather

_TERMS_PER_LINE = 6  # some readers take at most 255 characters a line


def _names(program: Program) -> list[str]:
    return [label or f"y{i}" for i, label in enumerate(program.labels)]


def _rows(program: Program) -> Iterator[tuple[str, Terms, str, int]]:
    """Each row's name, terms, relation and right side. One with two ends is two rows."""
    for i, row in enumerate(program.rows):
        if row.low is not None:
            yield f"c{i}", row.terms, "=" if row.low == row.high else ">=", row.low
        if row.high is not None and row.high != row.low:
            yield f"c{i}" if row.low is None else f"c{i}_high", row.terms, "<=", row.high


def lp(program: Program, comments: Sequence[str]) -> Iterator[str]:
    names = _names(program)

    def written(name: str, terms: Terms, ending: str) -> list[str]:
        words = [f"{n:+} {names[variable]}" for variable, n in terms or [(0, 0)]]
        lines = [" " + " ".join(words[at : at + _TERMS_PER_LINE]) for at in range(0, len(words), _TERMS_PER_LINE)]
        lines[0] = f" {name}:{lines[0]}"
        lines[-1] += ending
        return lines

    yield from (f"\\ {comment}" for comment in comments)
    yield from ("Minimize", *written("Obj", gather(program.objective or []), ""), "Subject To")
    for name, terms, relation, side in _rows(program):
        yield from written(name, terms, f" {relation} {side}")
    yield "Bounds"
    yield from (f" {low} <= {name} <= {high}" for name, (low, high) in zip(names, program.bounds, strict=True))
    yield from ("Generals", *(f" {name}" for name in names), "End")


def mps(program: Program, comments: Sequence[str]) -> Iterator[str]:
    names, rows = _names(program), list(_rows(program))
    costs = dict(gather(program.objective or []))
    columns = [[("COST", costs.get(variable, 0))] for variable in range(len(names))]
    yield from (f"* {comment}" for comment in comments)
    yield from ("NAME tbn", "ROWS", " N  COST")
    for name, terms, relation, _ in rows:
        yield f" { {'=': 'E', '>=': 'G', '<=': 'L'}[relation] }  {name}"
        for variable, n in terms:
            columns[variable].append((name, n))
    yield from ("COLUMNS", "    INTSTART  'MARKER'                 'INTORG'")
    for name, column in zip(names, columns, strict=True):
        yield from (f"    {name:8}  {row:8}  {n}" for row, n in column)
    yield from ("    INTEND    'MARKER'                 'INTEND'", "RHS")
    yield from (f"    RHS       {name:8}  {side}" for name, _, _, side in rows if side)
    yield "BOUNDS"
    for name, (low, high) in zip(names, program.bounds, strict=True):
        yield from (f" LO BOUND     {name:8}  {low}", f" UP BOUND     {name:8}  {high}")
    yield "ENDATA"
