"""Answers `help`. A page has a title, then prose, and code indented by four spaces."""

import re
import sys
import textwrap
from collections.abc import Iterable, Iterator

from tbnlang import resources
from tbnlang.evaluation.options import CHOICES, MEANINGS
from tbnlang.evaluation.state import State
from tbnlang.interpreter import topics
from tbnlang.interpreter.library import comment_above, library_parts, opening_comment, signature
from tbnlang.layout.errors import harmless
from tbnlang.model import TbnError, suggest
from tbnlang.model.browser import IN_A_BROWSER
from tbnlang.queries.topic import Topic
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.words import spell

_WIDTH = sys.maxsize if IN_A_BROWSER else 78  # a page wraps text itself
_CODE = " " * 4


def _option(name: str) -> Topic:
    value = " | ".join(choice for choice in CHOICES.get(name, ["VALUE"]) if choice.isascii())
    text, example = topics.OPTIONS.get(name, ("", ""))
    return Topic((name,), MEANINGS[name], f"QUERY with {name} = {value}", text, example)


TOPICS = {
    name: topic
    for group in (map(_option, MEANINGS), *topics.GROUPS.values())
    for topic in group
    for name in topic.names
}  # an option that is also a statement has that page
_LISTS = {
    "statements": (*topics.DECLARATIONS, *topics.QUERIES),
    "declarations": topics.DECLARATIONS,
    "queries": topics.QUERIES,
    "clauses": topics.CLAUSES,
    "functions": topics.FUNCTIONS,
    "terms": topics.TERMS,
    "options": tuple(TOPICS[name] for name in MEANINGS),
}


def subjects(state: State) -> list[str]:
    """Everything that `help` knows."""
    return [*TOPICS, *_LISTS, "library", *resources.scripts("stdlib"), *library_parts(), *state.parts]


def help_on(topic: str, state: State) -> str:
    """A word with several meanings, such as a part that is named like a statement, gets a page for each."""
    if not topic:
        return _overview()
    for word in (topic, topic.lower(), topic.lower().removesuffix("s")):
        if pages := list(_pages(word, state)):
            return "\n\n".join(pages)
    if topic in state.monomers or topic in state.configs or topic in state.variables:
        hint = f"`show {spell(topic)}` prints it"
    else:
        hint = suggest(topic, subjects(state)) or "`help` lists the topics"
    raise TbnError(f"there is no help on `{topic}`", hint)


def _pages(word: str, state: State) -> Iterator[str]:
    if word in state.parts and not state.parts[word].span.source.library:
        yield _part(state.parts[word], None)
    if word in TOPICS:
        yield _page(TOPICS[word])
    if word in _LISTS:
        rows = _table((topic.names[0], topic.summary) for topic in _LISTS[word])
        yield f"{word}: `help NAME` explains each\n\n{rows}"
    if word in ("library", "stdlib"):
        rows = _table((module, _about(module).partition("\n")[0]) for module in resources.scripts("stdlib"))
        yield f"library: `help MODULE` lists its parts, and `import MODULE` takes them in\n\n{rows}"
    if word in resources.scripts("stdlib"):
        yield _module(word)
    if part := library_parts().get(word):
        yield _part(part.definition, part.module)


def wrapped(text: str, first: str = "", rest: str = "") -> str:
    """Prose in lines that fit a small terminal, never broken inside backticks."""
    glued = re.sub("`[^`]*`", lambda code: code[0].replace(" ", "\0"), text)
    wrapper = textwrap.TextWrapper(_WIDTH, first, rest, break_on_hyphens=False, break_long_words=False)
    return wrapper.fill(glued).replace("\0", " ")


def _paragraphs(*paragraphs: str) -> str:
    return "\n\n".join(filter(None, paragraphs))


def _table(entries: Iterable[tuple[str, str]]) -> str:
    rows = dict(entries)
    column = max(map(len, rows), default=0)
    return "\n".join(f"  {name:{column}}  {text}".rstrip() for name, text in rows.items())


def _overview() -> str:
    index = {label: " ".join(topic.names[0] for topic in group) for label, group in topics.GROUPS.items()}
    index["lists"] = "statements options library"
    return _paragraphs(
        "Declare monomers, then ask what they settle into:",
        textwrap.indent("monomer top = {a, b}\nmonomer base = {a*, b*}\nstable", _CODE),
        "`help WORD` explains any of these, with an example:",
        "\n".join(wrapped(words, f"{label:11}", " " * 11) for label, words in index.items()),
        "At the prompt, `:tutorial` teaches the model, and `:help` lists the commands.\n"
        "`help course` leads to ten lessons with exercises.",
    )


def _page(topic: Topic) -> str:
    return _paragraphs(
        f"{topic.names[0]}: {topic.summary}",
        textwrap.indent(topic.forms, "  "),
        wrapped(topic.text),
        topic.example and f"For example:\n{textwrap.indent(topic.example, _CODE)}",
    )


def _comment(lines: Iterable[str]) -> str:
    """Its own line ends stay, since it may hold a list or a sketch."""
    return "\n".join(wrapped(harmless(line)) for line in lines).strip("\n")


def _about(module: str) -> str:
    return opening_comment(resources.scripts("stdlib")[module].read_text(encoding="utf-8"))


def _module(module: str) -> str:
    title, _, rest = _about(module).partition("\n")
    parts = (part.definition for part in library_parts().values() if part.module == module)
    listed = "\n".join(f"  {signature(part)}" for part in parts)
    return _paragraphs(
        f"{module}: {title}",
        _comment(rest.split("\n")),
        f"`import {module}` gives these; `help PART` explains each:\n{listed}",
    )


def _part(part: ast.Define, module: str | None) -> str:
    comment = _comment(line.removeprefix("#").removeprefix(" ") for line in comment_above(part))
    shown = f"`show {part.name}` prints its definition."
    return _paragraphs(
        harmless(" ".join(signature(part).split())),
        comment or "It has no comment above its `def`.",
        wrapped(f"It comes with `import {module}`. Then {shown}" if module else shown),
    )
