"""Turns written names into sites and monomers, minding variables and the prefixes of `use … as`."""

import itertools
import math
import re
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction

from tbnlang.evaluation.state import Frame, State
from tbnlang.evaluation.steps import Steps
from tbnlang.evaluation.unknown import meant_monomer
from tbnlang.evaluation.values import Value, describe, tidy
from tbnlang.model import Polymer, Site, limits, suggest
from tbnlang.syntax import nodes as ast

_ODD_TERM = re.compile(r"(?:([0-9]{1,99}(?:\.[0-9]{1,99})?)\s+)?([\w-]+)")
_NO_TAIL = [""]
_new = tuple.__new__  # makes a named tuple in half the time of its constructor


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
            return _NO_TAIL
        tails = [""]
        for piece in name.tail:
            if isinstance(piece, str):
                tails = [f"{tail}.{piece}" for tail in tails]
            elif len(tails) == len(piece.values) == 1 and not isinstance(value := piece.values[0], ast.Range):
                tails[0] += f"[{self._index(value)}]"
            else:
                tails = self._indexed(tails, piece, name)
        if tails and len(name.head) + max(len(tails[0]), len(tails[-1])) > limits.NAME_LENGTH:
            raise name.span.error(f"this name is past the limit of {limits.NAME_LENGTH:,} characters")
        return tails

    def _indexed(self, tails: list[str], index: ast.Index, name: ast.Name) -> list[str]:
        axes = [self._rounds(value) if isinstance(value, ast.Range) else [self._index(value)] for value in index.values]
        if (combinations := math.prod(map(len, axes), start=len(tails))) > 1:
            self._steps.take(combinations, name.span)
        form = f"%s[{','.join(['%s'] * len(axes))}]"
        picks = itertools.product(tails, *axes) if combinations else ()
        return list(map(form.__mod__, self._steps.paced(picks, combinations)))

    def _index(self, node: ast.Expression) -> int | str:
        if type(value := self._value(node)) is int:
            return value
        if isinstance(value, Site):
            return str(value)
        raise node.span.error(f"an index is a whole number, but this is {describe(value)}")

    def written(self, name: ast.Name) -> list[str]:
        return [name.head + tail for tail in self.tails(name)]

    def own(self, name: ast.Name) -> str:
        """The one full name that a declaration gives."""
        if len(tails := self.tails(name)) != 1:
            raise name.span.error("a range cannot stand in this name", "use a loop: `for i in 1..n do … end`")
        return self._frame.prefix + name.head + tails[0]

    def outward(self, name: str) -> Iterator[str]:
        """The name as seen from inside each enclosing `use … as`, innermost first."""
        prefix = self._frame.prefix
        while prefix:
            yield prefix + name
            prefix = prefix[: prefix.rfind(".", 0, -1) + 1]
        yield name

    def monomers(self, name: ast.Name) -> list[str]:
        known, found, own = self._state.monomers, [], self._frame.prefix + name.head
        for tail in self.tails(name):
            self._steps.tick()
            if (nearest := own + tail) in known:
                found.append(nearest)
                continue
            bound = self.variable(name)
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
        if not isinstance(node, ast.Chain) and not isinstance(node, ast.Numeral):
            return node
        if not isinstance(node, ast.Chain) or any(sign not in "+-" for sign, _ in node.rest):
            return self._term([("+", node)])
        terms = [[("+", node.first)]]
        for sign, operand in node.rest:
            terms += [[]] * (sign == "+")
            terms[-1].append((sign, operand))
        first, *others = map(self._term, terms)
        return ast.Chain(node.span, first, [("+", term) for term in others]) if others else first

    def _term(self, links: list[tuple[str, ast.Expression]]) -> ast.Expression:
        if len(links) == 1 and isinstance(links[0][1], ast.Multiset):
            return links[0][1]
        span = links[0][1].span.to(links[-1][1].span)
        node = ast.Chain(span, links[0][1], links[1:]) if len(links) > 1 else links[0][1]
        match = _ODD_TERM.fullmatch(span.text) if isinstance(node, ast.Chain | ast.Numeral) else None
        if match is None or (match[2] not in self._state.configs and match[2] not in self._state.monomers):
            return node
        name = ast.Name(span, match[2], quoted=True)
        return ast.Chain(span, ast.Numeral(span, tidy(Fraction(match[1]))), [("*", name)]) if match[1] else name

    def _hint(self, name: str, bound: Value | None) -> str | None:
        if isinstance(bound, int):
            return f"to use `{name}` as a multiplier, put it in parentheses: `({name})`"
        return meant_monomer(name, self._state)

    def sites(
        self, name: ast.Name, starred: bool = False, declaring: bool = False, stem: bool = False
    ) -> Iterable[Site]:
        """With `stem`, `x` passes for declared `x[1]`, as it does in the arguments of a part."""
        bound, state, prefix = self.variable(name), self._state, self._frame.prefix
        if isinstance(bound, Site):
            head, starred, strict = bound.name, starred != bound.starred, False
        elif bound is not None and name.head in (self._frame.variables or ()):
            hint = "a variable of the same name hides a site in an argument; put the site in quotes"
            raise name.span.error(f"`{name.head}` stands for a site here, but it is {describe(bound)}", hint)
        else:
            head = prefix + name.head
            strict = prefix in state.strict_prefixes and not declaring and not name.span.source.library
        tails = self.tails(name) if name.tail else _NO_TAIL
        if strict:
            for site in map(head.__add__, tails):
                if site not in state.sites and not (stem and site in state.site_stems):
                    hint = suggest(site, state.sites) or "add it to `sites`"
                    raise name.span.error(f"the site `{site}` is not declared", hint)
        if len(tails) == 1:
            self._steps.tick()
            return [_new(Site, (head + tails[0], starred))]
        return self._steps.paced((_new(Site, (head + tail, starred)) for tail in tails), len(tails))

    def site(self, name: ast.Name, stem: bool = False) -> Site | None:
        """None for a range of them."""
        sites = list(itertools.islice(self.sites(name, stem=stem), 2))
        return sites[0] if len(sites) == 1 else None
