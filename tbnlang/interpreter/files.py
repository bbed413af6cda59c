"""`export`: chooses a writer by the file's ending."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeGuard

from tbnlang.evaluation.evaluator import Evaluator
from tbnlang.evaluation.options import Options
from tbnlang.formats import exports
from tbnlang.formats.locating import locate_from_here
from tbnlang.formats.polymerlist import polymer_list
from tbnlang.formats.readers import POLYMER_LIST
from tbnlang.formats.writing import write_files
from tbnlang.interpreter import showing
from tbnlang.layout.lines import from_bonds_text
from tbnlang.layout.notation import list_text, names_text
from tbnlang.model import Configuration, Network, Polymer, TbnError, suggest
from tbnlang.model.answers import Answer, Equilibrium, Shown, Written
from tbnlang.model.simulation import Simulation
from tbnlang.model.studies import Sweep, Variation
from tbnlang.model.tables import Table
from tbnlang.queries.concentration import mixture_of
from tbnlang.queries.equilibrium import EQUILIBRIUM
from tbnlang.queries.kind import Asked, Occasion, network_in
from tbnlang.queries.request import Request
from tbnlang.queries.strengths import ignored, weights_in
from tbnlang.queries.table import BY_ANSWER
from tbnlang.runtime.budget import Stopped
from tbnlang.solve.basis import Bases
from tbnlang.solve.context import Context
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.parser import Warn
from tbnlang.syntax.words import spell

EXPORTS = (".lp", ".mps", ".mat", ".in", ".txt", ".tbn", ".csv", POLYMER_LIST, ".cfe", ".con")
OF_A_TUBE = (".csv", ".cfe", ".con")
_Study = Sweep | Variation | Simulation  # a table of one of these is written as it is
PICTURES = (".svg", ".pdf", ".png", ".html")


def target(file: ast.Name, keyword: str, endings: Sequence[str]) -> tuple[Path, str]:
    with file.span.locating():
        path = locate_from_here(file.head)
    if (ending := path.suffix.lower()) not in endings:
        other = "export" if ending in EXPORTS else "draw" if ending in PICTURES else None
        hint = f"`{other}` writes those" if other else suggest(ending, endings, cutoff=0.7)
        raise file.span.error(f"`{keyword}` writes files that end in {', '.join(endings)}", hint)
    return path, ending


def write(file: ast.Name, texts: Mapping[Path, str | bytes]) -> tuple[str, ...]:
    with file.span.locating():
        write_files(texts)
    return tuple(map(str, texts))


def takes_energies(file: ast.Name, last: Answer | None) -> bool:
    """Whether this export works them out itself. A table of the last answer has those of that answer."""
    if file.head.lower().endswith(".csv"):
        return not (isinstance(last, _Study) or _is_listed(last))
    return file.head.lower().endswith(OF_A_TUBE)


def _is_listed(last: Answer | None) -> TypeGuard[Equilibrium]:
    return isinstance(last, Equilibrium) and last.listed and not last.cut_off


def export(
    node: ast.Write,
    evaluator: Evaluator,
    last: Answer | None,
    listing: Answer | None,
    options: Options,
    context: Context,
    bases: Bases,
    warn: Warn,
) -> Written:
    """`listing` is the last answer that lists polymers."""
    from tbnlang.render.tables import tabulate

    path, ending = target(file := node.file, "export", EXPORTS)
    network, note = evaluator.state.network, None
    if ending not in OF_A_TUBE:
        for option in node.options:
            if option.name in EQUILIBRIUM.options and option.name not in ("bond", "temperature"):
                raise option.span.error(f"a `{ending}` file does not depend on `{option.name}`")
    counted = network_in("either", network, options) if network.unmixed else network

    def caution(text: str) -> None:
        warn(text, file.span.place)

    try:
        if ending == ".tbn":
            texts = {ending: showing.script(evaluator.state)}
        elif ending == ".csv" and isinstance(last, _Study):
            _check_study(node, last, numbers := tabulate(last))
            texts, note = {ending: exports.spreadsheet(numbers)}, _lacking(last)
        elif ending == ".csv":
            if _is_listed(last):
                table = last
                if given := [option.name for option in node.options if option.name in EQUILIBRIUM.options]:
                    caution(f"this writes the last `equilibrium` as it is, so it ignores {names_text(given)}")
            else:
                occasion = Occasion(evaluator, options, bases, caution, caution)
                table = Asked(EQUILIBRIUM, lambda _: Request(), occasion).run(context)
                context.check()
            texts = {ending: exports.spreadsheet(tabulate(table), "not settled")}
        elif ending == POLYMER_LIST:
            texts, note = {ending: polymer_list(_entries(listing), network)}, _partial(listing)
        elif ending in OF_A_TUBE:
            tube = network_in("concentrations", network, options)
            tube = replace(tube, monomers=tuple(monomer for monomer in tube.monomers if monomer.concentration))
            if not tube.monomers:
                raise TbnError("every concentration is 0, so there is nothing to write")
            texts, note = exports.coffee(mixture_of(tube, options), bases, context, caution), _columns(tube)
            if unused := ignored(network, options, EQUILIBRIUM.options):
                caution(f"a `.cfe` file has no place for {unused}")
        elif ending in (".mat", ".in"):
            texts = exports.cone(network_in("either", network, options), ending)
            note = _columns(network)
        elif ending == ".txt":
            text, renamed = exports.site_list(network_in("counts", counted, options))
            texts = {ending: text}
            note = f"renamed, as StableTBN's names are letters, digits and _: {list_text(renamed)}" if renamed else None
        else:
            weights = weights_in(network, options, caution)
            text, note = exports.program(network_in("counts", counted, options), weights, ending, context)
            texts, note = {ending: text}, note or (from_bonds_text(weights) if weights.from_bonds else None)
        if network.unmixed and ending in (".txt", ".lp", ".mps"):
            caution("nothing has an amount, so this has one copy of each monomer; `mix` sets others")
        if ending in (".mat", ".in", ".txt") and (unused := ignored(network, Options(), ())):
            caution(f"a `{ending}` file has no place for {unused}")
    except Stopped as stop:
        return Written(query="export", network=network, stopped=stop.reason)
    paths = {path if suffix == ending else path.with_suffix(suffix): text for suffix, text in texts.items()}
    return Written(query="export", network=network, files=write(file, paths), note=note)


def _check_study(node: ast.Write, last: _Study, table: Table) -> None:
    for option in node.options:
        raise option.span.error(f"this writes the last `{last.query}` as it is, so it takes no `{option.name}`")
    if isinstance(last, Sweep) and len(table.columns) == len(last.parameters):
        raise TbnError("this sweep has no number to write", "ask for one, as in `show concentration({out})`")


def _lacking(last: Answer) -> str | None:
    if last.stopped == "limit":
        return _partial(last)
    return None if last.complete else f"the `{last.query}` was stopped, so this has only the rows so far"


def _columns(network: Network) -> str:
    return f"the columns are {list_text([spell(monomer.name) for monomer in network.ordered], 100)}"


def _entries(last: Answer | None) -> list[tuple[Polymer, str]]:
    entries = []
    if isinstance(last, Shown) and isinstance(last.subject, Configuration):
        entries = [(polymer, "" if n == 1 else f"{n} copies") for polymer, n in last.subject.polymers]
    elif last is not None and (listed := BY_ANSWER[type(last)].entries):
        entries = list(listed(last))
    if not entries:
        hint = "first ask `basis`, `equilibrium` or `leak`, or `show` a configuration"
        raise TbnError("there is no list of polymers to write", hint)
    return entries


def _partial(last: Answer | None) -> str | None:
    return None if last is None or last.complete else "it has only the polymers that were listed; there may be more"
