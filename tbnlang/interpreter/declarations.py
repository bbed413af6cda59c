"""Carries out the statements that change the state."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from functools import partial

from tbnlang.evaluation import options
from tbnlang.evaluation.evaluator import Evaluator, Unasked
from tbnlang.evaluation.sequences import has_uracil
from tbnlang.evaluation.unknown import meant_value
from tbnlang.evaluation.values import Concentration, Linear, Value, as_molar, as_number, describe
from tbnlang.formats.readers import too_many_monomers
from tbnlang.formats.sitelist import read_site_list
from tbnlang.interpreter import groupings
from tbnlang.interpreter.parameters import parameter
from tbnlang.model import INF, Monomer, Site, TbnError, limits, suggest
from tbnlang.model.condition import AllOf, AtLeast, Not
from tbnlang.model.letters import AS_THYMINE, reverse_complement
from tbnlang.model.network import ByLength
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.parser import Warn
from tbnlang.syntax.source import Span


class Declarations:
    """One for each input. Within it a monomer or part is declared once; a later input may redefine it."""

    def __init__(
        self,
        defines: Mapping[str, Value],
        warn: Warn,
        places: dict[str, Span],
        ask: Callable[[ast.Let, Evaluator], Value],
    ) -> None:
        """`places` gets where each monomer is declared. `ask` gives the value of a `let` that needs a solver."""
        self._defines, self._warn, self._places, self._ask = defines, warn, places, ask
        self._overridden: set[str] = set()
        self._declared: dict[tuple[str, str], Span] = {}
        self._warned: set[int] = set()

    @contextmanager
    def provisional(self) -> Iterator[None]:
        """For statements that are then taken back, so that they can be run again."""
        declared = self._declared.copy()
        try:
            yield
        finally:
            self._declared = declared

    def run(self, node: ast.Declaration | ast.ListFile, evaluator: Evaluator, top_level: bool) -> None:
        try:
            evaluator.steps.tick()
            self._run(node, evaluator, top_level)
        except TbnError as error:
            raise node.span.locate(error) from None

    def _run(self, node: ast.Declaration | ast.ListFile, evaluator: Evaluator, top_level: bool) -> None:
        state = evaluator.state
        match node:
            case ast.MonomerDeclaration():
                monomer = Monomer(evaluator.names.own(node.name), self._sites(node.sites, evaluator))
                self._add(
                    _with_amount(monomer, node.amount, evaluator) if node.amount else monomer, node.name.span, evaluator
                )
            case ast.Amount():
                for name in evaluator.names.monomers(node.name):
                    evaluator.steps.tick(len(state.monomers[name].sites))
                    state.put_monomer(_with_amount(state.monomers[name], node, evaluator))
            case ast.SiteEnergy():
                _strength(node, evaluator)
                if has_uracil(node.value):
                    self._warn(AS_THYMINE, node.value.span.place)
            case ast.Let():
                self._let(node, evaluator, top_level)
            case ast.Sites():
                if node.strict:
                    state.put(state.strict_prefixes, evaluator.frame.prefix, True)
                for written in node.names:
                    for site in evaluator.names.sites(written, declaring=True):
                        _declare_site(site.name, evaluator, listed=True)
            case ast.Config():
                groupings.declare(node, evaluator)
            case ast.Mix():
                groupings.mix(node, evaluator)
            case ast.PolymerList():
                groupings.listed(node, evaluator, self._warn)
            case ast.Set():
                for option in node.options:
                    state.put(state.options, option.name, options.setting(option, evaluator))
            case ast.Remove():
                for written in node.names:
                    self._remove(written, evaluator)
            case ast.Define():
                self._define(node, evaluator)
            case ast.Require():
                if not evaluator.decided(node.condition):
                    raise node.condition.span.error(node.message)
            case ast.SiteList():
                self._site_list(node, evaluator)

    def _site_list(self, node: ast.SiteList, evaluator: Evaluator) -> None:
        state, evaluate = evaluator.state, partial(parameter, outer=evaluator, warn=self._warn)
        for monomer, span, labels in read_site_list(node.span.source, evaluate, evaluator.steps.tick, self._warn):
            self._add(monomer, span, evaluator)
            for site, _ in monomer.sites:
                if site.name not in state.sites:
                    _declare_site(site.name, evaluator)
            if labels:
                state.put(state.labels, monomer.name, labels)

    def _sites(self, node: ast.Multiset, evaluator: Evaluator) -> tuple[tuple[Site, int], ...]:
        copies: dict[Site, int] = {}
        names, declared, library = evaluator.names, evaluator.state.sites, node.span.source.library
        for item, n in evaluator.items(node):
            name = item.name
            if not (name.tail or item.starred or item.multiplier):
                if isinstance(names.variable(name), int) and item is not node.items[-1]:
                    self._warn_once(item, f"as a multiplier it is `({name.head})`")
                elif name.head in ("inf", "count") and not name.quoted and _is_followed(item):
                    self._warn_once(item, "the monomer's copies go after the braces: `{…} count inf`")
            for site in names.sites(name, item.starred):
                if library and site.name not in declared:
                    _declare_site(site.name, evaluator)
                copies[site] = copies.get(site, 0) + n
        return tuple(copies.items())

    def _warn_once(self, item: ast.Item, advice: str) -> None:
        if id(item) not in self._warned:
            self._warned.add(id(item))
            self._warn(f"`{item.name.head}` is read as a site here; {advice}", item.name.span.place)

    def _once(self, kind: str, name: str, span: Span, hint: str) -> None:
        if (first := self._declared.get((kind, name))) is not None:
            place = first.place
            where = f"line {place.line}" if first.source is span.source else f"{place.file}:{place.line}"
            raise span.error(f"{kind} `{name}` is already declared, at {where}", hint)
        self._declared[kind, name] = span

    def _add(self, monomer: Monomer, span: Span, evaluator: Evaluator) -> None:
        state, name = evaluator.state, monomer.name
        inside = "give each use of the part a name of its own: `use … as g1`" if evaluator.frame.depth else None
        self._once("monomer", name, span, inside or "choose another name, or `remove` it first")
        if name in state.monomers:
            if (old := state.monomers[name]) != monomer:
                reset = old.count != monomer.count == 1 and monomer.concentration is None
                self._warn(f"monomer `{name}` is redefined" + ", and its count is now 1" * reset, None)
        elif len(state.monomers) >= limits.MONOMER_TYPES:
            raise too_many_monomers(span)
        if len(name) > limits.NAME_LENGTH:
            raise span.error(f"this name is past the limit of {limits.NAME_LENGTH:,} characters")
        state.define_monomer(monomer)
        self._places[name] = span

    def _let(self, node: ast.Let, evaluator: Evaluator, top_level: bool) -> None:
        frame, state = evaluator.frame, evaluator.state
        if node.name in frame.loop_variables:
            raise node.span.error(f"`{node.name}` is the variable of a loop, and cannot be changed inside it")
        if top_level and node.name in self._defines and node.name not in self._overridden:
            self._overridden.add(node.name)
            value = self._defines[node.name]
            state.note_use(node.name, value)
        else:
            value = self._value(node, evaluator)
        if not isinstance(value, (int, Site, Concentration)) and as_number(value) is None:
            hint = "name a configuration with `config`"
            raise node.value.span.error(
                f"a variable holds a number or a concentration, but this is {describe(value)}", hint
            )
        if frame.variables is None:
            state.put(state.variables, node.name, value)
        else:
            frame.variables[node.name] = value

    def _value(self, node: ast.Let, evaluator: Evaluator) -> Value:
        """Most need no solver, and are not slowed by getting one ready."""
        if not node.options:
            try:
                if not isinstance(value := evaluator.value(node.value), (Linear, AtLeast, Not, AllOf)):
                    return value
            except Unasked:
                pass
        return self._ask(node, evaluator)

    def _remove(self, written: ast.Name, evaluator: Evaluator) -> None:
        state = evaluator.state
        for name in evaluator.names.written(written):
            evaluator.steps.tick(1 if name in state.monomers else len(state.monomers))
            monomers, configs = next(filter(any, map(state.named, evaluator.names.outward(name))), ([], []))
            if not monomers and not configs:
                hint = meant_value(name, [*state.configs, *state.monomers], (), state)
                hint = "at the prompt, `:reset` forgets everything" if name.lower() == "all" else hint
                raise written.span.error(f"there is no monomer or configuration `{name}`", hint)
            for monomer in monomers:
                state.drop(state.monomers, monomer)
                self._declared.pop(("monomer", monomer), None)
            for config in configs:
                state.drop(state.configs, config)

    def _define(self, node: ast.Define, evaluator: Evaluator) -> None:
        state = evaluator.state
        for i, each in enumerate(node.parameters):
            if any(other.name == each.name for other in node.parameters[:i]):
                raise each.span.error(f"two parameters are named `{each.name}`")
        if not node.span.source.library and state.parts.get(node.name) is not node:
            self._once("part", node.name, node.span, "choose another name")
        state.put(state.parts, node.name, node)


def _is_followed(item: ast.Item) -> bool:
    """By another word, with no comma between."""
    return item.span.source.text[item.span.end : item.span.end + 9].lstrip(" ")[:1].isalnum()


def _declare_site(name: str, evaluator: Evaluator, listed: bool = False) -> None:
    evaluator.steps.tick()
    evaluator.state.put_site(name, listed)


def _with_amount(monomer: Monomer, node: ast.Amount, evaluator: Evaluator) -> Monomer:
    value = evaluator.exact(node.value)
    try:
        if node.kind == "concentration":
            if (molar := as_molar(value)) is None:
                raise TbnError(f"expected a concentration, but this is {describe(value)}", "add a unit, as in `100 nM`")
            return Monomer(monomer.name, monomer.sites, 1, molar)
        if not isinstance(value, (int, float)) or (value != INF and not 0 <= value < INF):
            hint = "write `concentration` in place of `count`" if isinstance(value, Concentration) else None
            raise TbnError(f"a count is a whole number from 0 up, or `inf`, but this is {describe(value)}", hint)
        return Monomer(monomer.name, monomer.sites, value + 0)
    except TbnError as error:
        raise node.value.span.locate(error) from None


def _strength(node: ast.SiteEnergy, evaluator: Evaluator) -> None:
    state = evaluator.state
    table = state.bonds if node.kind == "bond" else state.weights
    value = options.setting(ast.Option(node.span, node.kind, node.value), evaluator)
    for k, written in enumerate(node.sites):
        for name, starred in evaluator.names.sites(written, k in node.starred):
            evaluator.steps.tick()
            if not (name in table or state.holds_site(name) or (state.strict_prefixes and name in state.sites)):
                hint = f"`{name}` is a monomer; name its sites" if name in state.monomers else None
                hint = hint or suggest(name, state.network.site_names) or "declare its monomers first"
                raise written.span.error(f"there is no site `{name}` to give a {node.kind}", hint)
            if starred and isinstance(value, ByLength):
                state.put(table, name, ByLength.of(value.length, reverse_complement(value.sequence)))
            elif isinstance(value, Fraction | float):
                state.put(table, name, value)
            elif name in table:
                state.drop(table, name)
