"""Turns written names into sites and monomers, minding variables and the prefixes of `use … as`."""

import itertools
import re
from collections.abc import Callable, Iterable, Iterator

from tbnlang.evaluation.state import Frame, State
from tbnlang.evaluation.steps import Steps
from tbnlang.evaluation.values import Value, describe
from tbnlang.model import Polymer, Site, limits, suggest
from tbnlang.syntax import nodes as ast

_ODD_TERM = re.compile(r"(?:([0-9]+)\s+)?([\w-]+)")


class Names:
    def __init__(
        self,
        state: State,
        frame: Frame,
        steps: Steps,
        value: Callable[[ast.Expression], Value],
        rounds: Callable[[ast.Range], range],
    ) -> None:
        self._state, self._frame, self._steps, self._value, self._rounds = state, frame, steps, value, rounds
        self._paced = steps.paced

    def variable(self, name: ast.Name) -> Value | None:
        frame = self._frame
        if name.quoted:
            return None
        if name.head in frame.loop_variables:
            return frame.loop_variables[name.head]
        if frame.variables is not None and name.head in frame.variables:
            return frame.variables[name.head]
        return None if name.span.source.library and frame.depth else self._state.variables.get(name.head)

    def tails(self, name: ast.Name) -> list[str]:
        """What follows the head: one text, or one for each combination of the ranges in it."""
        if not name.tail:
            return [""]
        tails = [""]
        for piece in name.tail:
            if isinstance(piece, str):
                tails = [f"{tail}.{piece}" for tail in tails]
                continue
            axes, combinations = [self._axis(value) for value in piece.values], len(tails)
            for axis in axes:
                combinations *= len(axis)
            picks: Iterable[tuple[str, tuple[int | str, ...]]] = (
                (t, at) for t in tails for at in itertools.product(*axes)
            )
            if combinations > 1:
                self._steps.take(combinations, name.span)
                picks = self._paced(picks)
            tails = [f"{tail}[{','.join(map(str, at))}]" for tail, at in picks]
        if any(len(name.head) + len(tail) > limits.NAME_LENGTH for tail in tails[:1] + tails[-1:]):
            raise name.span.error(f"this name is past the limit of {limits.NAME_LENGTH:,} characters")
        return tails

    def _axis(self, node: ast.Expression | ast.Range) -> range | list[int | str]:
        if isinstance(node, ast.Range):
            return self._rounds(node)
        value = self._value(node)
        if isinstance(value, Site):
            return [str(value)]
        if type(value) is not int:
            raise node.span.error(f"an index is a whole number, but this is {describe(value)}")
        return [value]

    def written(self, name: ast.Name) -> list[str]:
        return [name.head + tail for tail in self.tails(name)]

    def own(self, name: ast.Name) -> str:
        """The one full name that a declaration gives."""
        if len(names := self.written(name)) != 1:
            raise name.span.error("a range cannot stand in this name", "use a loop: `for i in 1..n do … end`")
        return self._frame.prefix + names[0]

    def outward(self, name: str) -> Iterator[str]:
        """The name as seen from inside each enclosing `use … as`, innermost first."""
        prefix = self._frame.prefix
        while prefix:
            yield prefix + name
            prefix = prefix[: prefix.rfind(".", 0, -1) + 1]
        yield name

    def monomers(self, name: ast.Name) -> list[str]:
        known, bound, found = self._state.monomers, self.variable(name), []
        for tail in self._paced(self.tails(name)):
            candidates = [*self.outward(name.head + tail), *([bound.name + tail] if isinstance(bound, Site) else [])]
            monomer = next((candidate for candidate in candidates if candidate in known), None)
            if monomer is None:
                raise name.span.error(f"there is no monomer `{name.head + tail}`", self._hint(name.head + tail, bound))
            found.append(monomer)
        return found

    def polymer(self, name: ast.Name, wins: bool) -> Polymer | None:
        """The named polymer, if it is one. A monomer of the same name comes first, unless the polymer `wins`."""
        state = self._state
        if not state.configs or len(written := self.written(name)) != 1:
            return None
        for candidate in self.outward(written[0]):
            if (polymer := state.polymer(candidate)) is not None and (wins or candidate not in state.monomers):
                return polymer
            if candidate in state.monomers:
                break
        return None

    def rejoined(self, node: ast.Expression) -> ast.Expression:
        """PIL has names such as `r0-Gate` and `3a`, which parse as arithmetic. Known ones become names again."""
        if not isinstance(node, ast.Chain) or any(sign not in "+-" for sign, _ in node.rest):
            return self._term([("+", node)])
        terms = [[("+", node.first)]]
        for sign, operand in node.rest:
            terms += [[]] * (sign == "+")
            terms[-1].append((sign, operand))
        first, *others = map(self._term, terms)
        return ast.Chain(node.span, first, [("+", term) for term in others]) if others else first

    def _term(self, links: list[tuple[str, ast.Expression]]) -> ast.Expression:
        span = links[0][1].span.to(links[-1][1].span)
        node = ast.Chain(span, links[0][1], links[1:]) if len(links) > 1 else links[0][1]
        match = _ODD_TERM.fullmatch(span.text) if isinstance(node, ast.Chain | ast.Numeral) else None
        if match is None or (match[2] not in self._state.configs and match[2] not in self._state.monomers):
            return node
        name = ast.Name(span, match[2], quoted=True)
        return ast.Chain(span, ast.Numeral(span, int(match[1])), [("*", name)]) if match[1] else name

    def _hint(self, name: str, bound: Value | None) -> str | None:
        if isinstance(bound, int):
            return f"to use `{name}` as a multiplier, put it in parentheses: `({name})`"
        if name in self._state.configs:
            polymer = self._state.configs[name].kind == "polymer"
            return (
                f"`{name}` is a polymer: write it without braces, and give it an amount with `mix`"
                if polymer
                else f"`{name}` is a configuration"
            )
        return suggest(name, self._state.monomers)

    def sites(self, name: ast.Name, declaring: bool = False, stem: bool = False) -> list[Site]:
        """With `stem`, `x` passes for declared `x[1]`, as it does in the arguments of a part."""
        bound, state, prefix = self.variable(name), self._state, self._frame.prefix
        if isinstance(bound, Site):
            return [Site(bound.name + tail, bound.starred) for tail in self._paced(self.tails(name))]
        if bound is not None and name.head in (self._frame.variables or ()):
            hint = "a variable of the same name hides a site in an argument; put the site in quotes"
            raise name.span.error(f"`{name.head}` stands for a site here, but it is {describe(bound)}", hint)
        names = [prefix + written for written in self.written(name)]
        if prefix in state.strict_prefixes and not declaring and not name.span.source.library:
            for site in names:
                if site not in state.sites and not (stem and site in state.site_stems):
                    hint = suggest(site, state.sites) or "add it to `sites`"
                    raise name.span.error(f"the site `{site}` is not declared", hint)
        return [Site(site) for site in self._paced(names)]
