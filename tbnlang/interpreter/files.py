"""`export` and `draw`: chooses a writer by the file's ending."""

import os
from collections.abc import Sequence
from pathlib import Path

from tbnlang.evaluation.evaluator import Evaluator
from tbnlang.evaluation.options import Options
from tbnlang.formats import exports
from tbnlang.formats.locating import locate
from tbnlang.formats.writing import write_files
from tbnlang.interpreter import showing
from tbnlang.layout.lines import from_bonds_text
from tbnlang.layout.notation import list_text
from tbnlang.model import Network, TbnError, suggest
from tbnlang.model.answers import Answer, Equilibrium, Written
from tbnlang.queries.equilibrium import EQUILIBRIUM
from tbnlang.queries.kind import Asked, network_in
from tbnlang.queries.strengths import ignored, weights_in
from tbnlang.solve.basis import Bases
from tbnlang.solve.budget import Budget, Stopped
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.parser import Warn
from tbnlang.syntax.words import spell

EXPORTS = (".lp", ".mps", ".mat", ".in", ".txt", ".tbn", ".csv")
PICTURES = (".svg", ".html")


def _target(file: ast.Name, keyword: str, endings: Sequence[str]) -> tuple[Path, str]:
    with file.span.locating():
        path = locate(os.path.expanduser(file.head))
    if (ending := path.suffix.lower()) not in endings:
        other = "export" if ending in EXPORTS else "draw" if ending in PICTURES else None
        hint = f"`{other}` writes those" if other else suggest(ending, endings)
        if ending in (".png", ".pdf", ".jpg", ".jpeg"):
            hint = f'write `draw "{path.stem}.svg"`; a browser can print that, or save it as an image'
        raise file.span.error(f"`{keyword}` writes files that end in {', '.join(endings)}", hint)
    return path, ending


def _write(file: ast.Name, texts: dict[Path, str]) -> tuple[str, ...]:
    with file.span.locating():
        write_files(texts)
    return tuple(map(str, texts))


def draw(file: ast.Name, network: Network, last: Answer | None) -> Written:
    from tbnlang.render import picture

    path, ending = _target(file, "draw", PICTURES)
    if not network.monomers:
        raise TbnError("there is nothing to draw yet", "declare some monomers, as in `monomer m = {a, b*}`")
    text = (picture.svg if ending == ".svg" else picture.html)(last or network)
    return Written(query="draw", network=network, files=_write(file, {path: text}))


def export(
    file: ast.Name,
    evaluator: Evaluator,
    last: Answer | None,
    options: Options,
    budget: Budget,
    bases: Bases,
    warn: Warn,
) -> Written:
    path, ending = _target(file, "export", EXPORTS)
    network, note = evaluator.state.network, None

    def caution(text: str) -> None:
        warn(text, file.span.place)

    try:
        if ending == ".tbn":
            texts = {ending: showing.script(evaluator.state)}
        elif ending == ".csv":
            table = last if isinstance(last, Equilibrium) and last.listed and not last.cut_off else None
            if table is None:
                whole = ast.Query(file.span, "equilibrium", clauses=(ast.Clause(file.span, "all"),))
                asked = Asked(EQUILIBRIUM, whole, evaluator, options, bases, caution)
                table = asked.run(budget)
                budget.check()
            texts = {ending: exports.table(table)}
        elif ending in (".mat", ".in"):
            texts = exports.cone(network_in("either", network, options), ending)
            note = f"the columns are {list_text([spell(monomer.name) for monomer in network.ordered], 100)}"
        elif ending == ".txt":
            text, renamed = exports.site_list(network_in("counts", network, options))
            texts = {ending: text}
            note = f"renamed, as StableTBN's names are letters, digits and _: {list_text(renamed)}" if renamed else None
        else:
            weights = weights_in(network, options, caution)
            text, note = exports.program(network_in("counts", network, options), weights, ending, budget)
            texts, note = {ending: text}, note or (from_bonds_text(weights) if weights.from_bonds else None)
        if ending in (".mat", ".in", ".txt") and (unused := ignored(network, Options(), ())):
            caution(f"a `{ending}` file has no place for {unused}")
    except Stopped as stop:
        return Written(query="export", network=network, stopped=stop.reason)
    paths = {path if suffix == ending else path.with_suffix(suffix): text for suffix, text in texts.items()}
    return Written(query="export", network=network, files=_write(file, paths), note=note)
