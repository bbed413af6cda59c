"""Runs statements: loops, branches, parts and imports here, and the rest by handing them on."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from tbnlang.interpreter import loading
from tbnlang.interpreter.declarations import Declarations
from tbnlang.interpreter.evaluator import Evaluator
from tbnlang.interpreter.library import library_parts, signature
from tbnlang.interpreter.state import Frame
from tbnlang.interpreter.values import Value
from tbnlang.model import limits
from tbnlang.model.answers import Answer
from tbnlang.model.errors import TbnError, suggest
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.source import Source

_STEPS_PER_USE = 10


class Runner:
    """One for each input."""

    def __init__(
        self,
        source: Source,
        declarations: Declarations,
        importer: loading.Importer,
        answer: Callable[[ast.Request, Evaluator], Answer] | None,
    ) -> None:
        """Without `answer`, it takes only declarations, as it does in any import."""
        self._declarations, self._importer, self._answer = declarations, importer, answer
        self._importing = [source]

    def run(self, node: ast.Statement, evaluator: Evaluator, top_level: bool = False) -> Iterator[Answer]:
        try:
            if isinstance(node, ast.Declaration):
                self._declarations.run(node, evaluator, top_level)
            elif isinstance(node, ast.Request):
                if self._answer is not None and len(self._importing) == 1:
                    yield self._answer(node, evaluator)
            elif isinstance(node, ast.Loop):
                _refuse_early(node, evaluator)
                for _ in evaluator.bindings([node.clause]):
                    yield from self._block(node.body, evaluator)
            elif isinstance(node, ast.Branch):
                yield from self._block(node.then if evaluator.decided(node.condition) else node.otherwise, evaluator)
            elif isinstance(node, ast.Use):
                yield from self._use(node, evaluator)
            else:
                yield from self._import(node, evaluator)
        except TbnError as error:
            raise node.span.locate(error) from None

    def _block(self, block: ast.Block, evaluator: Evaluator) -> Iterator[Answer]:
        for node in block:
            yield from self.run(node, evaluator)

    def _use(self, node: ast.Use, evaluator: Evaluator) -> Iterator[Answer]:
        name, frame = node.part.head, evaluator.frame
        if (part := evaluator.state.parts.get(name)) is None:
            raise node.part.span.error(f"there is no part `{name}`", _find_part(name, evaluator))
        if frame.depth >= limits.NESTING:
            raise node.span.error(
                f"parts are used inside one another past the limit of {limits.NESTING} levels",
                f"the recursion in `{name}` needs an `if` that ends it",
            )
        evaluator.steps.take(_STEPS_PER_USE, node.span)
        variables = _arguments(node, part, evaluator)
        prefix = evaluator.names.own(node.alias) + "." if node.alias else frame.prefix
        inner = evaluator.inside(Frame(variables, prefix, frame.depth + 1))
        try:
            for parameter in part.parameters:
                if parameter.name not in variables and parameter.default is not None:
                    variables[parameter.name] = inner.argument(parameter.default)
            yield from self._block(part.body, inner)
        except TbnError as error:
            error.trail.append((f"in `{name}`, used here", node.span.place))
            raise

    def _import(self, node: ast.Import, evaluator: Evaluator) -> Iterator[Answer]:
        state, source = evaluator.state, self._importer.source(node)
        key = _key(source)
        if key in (chain := [_key(outer) for outer in self._importing]):
            cycle = [*self._importing[chain.index(key) :], source]
            raise node.span.error("these imports form a cycle: " + " -> ".join(link.name for link in cycle))
        if len(chain) > limits.NESTING:
            raise node.span.error(f"imports are nested past the limit of {limits.NESTING} levels")
        if state.imported.get(key) == source.text:
            return
        self._importing.append(source)
        declared = len(state.monomers)
        try:
            inner = evaluator.inside(Frame())
            for statement in loading.statements(source, "tbn" if source.library else None, self._importer.warn):
                yield from self.run(statement, inner)
        except TbnError as error:
            error.trail.append(("imported here", node.span.place))
            raise
        finally:
            self._importing.pop()
        if evaluator.frame.prefix and len(state.monomers) > declared:
            raise node.span.error(
                "this file declares monomers, and an import cannot give them the prefix of `use … as`",
                "import it at the top to share them, or put them in a `def`",
            )
        state.put(state.imported, key, source.text)


def _refuse_early(node: ast.Loop, evaluator: Evaluator) -> None:
    """A loop that is sure to declare too many monomers is refused before it has run for seconds."""
    declared = sum(isinstance(statement, ast.MonomerDeclaration) for statement in node.body)
    if declared * len(evaluator.range(node.clause.range)) > limits.MONOMER_TYPES and not any(
        isinstance(statement, ast.Remove | ast.Use) for statement in loading.walk(node.body)
    ):
        raise loading.too_many_monomers(node.clause.range.span)


def _key(source: Source) -> str:
    return str(source.path.resolve()) if source.path else ""


def _find_part(name: str, evaluator: Evaluator) -> str | None:
    if part := library_parts().get(name):
        return f"it is in the standard library: add `import {part.module}`"
    return suggest(name, [*evaluator.state.parts, *library_parts()])


def _arguments(node: ast.Use, part: ast.Define, evaluator: Evaluator) -> dict[str, Value]:
    names = [parameter.name for parameter in part.parameters]
    hint = f"it is `{signature(part)}`"
    variables: dict[str, Value] = {}
    for i, argument in enumerate(node.arguments):
        if argument.label is None and i >= len(names):
            raise argument.span.error(f"`{part.name}` has no parameter left for this argument", hint)
        name = argument.label or names[i]
        if name not in names:
            raise argument.span.error(f"`{part.name}` has no parameter `{name}`", suggest(name, names) or hint)
        if name in variables:
            raise argument.span.error(f"`{name}` is given twice", hint)
        variables[name] = evaluator.argument(argument.value)
    for parameter in part.parameters:
        if parameter.name not in variables and parameter.default is None:
            raise node.span.error(f"`{part.name}` needs a value for `{parameter.name}`", hint)
    return variables
