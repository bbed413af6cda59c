"""The Python API. Each method runs one statement on the interpreter that the command uses."""

import os
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from pathlib import Path
from typing import Literal, TypedDict, Unpack

from tbnlang.interpreter.answering import Policy
from tbnlang.interpreter.core import Input, Interpreter
from tbnlang.layout.errors import warning_line
from tbnlang.layout.notation import polymer_text, polymers_text
from tbnlang.model import Configuration, Network, Place, Polymer, TbnError
from tbnlang.model.answers import Answer, Basis, Check, Configurations, Design, Equilibrium, Gap, Leaks, Pathway
from tbnlang.queries.kind import A
from tbnlang.queries.table import QUERIES
from tbnlang.syntax.parser import parse_expression
from tbnlang.syntax.source import Source, Span
from tbnlang.syntax.words import quote, spell

_Real = int | float | Fraction


class _Keywords(TypedDict, total=False):
    """The options of `with`. `copy` is text, such as `"100 nM"`."""

    method: Literal["auto", "patterns", "slots", "basis"]
    engine: Literal["auto", "builtin", "fourti2", "normaliz"]
    weight: _Real | str | None
    bond: _Real | str | None
    per_base: _Real | str | None
    timeout: _Real | None
    memory: int | None
    workers: int | None
    max_size: int | None
    max_types: int | None
    repeats: int
    copy: str | None
    temperature: _Real
    penalty_g: _Real | None
    penalty_h: _Real | None
    unit: Literal["M", "mM", "uM", "nM", "pM", "fM"]


def _expression(text: object, keyword: str = "LET") -> str:
    """In parentheses, once it has parsed alone, so that it cannot spill into the statement around it."""
    source = Source.of(str(text), "<argument>")
    return f"({parse_expression(Span(source, 0, len(source.text)), keyword).span.text})"


def _configuration(value: Configuration | str) -> str:
    return _expression(value, "CONFIG") if isinstance(value, str) else polymers_text(value.bound)


def _containing(value: Polymer | str | None) -> str:
    if not isinstance(value, Polymer | str | None):
        raise TbnError("`containing` is a monomer's name or a polymer", 'for several, write `Polymer.of(["G", "H"])`')
    return "" if value is None else f"containing {spell(value) if isinstance(value, str) else polymer_text(value)}"


def _except(values: Iterable[Configuration | str]) -> str:
    excluded = ", ".join(map(_configuration, [values] if isinstance(values, str) else values))
    return excluded and f"except {excluded}"


def _polymers(values: Iterable[Polymer | str]) -> str:
    listed = [values] if isinstance(values, Polymer | str) else list(values)
    if not all(isinstance(value, Polymer | str) for value in listed):
        raise TbnError("a polymer is a `Polymer`, or text", 'write `Polymer.of(["G", "H"])` or `"{G, H}"`')
    return (
        ", ".join(polymer_text(each) if isinstance(each, Polymer) else _configuration(each) for each in listed) or "{}"
    )


def _clauses(limit: int | None, count: bool, where: str | None = None) -> str:
    amount = "count" if count else "all" if limit is None else f"limit {_expression(limit)}"
    return amount if where is None else f"{amount} where {_expression(where)}"


class Session:
    """Holds a network and whatever else has been declared. Bad input raises TbnError and changes nothing.

    Ctrl-C raises KeyboardInterrupt, and leaves what had been found in `last`.
    """

    def __init__(
        self,
        network: Network | None = None,
        *,
        defines: Mapping[str, _Real | str] | None = None,
        timeout: float | None = None,
        safe: bool = False,
        encoding: str | None = None,
        warn: Callable[[str], object] = warnings.warn,
    ) -> None:
        """The keywords are the command's `-D`, `--timeout`, `--safe` and `--encoding`. `warn` gets warnings."""

        def relay(message: str, place: Place | None) -> None:
            warn(warning_line(message, place).text)

        texts = {name: str(value) for name, value in (defines or {}).items()}
        self._interpreter = Interpreter(relay, Policy(timeout, safe), texts, encoding)
        self.last: Answer | None = None
        state, network = self._interpreter.state, network or Network(())
        for monomer in network.monomers:
            state.put_monomer(monomer)
        for kind, declared in (("bond", network.bonds), ("weight", network.weights)):
            if declared:
                self.run("\n".join(f"{kind} {quote(site)} = {_expression(value)}" for site, value in declared))
        if "IPython" in sys.modules:
            from tbnlang.render.ipython import show_as_pictures

            show_as_pictures()

    @property
    def network(self) -> Network:
        return self._interpreter.state.network

    def stream(self, text: str, name: str = "<input>") -> Iterator[Answer]:
        """Run statements, and give each answer as it comes."""
        return self._answers(self._interpreter.parse(Source.of(text, name)))

    def run(self, text: str) -> list[Answer]:
        """Run statements. A failed assertion is an answer whose `holds` is False, not an exception."""
        return list(self.stream(text))

    def run_file(self, path: str | os.PathLike[str], format: str | None = None) -> list[Answer]:
        """Run a file of any readable format, with its queries."""
        return list(self._answers(self._interpreter.read(Path(path), format)))

    def _answers(self, program: Input, only_declarations: bool = False) -> Iterator[Answer]:
        for answer in self._interpreter.run(program, only_declarations):
            self.last = answer
            if answer.stopped == "interrupt":
                raise KeyboardInterrupt
            yield answer

    def _ask(self, kind: type[A], keyword: str, words: str, options: _Keywords) -> A:
        settings = "".join(f" with {spell(name)} = {_expression(value)}" for name, value in options.items())
        (answer,) = self.stream(f"{keyword} {words}{settings}", "<query>")
        assert isinstance(answer, kind)
        return answer

    def stable(
        self,
        where: str | None = None,
        *,
        limit: int | None = QUERIES["stable"].page,
        count: bool = False,
        **options: Unpack[_Keywords],
    ) -> Configurations:
        """`limit=None` lists all. `count=True` counts without listing."""
        return self._ask(Configurations, "stable", _clauses(limit, count, where), options)

    def best(
        self, where: str, *, limit: int | None = QUERIES["best"].page, count: bool = False, **options: Unpack[_Keywords]
    ) -> Configurations:
        return self._ask(Configurations, "best", _clauses(limit, count, where), options)

    def within(
        self,
        distance: int,
        where: str | None = None,
        *,
        local: bool = False,
        limit: int | None = QUERIES["saturated"].page,
        count: bool = False,
        **options: Unpack[_Keywords],
    ) -> Configurations:
        """`saturated within`, or `local within`."""
        words = f"within {_expression(distance)} {_clauses(limit, count, where)}"
        return self._ask(Configurations, "local" if local else "saturated", words, options)

    def check(self, configuration: Configuration | str, **options: Unpack[_Keywords]) -> Check:
        return self._ask(Check, "check", _configuration(configuration), options)

    def gap(self, **options: Unpack[_Keywords]) -> Gap:
        return self._ask(Gap, "gap", "", options)

    def basis(
        self,
        containing: Polymer | str | None = None,
        *,
        excluding: Iterable[Configuration | str] = (),
        unsaturated: bool = False,
        limit: int | None = QUERIES["basis"].page,
        count: bool = False,
        **options: Unpack[_Keywords],
    ) -> Basis:
        """`containing` is a polymer or a monomer's name, and `excluding` is the clause `except`."""
        words = f"{_clauses(limit, count)} {_containing(containing)} {_except(excluding)}"
        return self._ask(Basis, "basis", "unsaturated " * unsaturated + words, options)

    def path(
        self,
        start: Configuration | str,
        goal: Configuration | str | None = None,
        *,
        where: str | None = None,
        **options: Unpack[_Keywords],
    ) -> Pathway:
        """To a goal, or to any configuration that meets `where`."""
        if (goal is None) == (where is None):
            raise TbnError("`path` takes either a goal or `where`")
        ends = f"{_configuration(start)} -> {'' if goal is None else _configuration(goal)}"
        return self._ask(Pathway, "path", f"{ends}{'' if where is None else f' where {_expression(where)}'}", options)

    def equilibrium(
        self,
        containing: Polymer | str | None = None,
        *,
        above: str | None = None,
        limit: int | None = QUERIES["equilibrium"].page,
        **options: Unpack[_Keywords],
    ) -> Equilibrium:
        """`above` is text, such as `"1 pM"`."""
        floor = "" if above is None else f"above {_expression(above)}"
        words = f"{_clauses(limit, False)} {floor} {_containing(containing)}"
        return self._ask(Equilibrium, "equilibrium", words, options)

    def leak(
        self,
        intended: Configuration | str = "start",
        containing: Polymer | str | None = None,
        *,
        excluding: Iterable[Configuration | str] = (),
        limit: int | None = QUERIES["leak"].page,
        count: bool = False,
        **options: Unpack[_Keywords],
    ) -> Leaks:
        """`intended` is a configuration, or text such as `"F1 + F2 + R"`. The rest is as in `basis`."""
        words = f"{_configuration(intended)} {_clauses(limit, count)} {_containing(containing)} {_except(excluding)}"
        return self._ask(Leaks, "leak", words, options)

    def design(
        self,
        wanted: Iterable[Polymer | str],
        without: Iterable[Polymer | str] | None = None,
        **options: Unpack[_Keywords],
    ) -> Design:
        """Declares a network for these polymers. Each is a Polymer, or text such as `"{G, H[1..2]}"`."""
        words = _polymers(wanted) + ("" if without is None else f" without {_polymers(without)}")
        return self._ask(Design, "design", words, options)


def load(
    path: str | os.PathLike[str],
    format: str | None = None,
    *,
    defines: Mapping[str, _Real | str] | None = None,
    timeout: float | None = None,
    safe: bool = False,
    encoding: str | None = None,
) -> Session:
    """A session with a file's declarations. Its queries are not run."""
    session = Session(defines=defines, timeout=timeout, safe=safe, encoding=encoding)
    list(session._answers(session._interpreter.read(Path(path), format), only_declarations=True))
    return session


def to_svg(subject: Answer | Network | Configuration) -> str:
    """The picture that `draw` writes."""
    from tbnlang.render.picture import svg

    return svg(subject)
