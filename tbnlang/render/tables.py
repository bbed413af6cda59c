"""Each tabular answer as rows and columns. Importing this is what lets `tabulate` and `to_pandas` work."""

from decimal import Decimal
from html import escape

from tbnlang.layout.courses import course_columns, course_rows, series_of
from tbnlang.layout.notation import counted, number_text, polymer_text, polymers_text
from tbnlang.layout.reactions import Reagents
from tbnlang.model import Network
from tbnlang.model.answers import Basis, Configurations, Equilibrium, Leaks, Pathway
from tbnlang.model.simulation import Simulation
from tbnlang.model.studies import Sweep, Variation
from tbnlang.model.tables import Cell, Column, Table, tabulate
from tbnlang.model.traces import share

__all__ = ["html_table", "tabulate"]
_MOST_ROWS, _MOST_COLUMNS = 40, 20  # in a notebook


def _plain(*names: str) -> list[Column]:
    return [Column(name) for name in names]


@tabulate.register
def _configurations(answer: Configurations) -> Table:
    rows: list[list[Cell]] = []
    for number, each in enumerate(answer.configurations, 1):
        level = each.merges, each.energy(answer.weights)
        rows += [[number, polymer_text(polymer, answer.network), n, *level] for polymer, n in each.polymers]
    return Table(_plain("configuration", "polymer", "copies", "merges", "energy"), rows)


@tabulate.register
def _basis(answer: Basis) -> Table:
    return Table(_plain("polymer", "size"), [[polymer_text(p, answer.network), p.size] for p in answer.polymers])


@tabulate.register
def _pathway(answer: Pathway) -> Table:
    rows: list[list[Cell]] = [
        [k, step.merges, step.energy(answer.weights), polymers_text(step.bound, answer.network)]
        for k, step in enumerate(answer.steps)
    ]
    return Table(_plain("step", "merges", "energy", "configuration"), rows)


@tabulate.register
def _equilibrium(answer: Equilibrium) -> Table:
    """Every polymer's cell starts with `{`, so a spreadsheet takes it for neither a formula nor a date."""
    names, digits, rows = answer.network.name_of, answer.digits, list[list[Cell]]()
    for polymer, amount in answer.polymers:
        part = Decimal(f"{share(amount, answer.total):.{digits}g}") if answer.total or answer.complete else None
        figures = [None, None] if polymer in answer.unsettled else [amount, part]
        rows.append([polymer_text(polymer), polymer.size, *figures, *[names.get(polymer, "")] * bool(names)])
    figured = [Column("concentration", answer.unit, digits), Column("share", "", digits)]
    return Table([*_plain("polymer", "size"), *figured, *_plain("name") * bool(names)], rows)


@tabulate.register
def _leaks(answer: Leaks) -> Table:
    """What is found in the tube comes first, if that was sought."""
    exponents, found = {each.polymer: each for each in answer.polymers}, {f.polymer: f for f in answer.found or ()}
    rows: list[list[Cell]] = []
    for polymer in found | exponents:
        leak, seen, made = exponents.get(polymer), found.get(polymer), found.get(polymer) or exponents[polymer]
        amounts: list[Cell] = [seen.concentration, seen.diluted] if seen else [None, None] * (answer.found is not None)
        reaction = _reaction(made.reactants, made.products, answer.network)
        rows.append([polymer_text(polymer, answer.network), leak.exponent if leak else None, *amounts, reaction])
    measured = [Column(name, answer.unit, answer.digits) for name in ("concentration", "diluted")]
    return Table([*_plain("polymer", "exponent"), *measured * (answer.found is not None), Column("reaction")], rows)


def _reaction(reactants: Reagents, products: Reagents, network: Network) -> str:
    return f"{polymers_text(reactants, network)} -> {polymers_text(products, network)}" if products else ""


@tabulate.register
def _variation(answer: Variation) -> Table:
    figures = [Column(name, answer.unit or "", answer.digits) for name in ("value", "low", "high")]
    rows: list[list[Cell]] = [[kind, name, answer.value, low, high] for kind, name, low, high in answer.effects]
    return Table([*_plain("kind", "name"), *figures], rows)


@tabulate.register
def _simulation(answer: Simulation) -> Table:
    columns = course_columns([series := series_of(answer)])
    return Table(columns, course_rows(series, columns))


@tabulate.register
def _sweep(answer: Sweep) -> Table:
    from tbnlang.render.plot import Plot

    return Plot.of(answer).table()


def html_table(table: Table, remarks: list[str]) -> str:
    columns, rows = table.columns[:_MOST_COLUMNS], table.rows[:_MOST_ROWS]
    lines = ["".join(f"<th>{escape(column.title)}</th>" for column in columns)]
    lines += ["".join(f"<td>{escape(_text(*pair))}</td>" for pair in zip(row, columns, strict=False)) for row in rows]
    for noun, hidden in (("row", len(table.rows) - len(rows)), ("column", len(table.columns) - len(columns))):
        remarks = remarks + [f"and {counted(hidden, f'more {noun}')}, which to_pandas() has"] * bool(hidden)
    head, *body = (f"<tr>{line}</tr>" for line in lines)
    notes = "".join(f"<p>{escape(remark)}</p>" for remark in remarks)
    return f"<table><thead>{head}</thead><tbody>{''.join(body)}</tbody></table>{notes}"


def _text(cell: Cell, column: Column) -> str:
    if cell is None or isinstance(cell, str):
        return cell or ""
    if isinstance(cell, Decimal | float):
        return f"{cell:g}" if column.digits is None else f"{cell:.{column.digits}g}"
    return number_text(cell)
