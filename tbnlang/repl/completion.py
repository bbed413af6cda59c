"""What can come next. The parser says which kinds of word fit, and the state which names there are."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from tbnlang import resources
from tbnlang.evaluation import options
from tbnlang.interpreter import helping
from tbnlang.interpreter.core import Interpreter
from tbnlang.interpreter.library import library_parts, signature
from tbnlang.layout import notation
from tbnlang.model import Site, TbnError
from tbnlang.model.units import MOLAR, SECONDS
from tbnlang.queries.reading import PAGING
from tbnlang.queries.table import BARE, BOUNDS, CLAUSES, FUNCTIONS, KEYWORDS, QUERIES, QUESTIONS, TAKERS
from tbnlang.repl.commands import COMMANDS
from tbnlang.repl.lessons import LESSONS
from tbnlang.repl.loading import example_titles
from tbnlang.syntax.builder import Token
from tbnlang.syntax.diagnostics import wants_a_value
from tbnlang.syntax.grammar import grammar
from tbnlang.syntax.parser import Reader
from tbnlang.syntax.source import Source, Span
from tbnlang.syntax.words import MEASURES, OF_A_CONFIGURATION, OF_A_ROW, PROFILE, spell

_WORD = re.compile(r"[^\W\d]\w*(?:\[[\d,]*\]|\.(?!\.)\w*)*(?:\[[\d,]*)?\*?$")
_COMMAND = re.compile(r"""\s*(?:(?i:help)\s+)?(:\w*)(?:\s+["']?(.*))?""")
_BEFORE_A_CONFIGURATION = (
    "except",
    "without",
    "config",
    "polymers",
    "mix",
    "of",
    "draw",
    *(keyword for keyword, kind in QUERIES.items() if kind.subjects not in (None, "quantity")),
)
_ASKING = ("assert", "show", "let")
_OF_CONFIGURATIONS = [name for name, function in QUESTIONS.items() if function.forms[0].startswith(f"{name}(A")]
_NOTE_WIDTH = 50
_MOST = 2_000


class Offer(NamedTuple):
    text: str
    note: str = ""


def complete(before: str, interpreter: Interpreter) -> tuple[str, list[Offer]]:
    """The word being typed, and what could replace it."""
    line = before.rpartition("\n")[2]
    if match := _COMMAND.fullmatch(line):
        typed, offers = _for_a_command(match[1], match[2])
    else:
        typed = _word(line)
        context = _Context.after(before[: len(before) - len(typed)], interpreter)
        if context is None:
            return typed, []
        if context.wants_a_file and typed.startswith('"'):
            typed, offers = _files(typed[1:], closing='"')
        else:
            offers = context.offers(typed)
    matching: dict[str, Offer] = {}
    for offer in offers:
        if offer.text.lstrip('"').casefold().startswith(typed.lstrip('"').casefold()) and len(matching) < _MOST:
            note = offer.note if len(offer.note) <= _NOTE_WIDTH else offer.note[: _NOTE_WIDTH - 3] + "..."
            matching.setdefault(offer.text, offer._replace(note=note))
    return typed, list(matching.values())


def _word(line: str) -> str:
    for token in grammar().tokens(Span(Source("", line), 0, len(line))):
        if token.text == '"':  # a quote that is still open
            return line[token.span.start :]
    match = _WORD.search(line[-200:])
    return match[0] if match else ""


def _for_a_command(name: str, argument: str | None) -> tuple[str, Iterable[Offer]]:
    commands = [Offer(f":{known}", command.summary) for known, command in COMMANDS.items()]
    if argument is None:
        return name, commands
    takes = COMMANDS[name[1:]].takes if name[1:] in COMMANDS else None
    if takes == "file":
        return _files(argument)
    if takes == "example":
        return argument, map(Offer._make, example_titles().items())
    if takes == "lesson":
        return argument, [*(Offer(str(i), lesson.title) for i, lesson in enumerate(LESSONS, 1)), Offer("stop")]
    return argument, [Offer(text[1:], note) for text, note in commands if takes == "command"]


def _files(path: str, closing: str = "") -> tuple[str, list[Offer]]:
    folder, typed = os.path.split(path)
    with suppress(OSError, ValueError), os.scandir(os.path.expanduser(folder) or ".") as entries:
        visible = (entry for entry in entries if typed.startswith(".") or not entry.name.startswith("."))
        return typed, sorted(Offer(entry.name + ("/" if entry.is_dir() else closing)) for entry in visible)
    return typed, []


def _words(words: Iterable[str], suffix: str = "") -> Iterator[Offer]:
    for word in words:
        topic = helping.TOPICS.get(word)
        yield Offer(word + suffix, topic.summary if topic and topic.names[0] == word else "")


class _Context:
    def __init__(self, reader: Reader, tokens: list[Token], interpreter: Interpreter) -> None:
        self._reader, self._tokens, self._interpreter, self._state = reader, tokens, interpreter, interpreter.state
        self._fitting = reader.fitting()
        self._kinds = [token.type for token in reader.statement]
        self._keyword = self._kinds[0].lower() if self._kinds else ""
        self.wants_a_file = self._kinds in (["IMPORT"], ["EXPORT"]) or (
            self._keyword == "draw" and "WITH" not in self._kinds
        )

    @staticmethod
    def after(text: str, interpreter: Interpreter) -> _Context | None:
        """None in a comment, or after an error."""
        source, reader = Source("", text), Reader()
        tokens = list(grammar().tokens(Span(source, 0, len(text))))
        if "#" in text[tokens[-1].span.end if tokens else 0 :]:
            return None
        # Whether the last word is a keyword depends on the one after it, which is not there yet.
        coming = Token("NAME", "name", Span(source, len(text), len(text)))
        try:
            for token, following in pairwise([*tokens, coming]):
                reader.feed(token, following)
        except TbnError:
            return None
        return _Context(reader, tokens, interpreter)

    def offers(self, typed: str) -> Iterator[Offer]:
        kinds = self._kinds
        if kinds == ["HELP"]:
            yield from _words(helping.subjects(self._state))
        elif kinds[-2:] == ["NAME", "EQUALS"] and self._in_options():
            yield from (Offer(word) for word in options.CHOICES.get(self._tokens[-2].text, ()) if word.isascii())
            yield from self._variables() if self._tokens[-2].text not in options.CHOICES else ()
        else:
            yield from self._names() if "NAME" in self._fitting else ()
            in_braces = self._reader.brackets and self._reader.brackets[-1].type == "LBRACE"
            yield from self._keywords() if typed or not in_braces else ()

    def _in_options(self) -> bool:
        return not self._reader.brackets and (self._keyword == "set" or "WITH" in self._kinds)

    def _keywords(self) -> Iterator[Offer]:
        fitting = [word for word in KEYWORDS if grammar().keywords.get(word) in self._fitting]
        if wants_a_value(self._fitting):  # where a value starts, these fit the grammar more often than they make sense
            sensible = {"count": self._keyword in _ASKING, "not": self._in_a_condition()}
            sensible["inf"] = not self._wants_a_configuration()
            fitting = [word for word in fitting if sensible.get(word, True)]
        elif not self._in_a_condition():
            fitting = [
                word for word in fitting if word not in ("and", "inf") and (word != "or" or "OVER" in self._kinds)
            ]
        if self._keyword in QUERIES and not self._reader.brackets:
            barred = set(CLAUSES) - set(QUERIES[self._keyword].clauses)
            barred |= set(PAGING) if any(kind.lower() in PAGING for kind in self._kinds) else set()
            barred |= {bound for bound in BOUNDS if not options.applies(bound, self._keyword, TAKERS)}
            fitting = [word for word in fitting if word not in barred and word.upper() not in self._kinds]
        yield from _words(fitting)
        if (
            "UNIT" in self._fitting
            and self._kinds[-1] == "NUMBER"
            and {"CONCENTRATION", "ABOVE", "AT", "SWEEP"} & {*self._kinds}
        ):
            yield from (Offer(unit) for unit in MOLAR if unit.isascii())
        timed = self._kinds[-2:-1] == ["UNTIL"] or [token.text for token in self._tokens[-3:-1]] == ["after", "="]
        yield from map(Offer, SECONDS) if timed and "TIME" in self._fitting else ()

    def _clause(self) -> str:
        """The keyword that governs what is being typed."""
        leaders = {*CLAUSES, "with", "at", "over"} - {"all", "count"}
        kinds = [kind.lower() for kind in self._kinds]
        if self._keyword == "mix" and "comma" in kinds and not self._reader.brackets:
            kinds = kinds[len(kinds) - kinds[::-1].index("comma") :]
        return next((kind for kind in reversed(kinds) if kind in leaders), self._keyword)

    def _in_a_condition(self) -> bool:
        return self._clause() in ("where", "assert", "show", "if")

    def _wants_a_configuration(self) -> bool:
        return self._clause() in _BEFORE_A_CONFIGURATION or self._function() in _OF_CONFIGURATIONS

    def _function(self) -> str:
        """The name before the innermost open bracket, if that is a parenthesis."""
        if not self._reader.brackets or (opener := self._reader.brackets[-1]).type != "LPAR":
            return ""
        at = next(i for i in reversed(range(len(self._tokens))) if self._tokens[i] is opener)
        return self._tokens[at - 1].text

    def _names(self) -> Iterator[Offer]:
        keyword, brackets, function = self._keyword, self._reader.brackets, self._function()
        if self._kinds[-1] in ("FOR", "SWEEP", "AS", "DOT") or keyword in ("def", "sites", "help"):
            return
        if brackets and brackets[-1].type == "LBRACE" and not wants_a_value(self._fitting):
            yield from self._sites() if keyword == "monomer" else self._monomers()
        elif not wants_a_value(self._fitting):
            yield from self._subjects()
        elif function.lower() in ("free", "together", "present") or self._clause() == "containing":
            yield from self._monomers()
        elif function.lower() in ("concentration", "reaches") and self._kinds[-1] == "LPAR":
            yield from (*(Offer(spell(name), "polymer") for name, _ in self._state.network.names), *self._monomers())
        elif function.lower() == "concentration" and self._kinds[-1] == "COMMA":
            yield Offer("after = ", "a time from `start`")
        elif keyword == "use" and (part := self._state.parts.get(function)):
            yield from (Offer(f"{parameter.name} = ", "parameter") for parameter in part.parameters)
            yield from (*self._variables(), *self._sites())
        elif brackets and brackets[-1].type != "LPAR":
            yield from self._variables()
        elif self._wants_a_configuration() and self._clause() != "where":
            yield from self._configurations()
            yield from self._monomers() if self._clause() in ("mix", "leak", "simulate", "of") else ()
        else:
            yield from self._values()

    def _subjects(self) -> Iterator[Offer]:
        """Where a name has to come, and no other value can."""
        keyword = self._keyword
        if self._in_options():
            known = (name for name in options.MEANINGS if keyword == "set" or options.applies(name, keyword, TAKERS))
            yield from (Offer(name, options.MEANINGS[name]) for name in known)
        elif keyword in ("count", "concentration", "remove") or self._clause() == "over":
            yield from self._monomers()
            yield from self._named_configurations() if keyword == "remove" else ()
        elif keyword in ("bond", "weight"):
            yield from (offer for offer in self._sites() if not offer.text.endswith("*"))
        elif keyword == "use":
            yield from (Offer(name, signature(part)) for name, part in self._state.parts.items())
            yield from (Offer(name, f"needs import {part.module}") for name, part in library_parts().items())
        elif keyword == "import":
            yield from (Offer(module, "library module") for module in resources.scripts("stdlib"))

    def _values(self) -> Iterator[Offer]:
        yield from self._variables()
        if self._clause() == "show":
            yield from (*self._monomers(), *self._configurations())
            yield from (Offer(name, signature(part)) for name, part in self._state.parts.items())
        if self._clause() == "vary":
            yield from _words(["concentration"], "(")
        asks = self._clause() in _ASKING
        measures = asks or self._clause() == "where"
        barred = (*(() if asks else QUESTIONS), *(() if measures else OF_A_CONFIGURATION))
        barred += () if self._keyword == "assert" else OF_A_ROW
        yield from _words((function for function in FUNCTIONS if function not in barred), "(")
        yield from _words((*MEASURES * measures, *BARE * asks))

    def _monomers(self) -> Iterator[Offer]:
        for name, monomer in self._state.monomers.items():
            sites = ", ".join(notation.times(n, notation.site_text(site)) for site, n in monomer.sites[:12])
            yield Offer(spell(name), f"{{{sites}}}")
        yield from (Offer(name, "monomer") for name in self._declared_here("monomer"))

    def _sites(self) -> Iterator[Offer]:
        for name in dict.fromkeys([*self._state.sites, *self._state.network.site_names]):
            yield from (Offer(notation.site_text(Site(name, starred))) for starred in (False, True))

    def _named_configurations(self) -> Iterator[Offer]:
        for name, named in self._state.configs.items():
            yield Offer(spell(name), notation.polymers_text(named.polymers.copies.items()))
        yield from (Offer(name, "configuration") for name in self._declared_here("config"))

    def _configurations(self) -> Iterator[Offer]:
        yield from self._named_configurations()
        recall = self._interpreter.answerer.recall
        for i, configuration in enumerate(recall.numbered()[:_MOST], 1):
            yield Offer(f"_{i}", notation.polymers_text(configuration.bound))
        with suppress(TbnError):  # if there is no path, or it is stale
            yield Offer("step(", f"0 to {len(recall.path().steps) - 1}, of the last path")
            yield from [Offer(PROFILE, "the energies of the last path")] * (self._kinds == ["DRAW"])

    def _variables(self) -> Iterator[Offer]:
        yield from (Offer(name, "variable") for name in (*self._declared_here("for", "let"), *self._state.variables))

    def _declared_here(self, *keywords: str) -> list[str]:
        """Names from earlier in this entry, which the state does not have yet."""
        pairs = pairwise(self._tokens)
        ranged = [name for name, word in pairwise(self._tokens) if word.text.lower() == "in"] * ("for" in keywords)
        names = [name for word, name in pairs if word.text.lower() in keywords]
        return [name.text for name in names + ranged if name.type == "NAME"]
