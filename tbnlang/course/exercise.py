"""An instructor's copy of an exercise, and which statements of a submission go into it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path

from tbnlang.formats.decoding import read_source
from tbnlang.interpreter.loading import walk
from tbnlang.interpreter.recall import NUMBERED
from tbnlang.model import TbnError
from tbnlang.queries.table import QUERIES
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.builder import Token
from tbnlang.syntax.grammar import grammar
from tbnlang.syntax.parser import Warn, parse
from tbnlang.syntax.source import Source

CHECKS = "# Checks: change nothing below this line."
_MARK = re.compile(r"#\s*(?:<[-=–—]*|←)?\s*change\s+(?:this|me)\b", re.IGNORECASE)
_NUMBERING = ("stable", "best", "saturated", "local", "gap")
Key = tuple[str, str]  # what a statement declares, such as `monomer` and `key`
_PRIVATE = ("let", "config")  # a student can add these for an answer to use


@dataclass
class Slot:
    """Marked statements that follow one another, and what a submission has in their place.

    `helpers` are the keys that only these statements may see.
    """

    asked: list[ast.Statement]
    given: list[ast.Statement] = field(default_factory=list)
    helpers: set[Key] = field(default_factory=set)


@dataclass
class Attempt:
    """A submission, fitted into its exercise.

    `unused` are the student's declarations that take no part, and `absent` what the student left out.
    """

    steps: list[ast.Statement | Slot]
    unused: list[ast.Statement] = field(default_factory=list)
    absent: list[Key] = field(default_factory=list)

    @property
    def slots(self) -> list[Slot]:
        return [step for step in self.steps if isinstance(step, Slot)]

    @property
    def given(self) -> ast.Block:
        """The student's statements that run."""
        return tuple(node for slot in self.slots for node in slot.given)


@dataclass(frozen=True)
class Exercise:
    """An exercise as it was handed out. If no line is `marked`, everything above the checks is the student's."""

    source: Source
    setup: ast.Block
    checks: ast.Block
    marked: frozenset[int]

    @staticmethod
    def read(path: Path, encoding: str | None, warn: Warn) -> Exercise:
        source = read_source(path, encoding, warn)
        above, line, below = source.text.partition(CHECKS)
        checks = parse(Source.of("\n" * above.count("\n") + line + below, source.name, path))
        if not any(isinstance(node, ast.Assert) for node in walk(checks)):
            raise TbnError(f"`{path}` is not an exercise", f"it needs assertions below the line `{CHECKS}`")
        marked = frozenset(i for i, text in enumerate(above.split("\n"), 1) if _MARK.search(text))
        try:
            exercise = Exercise(source, above_the_checks(source), checks, marked)
        except TbnError as error:
            if marked and not (error.place and error.place.line in marked):  # else it is a blank to fill in
                raise
            warn(f"{error.message}; so no line of this exercise is held fixed", error.place)
            return Exercise(source, (), checks, frozenset())
        if not any(map(exercise._is_open, exercise.setup)):
            warn(f"no statement of `{path}` is marked `# <- change this`, so none is held fixed", None)
            return Exercise(source, exercise.setup, checks, frozenset())
        return exercise

    @property
    def path(self) -> Path:
        return Path(self.source.name)

    def _is_open(self, node: ast.Statement) -> bool:
        return None in self._fixed_words(node)

    def _fixed_words(self, node: ast.Statement) -> list[str | None]:
        """None for each word on a marked line."""
        return [None if token.span.place.line in self.marked else token.text for token in _tokens(node)]

    def attempt(self, submitted: ast.Block) -> Attempt:
        if not self.marked:
            settings = [node for node in self.setup if isinstance(node, ast.Set)]
            return Attempt([*settings, Slot([], [node for node in submitted if not isinstance(node, ast.Set)])])
        steps: list[ast.Statement | Slot] = []
        for is_open, run in groupby(self.setup, self._is_open):
            nodes = list(run)
            steps += [Slot(nodes)] if is_open else nodes
        slots = [step for step in steps if isinstance(step, Slot)]
        fixed = [step for step in steps if not isinstance(step, Slot)]
        own = list(_changed(submitted, [*fixed, *self.checks]))
        wanted = {key for slot in slots for node in slot.asked for key in keys(node)}
        taken = wanted | {key for node in fixed for key in keys(node)}
        held = {_use_name(node) for node in fixed} - {_use_name(node) for slot in slots for node in slot.asked}

        def is_private(key: Key) -> bool:
            return key[0] in _PRIVATE and key not in taken

        room = [Counter(key for node in slot.asked for key in keys(node)) for slot in slots]
        for node in own:
            answers = (declared := keys(node)) & wanted
            if answers and all(map(is_private, declared - wanted)) and _use_name(node) not in held - {None}:
                fitting = [i for i, left in enumerate(room) if not answers.isdisjoint(left)]
                chosen = next((i for i in fitting if any(room[i][key] > 0 for key in answers)), fitting[-1])
                self._hold_to_its_lines(node, slots[chosen])
                room[chosen].subtract(answers)
                slots[chosen].given.append(node)
        spare = [node for node in own if all(map(is_private, keys(node))) or _is_module(node)]
        for slot in slots:
            slot.given = _with_helpers(slot.given, [*spare, *(node for node in submitted if _only_asks(node))])
            slot.helpers = {key for node in slot.given for key in keys(node) if is_private(key)}
        used = {id(node) for slot in slots for node in slot.given}
        unused = [node for node in own if id(node) not in used and keys(node)]
        absent = wanted.difference(*(keys(node) for slot in slots for node in slot.given))
        return Attempt(steps, unused, sorted(absent))

    def _hold_to_its_lines(self, node: ast.Statement, slot: Slot) -> None:
        """A statement of several lines may be marked on only some of them."""
        patterns = [self._fixed_words(asked) for asked in slot.asked if keys(asked) & keys(node)]
        if not any(_matches(words(node), pattern) for pattern in patterns):
            raise node.span.error("this changes a line that is not marked `# <- change this`")


def above_the_checks(source: Source) -> ast.Block:
    return parse(Source(source.name, source.text.partition(CHECKS)[0], source.folder, source.identity))


def words(node: ast.Node) -> tuple[str, ...]:
    """Its text without spaces, comments and line ends."""
    return tuple(token.text for token in _tokens(node))


def _tokens(node: ast.Node) -> Iterator[Token]:
    return (token for token in grammar().tokens(node.span) if token.type != "BREAK")


def keys(node: ast.Statement) -> set[Key]:
    return {key for inner in walk((node,)) for key in _own_keys(inner)}


def _own_keys(node: ast.Statement) -> list[Key]:
    match node:
        case ast.Let():
            return [("let", node.name)]
        case ast.Define():
            return [("def", node.name)]
        case ast.MonomerDeclaration():
            return [("monomer", _spelling(node.name))]
        case ast.Config():
            return [("config", _spelling(node.name))]
        case ast.Amount():
            return [(node.kind, _spelling(node.name))]
        case ast.SiteEnergy():
            return [(node.kind, _spelling(site)) for site in node.sites]
        case ast.Set():
            return [("set", option.name) for option in node.options]
    declares = QUERIES[node.keyword].declares if isinstance(node, ast.Query) else not isinstance(node, ast.Request)
    return (
        [(words(node)[0].lower(), "")] if declares and not isinstance(node, ast.Loop | ast.Sweep | ast.Branch) else []
    )


def _spelling(name: ast.Name) -> str:
    return name.head + "".join(words(name)[1:])


def _use_name(node: ast.Statement) -> str | None:
    return _spelling(node.alias or node.part) if isinstance(node, ast.Use) else None


def _is_module(node: ast.Statement) -> bool:
    return isinstance(node, ast.Import) and not node.target.quoted


def _only_asks(node: ast.Statement) -> bool:
    return isinstance(node, ast.Query) and not keys(node)


def _changed(submitted: ast.Block, handed_out: Sequence[ast.Statement]) -> Iterator[ast.Statement]:
    left = Counter(map(words, handed_out))
    for node in submitted:
        left[written := words(node)] -= 1
        if left[written] < 0:
            yield node


def _with_helpers(answers: list[ast.Statement], spare: list[ast.Statement]) -> list[ast.Statement]:
    """With the earlier statements that they rest on: variables, modules, and the query behind `_1` or `step(1)`."""
    chosen, mentioned, asking = [], set[str](), set[str]()
    needed = set(map(id, answers))
    for node in sorted({id(node): node for node in [*answers, *spare]}.values(), key=lambda node: -node.span.start):
        if isinstance(node, ast.Query) and id(node) not in needed:
            helps = (kind := "_1" if node.keyword in _NUMBERING else node.keyword) in asking
            asking.discard(kind)
        else:
            names = (name.partition("[")[0] for _, name in keys(node))
            helps = id(node) in needed or ("use" in mentioned if _is_module(node) else not mentioned.isdisjoint(names))
        if helps:
            chosen.append(node)
            mentioned.update(written := words(node))
            asking |= {"path" if word.lower() == "step" else "_1" for word in written if _recalls(word)}
    return chosen[::-1]


def _recalls(word: str) -> bool:
    return word.lower() == "step" or bool(NUMBERED.fullmatch(word))


def recalls(nodes: Sequence[ast.Statement]) -> bool:
    """Whether these need the answers of queries."""
    return any(_recalls(word) for node in nodes for word in words(node))


def _matches(written: Sequence[str], pattern: Sequence[str | None]) -> bool:
    """In the pattern, a run of None stands for any words."""
    runs = ["\0".join(("", *filter(None, run), "")) for fixed, run in groupby(pattern, bool) if fixed]
    text, at = "\0".join(("", *written, "")), 0
    if (pattern[0] and not text.startswith(runs[0])) or (pattern[-1] and not text.endswith(runs[-1])):
        return False
    for run in runs:
        if (at := text.find(run, at)) < 0:
            return False
        at += len(run) - 1
    return True
