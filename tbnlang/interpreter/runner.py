"""Runs statements: loops, branches, parts and imports here, and the rest by handing them on."""

from collections.abc import Callable, Generator, Iterator
from functools import partial

from tbnlang.evaluation.evaluator import Evaluator
from tbnlang.evaluation.state import Frame
from tbnlang.evaluation.steps import PER_USE
from tbnlang.evaluation.values import Value
from tbnlang.formats.readers import POLYMER_LIST
from tbnlang.interpreter import loading, sweeping
from tbnlang.interpreter.answering import Answerer
from tbnlang.interpreter.declarations import Declarations
from tbnlang.interpreter.forecast import forecast
from tbnlang.interpreter.importing import Importer
from tbnlang.interpreter.library import library_parts, signature
from tbnlang.model import TbnError, limits, suggest
from tbnlang.model.answers import Answer
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.source import Source, Span

Inner = tuple[ast.Statement, Evaluator]
Work = Generator[Answer | Inner, None, None]


class Runner:
    """One for each input."""

    def __init__(
        self,
        source: Source,
        declarations: Declarations,
        importer: Importer,
        answer: Callable[[ast.Request, Evaluator, bool], Iterator[Answer]],
        answering: bool,
        answerer: Answerer,
    ) -> None:
        """Unless `answering`, it takes only declarations, as it does in any import. `answer` is told which."""
        self._declarations, self._importer, self._answer = declarations, importer, answer
        self._importing, self._answering, self._answerer = [source], answering, answerer

    def run(self, node: ast.Statement, evaluator: Evaluator) -> Generator[Answer, None, None]:
        self._begin(node, evaluator)
        return self._drive(self._work(node, evaluator))

    def _drive(self, work: Work) -> Generator[Answer, None, None]:
        """The open blocks are kept in a list. Parts and blocks nested to their limits would overflow the stack."""
        blocks, failure = [work], None
        try:
            while blocks:
                try:
                    item = blocks[-1].throw(failure) if failure else next(blocks[-1], None)
                except TbnError as error:
                    blocks.pop()
                    failure = error.with_traceback(None)
                    continue
                if item is None:
                    blocks.pop()
                elif isinstance(item, Answer):
                    yield item
                else:
                    blocks.append(self._work(*item))
        finally:
            while blocks:
                blocks.pop().close()
        if failure:
            raise failure

    def declare(self, node: ast.Statement, evaluator: Evaluator) -> None:
        """As `run`, for a statement that has no answers."""
        if isinstance(node, ast.Declaration):
            self._begin(node, evaluator)
            self._declarations.run(node, evaluator, True)
        else:
            next(self.run(node, evaluator), None)

    def _begin(self, node: ast.Statement, evaluator: Evaluator) -> None:
        evaluator.steps.begin(partial(forecast, node, evaluator.state, self._answering))

    def _block(self, block: ast.Block, evaluator: Evaluator) -> Work:
        for node in block:
            if isinstance(node, ast.Declaration):  # it opens no block, so it needs no place in the list
                self._declarations.run(node, evaluator, False)
            else:
                yield node, evaluator

    def _work(self, node: ast.Statement, evaluator: Evaluator) -> Work:
        """The statement's answers, and the statements inside it, each of which is run before it goes on."""
        try:
            evaluator.steps.tick()
            if (seen := self._answering and len(self._importing) == 1) and self._answerer.sweeping:
                sweeping.check_inside([node])
            if isinstance(node, ast.Request):
                yield from self._answer(node, evaluator, seen)
            elif isinstance(node, ast.Sweep):
                yield from [self._sweep(node, evaluator)] if seen else []
            elif isinstance(node, ast.Loop):
                for _ in evaluator.bindings([node.clause]):
                    yield from self._block(node.body, evaluator)
            elif isinstance(node, ast.Branch):
                yield from self._block(node.then if evaluator.decided(node.condition) else node.otherwise, evaluator)
            elif isinstance(node, ast.Use):
                yield from self._use(node, evaluator)
            elif isinstance(node, ast.Import):
                yield from self._import(node, evaluator)
            else:
                self._declarations.run(node, evaluator, False)
        except TbnError as error:
            raise node.span.locate(error) from None

    def _sweep(self, node: ast.Sweep, evaluator: Evaluator) -> Answer:
        def body(inner: Evaluator) -> Iterator[Answer]:
            with self._declarations.provisional():
                for answer in self._drive(self._block(node.body, inner)):
                    if self._answerer.interrupted:
                        raise KeyboardInterrupt
                    yield answer

        sweeper = sweeping.Sweeper(self._answerer, evaluator, sweeping.parameters_of(node, evaluator))
        if (answer := sweeper.run(body)).complete:
            for axis in (axis for axis in node.axes if axis.name in sweeper.unread):
                advice = "what is declared before a sweep keeps its value, so declare it again inside"
                self._answerer.warn(f"`{axis.name}` changed nothing: {advice}", axis.span.place)
        return answer

    def _use(self, node: ast.Use, evaluator: Evaluator) -> Work:
        name, frame = node.part.head, evaluator.frame
        if (part := evaluator.state.parts.get(name)) is None:
            raise node.part.span.error(f"there is no part `{name}`", _find_part(name, evaluator))
        if frame.depth >= limits.NESTING:
            raise node.span.error(
                f"parts are used inside one another past the limit of {limits.NESTING} levels",
                f"the recursion in `{name}` needs an `if` that ends it",
            )
        evaluator.steps.take(PER_USE, node.span)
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

    def _import(self, node: ast.Import, evaluator: Evaluator) -> Work:
        state, source = evaluator.state, self._importer.source(node)
        if source.ending == POLYMER_LIST:
            yield ast.PolymerList(Span(source, 0, 0), node.alias or ast.Name(node.span, "listed")), evaluator
            return
        if node.alias:
            raise node.alias.span.error(f"`as` names the polymers of a `{POLYMER_LIST}` file, and this is none")
        key = source.identity
        if key in (chain := [outer.identity for outer in self._importing]):
            cycle = [*self._importing[chain.index(key) :], source]
            raise node.span.error("these imports form a cycle: " + " -> ".join(link.name for link in cycle))
        if len(chain) > limits.NESTING:
            raise node.span.error(f"imports are nested past the limit of {limits.NESTING} levels")
        if state.imported.get(key) == source.text:
            return
        self._importing.append(source)
        declared = len(state.monomers)
        try:
            format, warn = "tbn" if source.library else None, self._importer.warn
            inner = evaluator.inside(Frame())
            for statement in loading.statements(source, format, warn, lambda _: evaluator.steps.tick()):
                evaluator.steps.foresee(partial(forecast, statement, state, answering=False))
                yield from self._block((statement,), inner)
        except TbnError as error:
            error.trail.append(("imported here", node.span.place))
            raise
        finally:
            self._importing.pop()
            evaluator.steps.foresee(None)
        if evaluator.frame.prefix and len(state.monomers) > declared:
            raise node.span.error(
                "this file declares monomers, and an import cannot give them the prefix of `use … as`",
                "import it at the top to share them, or put them in a `def`",
            )
        state.put(state.imported, key, source.text)


def _find_part(name: str, evaluator: Evaluator) -> str | None:
    if part := library_parts().get(name):
        return f"it is in the standard library: add `import {part.module}`"
    return suggest(name, [*evaluator.state.parts, *library_parts()])


def _form(part: ast.Define) -> str:
    return f"it is `{signature(part)}`"


def _arguments(node: ast.Use, part: ast.Define, evaluator: Evaluator) -> dict[str, Value]:
    names = [parameter.name for parameter in part.parameters]
    variables: dict[str, Value] = {}
    for i, argument in enumerate(node.arguments):
        if argument.label is None and i >= len(names):
            raise argument.span.error(f"`{part.name}` has no parameter left for this argument", _form(part))
        name = argument.label or names[i]
        if name not in names:
            raise argument.span.error(f"`{part.name}` has no parameter `{name}`", suggest(name, names) or _form(part))
        if name in variables:
            raise argument.span.error(f"`{name}` is given twice", _form(part))
        variables[name] = evaluator.argument(argument.value)
    for parameter in part.parameters:
        if parameter.name not in variables and parameter.default is None:
            raise node.span.error(f"`{part.name}` needs a value for `{parameter.name}`", _form(part))
    return variables
