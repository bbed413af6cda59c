"""The Python API. Each query builds a request for the interpreter that the command uses."""

import os
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import product
from numbers import Real
from pathlib import Path
from typing import Any, Literal, TypedDict, Unpack

from tbnlang.interpreter import arguments, calls
from tbnlang.interpreter.answering import Policy
from tbnlang.interpreter.arguments import condition, number, polymer, subjects, value_of
from tbnlang.interpreter.core import Input, Interpreter
from tbnlang.layout.errors import warning_line
from tbnlang.model import Configuration, Network, Place, Polymer, TbnError
from tbnlang.model.answers import (
    Answer,
    Assertion,
    Basis,
    Check,
    Configurations,
    Design,
    Equilibrium,
    Gap,
    Leaks,
    Pathway,
)
from tbnlang.model.simulation import Simulation
from tbnlang.model.studies import Sweep, Variation
from tbnlang.queries.basis import BASIS
from tbnlang.queries.check import CHECK
from tbnlang.queries.design import DESIGN
from tbnlang.queries.equilibrium import EQUILIBRIUM
from tbnlang.queries.gap import GAP
from tbnlang.queries.kind import A, QueryKind, Read
from tbnlang.queries.leak import LEAK
from tbnlang.queries.path import PATH
from tbnlang.queries.reading import RequestReader, distance_of, limit_of, percent_of, samples_of, seconds_of
from tbnlang.queries.request import Request
from tbnlang.queries.simulate import SIMULATE
from tbnlang.queries.stable import BEST, LOCAL, SATURATED, STABLE
from tbnlang.queries.vary import VARY
from tbnlang.render import tables  # noqa: F401 (it is what makes `to_pandas` work)
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.source import Source
from tbnlang.syntax.words import quote

_Real = int | float | Fraction


class _Keywords(TypedDict, total=False):
    """The options of `with`. A concentration is text, such as `"100 nM"`."""

    method: Literal["auto", "patterns", "slots", "basis"]
    engine: Literal["auto", "builtin", "fourti2", "normaliz"]
    weight: _Real | str | None
    bond: _Real | str | None
    per_base: _Real | str | None
    energies: Literal["length", "dna"]
    sodium: str | None
    magnesium: str | None
    pairings: bool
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
    k_on: _Real | None
    k_swap: _Real | None
    unit: Literal["M", "mM", "uM", "nM", "pM", "fM"]
    digits: int
    explain: bool


def _several(values: Iterable[object]) -> list[object]:
    return [values] if isinstance(values, str | Polymer | Configuration) else list(values)


def _listing(reader: RequestReader, limit: int | None, count: bool, where: str | None = None) -> Request:
    most = None if count or limit is None else limit_of(value_of(limit, reader.evaluator))
    return Request(limit=most, count_only=count, where=condition(where, reader))


def _floored(reader: RequestReader, containing: Polymer | str | None, above: str | None, limit: int | None) -> Request:
    floor = None if above is None else reader.floor(arguments.parsed(above))
    return replace(_listing(reader, limit, False), containing=polymer(containing, reader), above=floor)


class Session:
    """A network and whatever else has been declared. Bad input raises TbnError and changes nothing.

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

        texts = {name: str(number(v) if isinstance(v, Real) else v) for name, v in (defines or {}).items()}
        self._interpreter = Interpreter(relay, Policy(timeout, safe), texts, encoding)
        self.last: Answer | None = None
        arguments.declare(network or Network(()), self._interpreter.state)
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

    def _ask(self, kind: QueryKind[A], options: _Keywords, read: Read, *given: object) -> A:
        """`given` has the arguments that can name polymers."""
        text = " ".join(each for each in given if isinstance(each, str))
        self.last = answer = self._interpreter.ask(kind, read, partial(arguments.chosen, options), text)
        if self._interpreter.answerer.interrupted:
            raise KeyboardInterrupt
        return answer

    def _declare(self, node: ast.Declaration) -> None:
        list(self._answers(Input(node.span.source, (node,))))

    def mix(self, amounts: Mapping[Any, _Real | str]) -> None:
        """Fill the tube. A key is a name or a Polymer. An amount is a number in the option `unit`, or text."""
        self._declare(calls.mix(amounts, self._interpreter.state))

    def set_concentration(self, monomer: str, amount: _Real | str) -> None:
        self._declare(calls.amount("concentration", monomer, amount, self._interpreter.state))

    def set_count(self, monomer: str, count: _Real | str) -> None:
        self._declare(calls.amount("count", monomer, count, self._interpreter.state))

    def set_bond(self, site: str, energy: _Real | str | None) -> None:
        """In kcal/mol. None removes it."""
        self._declare(calls.bond(site, energy))

    def set_bases(self, site: str, letters: str) -> None:
        self._declare(calls.bond(site, f"bases({quote(str(letters))})"))

    def stable(
        self,
        where: str | None = None,
        *,
        limit: int | None = STABLE.page,
        count: bool = False,
        **options: Unpack[_Keywords],
    ) -> Configurations:
        """`limit=None` lists all. `count=True` counts without listing."""
        return self._ask(STABLE, options, lambda reader: _listing(reader, limit, count, where), where)

    def best(
        self, where: str, *, limit: int | None = BEST.page, count: bool = False, **options: Unpack[_Keywords]
    ) -> Configurations:
        return self._ask(BEST, options, lambda reader: _listing(reader, limit, count, where), where)

    def within(
        self,
        distance: int,
        where: str | None = None,
        *,
        local: bool = False,
        limit: int | None = SATURATED.page,
        count: bool = False,
        **options: Unpack[_Keywords],
    ) -> Configurations:
        """`saturated within`, or `local within`."""

        def read(reader: RequestReader) -> Request:
            return replace(
                _listing(reader, limit, count, where), within=distance_of(value_of(distance, reader.evaluator))
            )

        return self._ask(LOCAL if local else SATURATED, options, read, where)

    def check(self, configuration: Configuration | str, **options: Unpack[_Keywords]) -> Check:
        def read(reader: RequestReader) -> Request:
            return Request(subjects=subjects([configuration], "configurations", reader))

        return self._ask(CHECK, options, read, configuration)

    def gap(self, **options: Unpack[_Keywords]) -> Gap:
        return self._ask(GAP, options, lambda _: Request())

    def basis(
        self,
        containing: Polymer | str | None = None,
        *,
        excluding: Iterable[Configuration | str] = (),
        unsaturated: bool = False,
        limit: int | None = BASIS.page,
        count: bool = False,
        **options: Unpack[_Keywords],
    ) -> Basis:
        """`containing` is a polymer or a monomer's name, and `excluding` is the clause `except`."""
        excluded = _several(excluding)

        def read(reader: RequestReader) -> Request:
            return replace(
                _listing(reader, limit, count),
                containing=polymer(containing, reader),
                excluded=subjects(excluded, "mixtures", reader),
                unsaturated=unsaturated,
            )

        return self._ask(BASIS, options, read, containing, *excluded)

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
        ends = [start] if goal is None else [start, goal]

        def read(reader: RequestReader) -> Request:
            return Request(subjects=subjects(ends, "configurations", reader), where=condition(where, reader))

        return self._ask(PATH, options, read, *ends, where)

    def equilibrium(
        self,
        containing: Polymer | str | None = None,
        *,
        above: str | None = None,
        limit: int | None = EQUILIBRIUM.page,
        **options: Unpack[_Keywords],
    ) -> Equilibrium:
        """`above` is text, such as `"1 pM"`."""
        return self._ask(EQUILIBRIUM, options, lambda reader: _floored(reader, containing, above, limit), containing)

    def concentration(
        self,
        polymer: Polymer | str,
        where: str | None = None,
        *,
        after: _Real | str | None = None,
        **options: Unpack[_Keywords],
    ) -> float:
        """In the option `unit`, or NaN if it is not settled. With `where`, it is the signal of a monomer.

        It is that at equilibrium, or else `after` a time from `start`.
        """
        node = calls.concentration(polymer, where, after, self._interpreter.state)
        return self._interpreter.number(node, partial(arguments.chosen, options))

    def simulate(
        self,
        until: _Real | str,
        containing: Polymer | str | None = None,
        *,
        start: Configuration | str | None = None,
        above: str | None = None,
        limit: int | None = SIMULATE.page,
        **options: Unpack[_Keywords],
    ) -> Simulation:
        """`until` is in seconds, or text such as `"2 h"`. The rest is as in `equilibrium`."""

        def read(reader: RequestReader) -> Request:
            return replace(
                _floored(reader, containing, above, limit),
                subjects=subjects([] if start is None else [start], "mixtures", reader),
                until=seconds_of(value_of(until, reader.evaluator)),
            )

        return self._ask(SIMULATE, options, read, containing, start)

    def reaches(self, polymer: Polymer | str, level: _Real | str, where: str | None = None) -> float:
        """The first second of the last simulation at which it has that concentration, or infinity."""
        return self._interpreter.number(calls.reaches(polymer, where, level, self._interpreter.state), lambda _: [])

    def vary(
        self,
        value: Polymer | str,
        percent: _Real,
        *,
        where: str | None = None,
        after: _Real | str | None = None,
        of: Configuration | str | None = None,
        samples: int = 0,
        **options: Unpack[_Keywords],
    ) -> Variation:
        """`value`, `where` and `after` are as in `concentration`. Or else `value` is the text of an expression."""

        def read(reader: RequestReader) -> Request:
            return Request(
                quantity=calls.quantity(value, where, after, self._interpreter.state),
                percent=percent_of(value_of(percent, reader.evaluator)),
                of=None if of is None else subjects([of], "mixtures", reader)[0],
                samples=samples and samples_of(value_of(samples, reader.evaluator)),
            )

        return self._ask(VARY, options, read, value, where, of)

    def prove(
        self, claim: str, over: str | Iterable[str | Iterable[str]] = (), **options: Unpack[_Keywords]
    ) -> Assertion:
        """`assert`. An item of `over` is text, such as `"x[1..8].in"`, or names of which exactly one is there."""
        node = calls.assertion(claim, [over] if isinstance(over, str) else over, options, self._interpreter.state)
        (answer,) = self._answers(Input(node.span.source, (node,)))
        assert isinstance(answer, Assertion)
        return answer

    def sweep(self, body: str | Callable[..., object], /, **parameters: Iterable[_Real | str]) -> Sweep:
        """Run statements, or call a function, for every combination of the parameters. Each run is then taken back.

        The function gets them as keywords, and can use this session. It returns a number, an answer or a dict of those.
        """
        values = {name: [given] if isinstance(given, str | Real) else list(given) for name, given in parameters.items()}
        if isinstance(body, str):
            program = self._interpreter.parse(Source.of(body, "<input>"))
            (answer,) = self._answers(Input(program.source, (calls.sweep(values, program.statements),)))
            assert isinstance(answer, Sweep)
            return answer
        points, name = product(*values.values()), getattr(body, "__name__", "")

        def run(_: object) -> Iterator[Answer]:
            result = body(**dict(zip(values, next(points), strict=True)))
            yield from calls.answers(result, name if name.isidentifier() else "value")

        self.last = swept = self._interpreter.sweep(calls.sweep(values, ()), run)
        if swept.stopped == "interrupt":
            raise KeyboardInterrupt
        return swept

    def leak(
        self,
        intended: Configuration | str = "start",
        containing: Polymer | str | None = None,
        *,
        excluding: Iterable[Configuration | str] = (),
        limit: int | None = LEAK.page,
        count: bool = False,
        **options: Unpack[_Keywords],
    ) -> Leaks:
        """`intended` is a configuration, or text such as `"F1 + F2 + R"`. The rest is as in `basis`."""
        excluded = _several(excluding)

        def read(reader: RequestReader) -> Request:
            return replace(
                _listing(reader, limit, count),
                subjects=subjects([intended], "mixtures", reader),
                containing=polymer(containing, reader),
                excluded=subjects(excluded, "mixtures", reader),
            )

        return self._ask(LEAK, options, read, intended, containing, *excluded)

    def design(
        self,
        wanted: Iterable[Polymer | str],
        without: Iterable[Polymer | str] | None = None,
        **options: Unpack[_Keywords],
    ) -> Design:
        """Declares a network for these polymers. Each is a Polymer, or text such as `"{G, H[1..2]}"`."""

        def read(reader: RequestReader) -> Request:
            return Request(
                subjects=subjects(_several(wanted), "wishes", reader),
                without=None if without is None else subjects(_several(without), "wishes", reader, wanted=False),
            )

        return self._ask(DESIGN, options, read)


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
