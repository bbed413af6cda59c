"""Runs the points of a sweep in one session. Each starts from the same declarations, and is then taken back."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from tbnlang.evaluation.evaluator import Evaluator
from tbnlang.interpreter import axes, loading
from tbnlang.interpreter.allowance import Exhausted
from tbnlang.interpreter.answering import Answerer
from tbnlang.model import Network, Place, TbnError
from tbnlang.model.answers import Answer, StopReason
from tbnlang.model.studies import Level, Parameter, Point, Sweep, point_text
from tbnlang.solve.context import Context
from tbnlang.syntax import nodes as ast

Body = Callable[[Evaluator], Iterator[Answer]]  # a generator, which runs one point


def run_point(levels: Mapping[str, Level], answers: Iterable[Answer]) -> Point:
    """An error ends the point, and keeps the answers before it."""
    given: list[Answer] = []
    try:
        for answer in answers:
            if answer.stopped == "interrupt":
                raise KeyboardInterrupt
            given.append(answer)
    except TbnError as error:
        return Point(levels, tuple(given), error.with_traceback(None))
    return Point(levels, tuple(given))


def check_inside(statements: Iterable[ast.Statement], instead: str = "put it after the sweep's `end`") -> None:
    """Some statements have no meaning at one point of a sweep."""
    for node in statements:
        if isinstance(node, ast.Write):
            raise node.span.error("in a sweep, every point would write this same file", instead)
        if isinstance(node, ast.Sweep):
            raise node.span.locate(_nested())


def _nested() -> TbnError:
    return TbnError("a sweep cannot be inside another", "give one sweep all the parameters")


def parameters_of(node: ast.Sweep, evaluator: Evaluator) -> list[Parameter]:
    check_inside(loading.walk(node.body))
    found: dict[str, Parameter] = {}
    for axis in node.axes:
        if axis.name in found:
            raise axis.span.error(f"`{axis.name}` is given twice")
        with axis.span.locating():
            found[axis.name] = axes.parameter(axis.name, axes.levels(axis.values, evaluator), node.body)
    return list(found.values())


class Sweeper:
    """One sweep under way. As with `-D`, its parameters are variables of the top level, which parts and imports see."""

    def __init__(self, answerer: Answerer, evaluator: Evaluator, parameters: Sequence[Parameter]) -> None:
        self._answerer, self._evaluator, self._state = answerer, evaluator, evaluator.state
        self._parameters, self._grid = tuple(parameters), axes.grid(parameters)
        self.unread = {parameter.name for parameter in parameters}
        self._warnings: dict[tuple[str, Place | None], list[Mapping[str, Level]]] = {}

    def run(self, body: Body) -> Sweep:
        """Ctrl-C keeps the points that were finished."""
        points: list[Point] = []
        stopped: StopReason | None = None
        if self._answerer.sweeping:
            raise _nested()
        try:
            self._answerer.sweeping, self._answerer.interrupted = True, False
            with self._answerer.watch(context := Context()):
                for levels in self._grid:
                    context.progress.phase = f"point {len(points) + 1:,} of {len(self._grid):,}"
                    self._evaluator.steps.look()
                    points.append(self._point(levels, body))
        except KeyboardInterrupt:
            stopped = "interrupt"
        except Exhausted as error:
            stopped = error.reason
        finally:
            self._answerer.sweeping = False
        for (message, place), where in self._warnings.items():
            more = f", and {len(where) - 1:,} more" * (len(where) > 1)
            self._answerer.warn(message + f" (at {point_text(where[0])}{more})" * (len(where) < len(points)), place)
        answer = Sweep(
            query="sweep", network=Network(()), stopped=stopped, parameters=self._parameters, points=tuple(points)
        )
        self._answerer.recall.drawable = self._state.network, answer
        return answer

    def _point(self, levels: Mapping[str, Level], body: Body) -> Point:
        state, answerer, frame, steps = self._state, self._answerer, self._evaluator.frame, self._evaluator.steps
        mark, taken, defines = state.mark(), steps.taken, set(state.unused_defines) - set(levels)
        own, counters = (
            {k: v for k, v in (t or {}).items() if k not in levels} for t in (frame.variables, frame.loop_variables)
        )
        inner = replace(frame, variables=None if frame.variables is None else own, loop_variables=counters)
        try:
            for name, level in levels.items():
                state.put(state.variables, name, value := axes.value_of(level))
                state.put(state.unused_defines, name, value)
            with answerer.warn.holding() as warnings, answerer.recall.provisional():
                point = run_point(levels, body(self._evaluator.inside(inner)))
            self.unread &= set() if point.error else state.unused_defines.keys()
            defines -= state.unused_defines.keys()
        finally:
            state.rewind(mark)
            steps.taken = taken
        for name in defines:
            state.drop(state.unused_defines, name)
        for warning in dict.fromkeys(warnings):
            self._warnings.setdefault(warning, []).append(levels)
        return point
