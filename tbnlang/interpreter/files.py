"""`export` and `draw`: chooses a writer by the file's ending."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path

from tbnlang.evaluation.options import Options
from tbnlang.evaluation.state import State
from tbnlang.formats import exports
from tbnlang.formats.locating import locate
from tbnlang.formats.writing import write_files
from tbnlang.interpreter import showing
from tbnlang.interpreter.queries import doubt, mixture_for, network_for
from tbnlang.model.answers import Answer, Equilibrium, Shown, Written
from tbnlang.model.errors import TbnError, suggest
from tbnlang.model.network import Network
from tbnlang.render.notation import list_text
from tbnlang.solve.basis import Bases
from tbnlang.solve.budget import Budget, Stopped
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.parser import Warn
from tbnlang.syntax.words import spell

EXPORTS = (".lp", ".mps", ".mat", ".in", ".txt", ".tbn", ".csv")
PICTURES = (".svg", ".html")


def _target(file: ast.Name, keyword: str, endings: Sequence[str]) -> tuple[Path, str]:
    try:
        path = locate(os.path.expanduser(file.head))
    except TbnError as error:
        raise file.span.locate(error) from None
    if (ending := path.suffix.lower()) not in endings:
        other = "export" if ending in EXPORTS else "draw" if ending in PICTURES else None
        hint = f"`{other}` writes those" if other else suggest(ending, endings)
        if ending in (".png", ".pdf", ".jpg", ".jpeg"):
            hint = f'write `draw "{path.stem}.svg"`; a browser can print that, or save it as an image'
        raise file.span.error(f"`{keyword}` writes files that end in {', '.join(endings)}", hint)
    return path, ending


def _write(file: ast.Name, texts: dict[Path, str]) -> tuple[str, ...]:
    try:
        write_files(texts)
    except TbnError as error:
        raise file.span.locate(error) from None
    return tuple(map(str, texts))


def draw(file: ast.Name, network: Network, last: Answer | None) -> Written:
    from tbnlang.render import picture

    path, ending = _target(file, "draw", PICTURES)
    if not network.monomers:
        raise TbnError("there is nothing to draw yet", "declare some monomers, as in `monomer m = {a, b*}`")
    subject = last.subject if isinstance(last, Shown) else last
    subject = subject if isinstance(subject, picture.Subject) else network
    text = picture.svg(subject) if ending == ".svg" else picture.html(subject)
    return Written(query="draw", network=network, files=_write(file, {path: text}))


def export(
    file: ast.Name, state: State, last: Answer | None, options: Options, budget: Budget, bases: Bases, warn: Warn
) -> Written:
    path, ending = _target(file, "export", EXPORTS)
    network, note = state.network, None
    try:
        if ending == ".tbn":
            texts = {ending: showing.script(state)}
        elif ending == ".csv":
            table = last if isinstance(last, Equilibrium) and last.listed and not last.cut_off else None
            if table is None:
                from tbnlang.solve.equilibrium import list_equilibrium

                mixture = mixture_for(network_for("equilibrium", network, options), options)
                table = list_equilibrium(mixture, budget, bases, (), None, False)
                budget.check()
                if warning := doubt(table):
                    warn(warning, file.span.place)
            texts = {ending: exports.table(table)}
        elif ending in (".mat", ".in"):
            texts = exports.cone(network_for("basis", network, options), ending)
            note = f"the columns are {list_text([spell(monomer.name) for monomer in network.ordered], 100)}"
        elif ending == ".txt":
            text, renamed = exports.site_list(network_for("stable", network, options))
            texts = {ending: text}
            note = f"renamed, as StableTBN's names are letters, digits and _: {list_text(renamed)}" if renamed else None
        else:
            text, note = exports.program(network_for("stable", network, options), options.weight, ending, budget)
            texts = {ending: text}
    except Stopped as stop:
        return Written(query="export", network=network, stopped=stop.reason)
    paths = {path if suffix == ending else path.with_suffix(suffix): text for suffix, text in texts.items()}
    return Written(query="export", network=network, files=_write(file, paths), note=note)
