"""Puts a file or an example in the place of the current network."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tbnlang import resources
from tbnlang.interpreter.core import Input
from tbnlang.interpreter.library import opening_comment
from tbnlang.model.errors import TbnError, suggest
from tbnlang.render.lines import Line
from tbnlang.repl.session import Session
from tbnlang.repl.summary import size
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.source import Source
from tbnlang.terminal.progress import showing_progress


@contextmanager
def replacing(session: Session, entry: str, name: str) -> Iterator[None]:
    """Afterwards it says what is there now, and what became of the network before, which no pager may hide."""
    had_network, changes = bool(session.state.monomers), len(session.changes)
    try:
        with session.undoable(entry), showing_progress(), session.replacing():
            yield
    except KeyboardInterrupt:
        if len(session.changes) > changes:
            session.console.warn(f"loaded {name} only as far as that query; `:undo` takes it back", None)
        raise
    if sum(session.tally.assertions.values()) > 1:
        session.console.tell(session.tally.lines())
    answered = session.last_answer is not None
    session.tally.assertions = dict.fromkeys(session.tally.assertions, 0)
    query = "equilibrium" if session.state.network.has_concentrations else "stable"
    advice = f"; try `show` or `{query}`" if session.state.monomers and not answered else ""
    session.say("\n" * answered + f"loaded {name}: {size(session.state)}{advice}")
    if had_network and len(session.changes) > changes:
        session.console.warn("it replaces the network that you had; `:undo` brings that back", None)


def load(session: Session, path: Path, entry: str) -> None:
    if not os.path.isfile(path) and os.path.isfile(f"{path}.tbn"):
        path = Path(f"{path}.tbn")
    if not os.path.exists(path) and str(path) in resources.scripts("examples"):
        raise TbnError(f"there is no file `{path}`", f"did you mean `:examples {path}`?")
    with replacing(session, entry, str(path)):
        session.run(session.interpreter.read(path))


def example_titles() -> dict[str, str]:
    texts = {name: path.read_text(encoding="utf-8") for name, path in resources.scripts("examples").items()}
    return {name: opening_comment(text).partition("\n")[0] for name, text in texts.items()}


def list_examples(session: Session) -> None:
    titles = example_titles()
    column = max(map(len, titles), default=0)
    session.console.tell(Line("plain", f"{name:{column}}  {title}") for name, title in titles.items())
    session.say("\n`:examples figure1` shows that one and runs it")


def run_example(session: Session, name: str) -> None:
    """The text comes a stretch at a time, with each answer under its question. An assertion's answer repeats it."""
    examples, name = resources.scripts("examples"), name.removesuffix(".tbn")
    if name not in examples:
        raise TbnError(f"there is no example `{name}`", suggest(name, examples) or "`:examples` lists them")
    source = Source.of(examples[name].read_text(encoding="utf-8"), f"examples/{name}.tbn")
    lines, shown = source.text.split("\n"), 0
    with replacing(session, f":examples {name}", name):
        for node in session.interpreter.parse(source).statements:
            first, last = (source.text.count("\n", 0, at) for at in (node.span.start, node.span.end))
            repeated = isinstance(node, ast.Assert) and first == last and lines[first] == node.span.text
            session.console.tell(Line("code", line) for line in lines[shown : first if repeated else last + 1])
            shown = last + 1
            session.run(Input(source, (node,)))
        session.console.tell(Line("code", line) for line in lines[shown:-1])
