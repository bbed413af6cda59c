"""Networks and answers in other programs' formats. Users' names never become part of a format's syntax."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import TYPE_CHECKING

from tbnlang.formats import programs
from tbnlang.layout.notation import counted
from tbnlang.model import Network, TbnError, Weights, limits
from tbnlang.model.tables import Cell, Table
from tbnlang.solve.basis import Bases, inputs
from tbnlang.solve.context import Context
from tbnlang.solve.program import gather
from tbnlang.solve.system import Part
from tbnlang.syntax.words import spell

if TYPE_CHECKING:
    from tbnlang.solve.mixture import Mixture

_NOT_PLAIN = re.compile(r"[^A-Za-z0-9_]+")
_COFFEE_LEAST, _COFFEE_CELSIUS = -230, 37  # it says nothing of either


def program(network: Network, weights: Weights, ending: str, context: Context) -> tuple[str, str | None]:
    """The slots program, as `.lp` or `.mps`, and a note. Names appear only in comments, and there in ASCII."""
    from tbnlang.solve.problem import Problem
    from tbnlang.solve.stable.slots import SlotProgram

    part = Part.of(network, network.present, weights)
    slots = SlotProgram(Problem.within(part.system), context.budget).program
    if not gather(slots.objective or []):  # readers refuse an empty objective
        slots.objective = [(slots.variable(0, label="zero"), 1)]
        slots.require(slots.objective, 0, 0)
    comments = [
        "Minimises the merges." if weights.rigid else f"Minimises {weights.per_merge} times the energy.",
        "Pj_m: copies of monomer m in slot j. Uj: slot j is in use. Fm: free copies of monomer m.",
        *(f"monomer {m}: {ascii(name)[:200]}" for m, name in enumerate(part.names, 1)),
    ]
    lines = []
    for line in (programs.lp if ending == ".lp" else programs.mps)(slots, comments):
        context.check()
        lines.append(line + "\n")
    note = "it has numbers above 2^53, which a solver that reads floating point will round"
    return "".join(lines), note if slots.largest() > 2**53 else None


def cone(network: Network, ending: str) -> dict[str, str]:
    """The self-saturated polymers as 4ti2 or Normaliz takes them, by file ending. Columns are in canonical order."""
    system = Part.of(network, network.ordered).system
    if len(system.rows) * len(system.counts) > limits.MATRIX_ENTRIES:
        raise TbnError(f"this network's matrix is past the limit of {limits.MATRIX_ENTRIES:,} entries")
    return (inputs.normaliz if ending == ".in" else inputs.fourti2)(system)


def site_list(network: Network) -> tuple[str, list[str]]:
    """StableTBN's format, which has no zero counts, and the names that had to change for it."""
    monomers = [monomer for monomer in network.monomers if monomer.count]
    sites = _plain_names(site.name for monomer in monomers for site, _ in monomer.sites)
    names = _plain_names(monomer.name for monomer in monomers)
    lines = []
    for monomer in monomers:
        words = [(sites[site.name] + "*" * site.starred, n) for site, n in monomer.sites]
        listed = " ".join(word if n == 1 else f"{n}({word})" for word, n in words)
        lines.append(f"{monomer.count}[{listed} >{names[monomer.name]}]\n")
    return "".join(lines), [f"{spell(old)} as {new}" for old, new in [*names.items(), *sites.items()] if old != new]


def _plain_names(names: Iterable[str]) -> dict[str, str]:
    plain = {name: name for name in names}
    taken = dict.fromkeys(plain, 1)
    for name in plain:
        if _NOT_PLAIN.search(name):
            stem = new = _NOT_PLAIN.sub("_", name.replace("*", "_star").replace("-", "m")).strip("_") or "x"
            while new in taken:
                taken[stem] += 1
                new = f"{stem}_{taken[stem]}"
            plain[name], taken[new] = new, 1
    return plain


def coffee(mixture: Mixture, bases: Bases, context: Context, warn: Callable[[str], None]) -> dict[str, str]:
    """COFFEE's input, by file ending: each basis polymer's monomers and free energy, and each monomer's mol/L."""
    found = bases.of(mixture.network, context, engine=mixture.engine, caps=mixture.caps, breakable=mixture.bonds)
    if found.count * len(found.names) > limits.MATRIX_ENTRIES:
        raise TbnError(
            f"this basis's matrix is past the limit of {limits.MATRIX_ENTRIES:,} entries", "give a `max_size`"
        )
    lines, energies = [], mixture.free_energies(found.matrix(context.budget)).tolist()
    if clamped := sum(energy < _COFFEE_LEAST for energy in energies):
        warn(
            f"COFFEE raises any energy under {_COFFEE_LEAST} kcal/mol to that, so its concentrations will be wrong: "
            f"this file has {counted(clamped, 'such polymer')}, down to {min(energies):.6g}"
        )
    if mixture.temperature != _COFFEE_CELSIUS:
        warn(f"COFFEE assumes {_COFFEE_CELSIUS} °C; run it with `--temp {mixture.temperature:.12g}`")
    for polymer, energy in zip(found.vectors(context.budget), energies, strict=True):
        copies = dict(polymer)
        lines.append(" ".join([*(str(copies.get(m, 0)) for m in range(len(found.names))), f"{energy + 0.0:.15e}\n"]))
    return {".cfe": "".join(lines), ".con": "".join(f"{float(amount):.15e}\n" for amount in mixture.amounts)}


def spreadsheet(table: Table, unknown: str = "") -> str:
    """Text that would begin a formula gets an apostrophe before it."""

    def written(cell: Cell) -> Cell:
        if isinstance(cell, Decimal) and cell.is_infinite():
            cell = str(float(cell))
        if isinstance(cell, str) and cell.lstrip().startswith(tuple("=+-@")):
            return f"'{cell}"
        return unknown if cell is None else cell

    text = io.StringIO()
    csv.writer(text).writerows(map(written, row) for row in ([column.title for column in table.columns], *table.rows))
    content = text.getvalue()
    return content if content.isascii() else "\ufeff" + content  # Excel reads UTF-8 only after a mark
