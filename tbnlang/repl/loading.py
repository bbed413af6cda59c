"""Puts a file or an example in the place of the current network."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tbnlang import resources
from tbnlang.interpreter.core import Input
from tbnlang.interpreter.library import opening_comment
from tbnlang.layout.lines import Line
from tbnlang.model import TbnError, suggest
from tbnlang.repl.sitting import Sitting
from tbnlang.repl.summary import size
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.source import Source
from tbnlang.terminal.progress import showing_progress


@contextmanager
def replacing(sitting: Sitting, entry: str, name: str) -> Iterator[None]:
    """Afterwards it says what is there now, and what became of the network before, which no pager may hide."""
    had_network, changes = bool(sitting.state.monomers), len(sitting.changes)
    try:
        with sitting.undoable(entry), showing_progress(), sitting.replacing():
            yield
    except KeyboardInterrupt:
        if len(sitting.changes) > changes:
            sitting.console.warn(f"loaded {name} only as far as that query; `:undo` takes it back", None)
        raise
    if sum(sitting.tally.assertions.values()) > 1:
        sitting.console.tell(sitting.tally.lines())
    answered = sitting.last_answer is not None
    sitting.tally.assertions = dict.fromkeys(sitting.tally.assertions, 0)
    query = "equilibrium" if sitting.state.network.has_concentrations else "stable"
    query = "mix" if sitting.state.network.unmixed else query
    advice = f"; try `show` or `{query}`" if sitting.state.monomers and not answered else ""
    sitting.say("\n" * answered + f"loaded {name}: {size(sitting.state)}{advice}")
    if had_network and len(sitting.changes) > changes:
        sitting.console.warn("it replaces the network that you had; `:undo` brings that back", None)


def load(sitting: Sitting, path: Path, entry: str) -> None:
    if not os.path.isfile(path) and os.path.isfile(f"{path}.tbn"):
        path = Path(f"{path}.tbn")
    if not os.path.exists(path) and str(path) in resources.scripts("examples"):
        raise TbnError(f"there is no file `{path}`", f"did you mean `:examples {path}`?")
    with replacing(sitting, entry, str(path)):
        sitting.run(sitting.interpreter.read(path))


def example_titles() -> dict[str, str]:
    texts = {name: path.read_text(encoding="utf-8") for name, path in resources.scripts("examples").items()}
    return {name: opening_comment(text).partition("\n")[0] for name, text in texts.items()}


def list_examples(sitting: Sitting) -> None:
    titles = example_titles()
    column = max(map(len, titles), default=0)
    sitting.console.tell(Line("plain", f"{name:{column}}  {title}") for name, title in titles.items())
    sitting.say("\n`:examples figure1` shows that one and runs it")


def run_example(sitting: Sitting, name: str) -> None:
    """The text comes a stretch at a time, with each answer under its question. An assertion's answer repeats it."""
    examples, name = resources.scripts("examples"), name.removesuffix(".tbn")
    if name not in examples:
        raise TbnError(f"there is no example `{name}`", suggest(name, examples) or "`:examples` lists them")
    source = Source.of(examples[name].read_text(encoding="utf-8"), f"examples/{name}.tbn")
    lines, shown = source.text.split("\n"), 0
    with replacing(sitting, f":examples {name}", name):
        for node in sitting.interpreter.parse(source).statements:
            first, last = (source.text.count("\n", 0, at) for at in (node.span.start, node.span.end))
            repeated = isinstance(node, ast.Assert) and first == last and lines[first] == node.span.text
            sitting.console.tell(Line("code", line) for line in lines[shown : first if repeated else last + 1])
            shown = last + 1
            sitting.run(Input(source, (node,)))
        sitting.console.tell(Line("code", line) for line in lines[shown:-1])
