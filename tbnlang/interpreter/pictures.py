"""`draw`: finds what is to be drawn, and writes it."""

from tbnlang.drawing.paper import Sheet
from tbnlang.drawing.pathway import Excerpt
from tbnlang.evaluation.evaluator import Evaluator
from tbnlang.evaluation.options import Options
from tbnlang.evaluation.values import Polymers, Value, describe
from tbnlang.interpreter import files, showing
from tbnlang.interpreter.recall import Recall
from tbnlang.model import TbnError
from tbnlang.model.answers import Answer, Written
from tbnlang.model.studies import Sweep
from tbnlang.queries.table import QUERIES
from tbnlang.render import picture
from tbnlang.syntax import nodes as ast
from tbnlang.syntax.words import PROFILE

_SUBJECTS = f"`draw` takes a configuration, a monomer, `step(2)` or `{PROFILE}`"


def draw(node: ast.Write, evaluator: Evaluator, last: Answer | None, options: Options, recall: Recall) -> Written:
    path, ending = files.target(node.file, "draw", files.PICTURES)
    if not (network := evaluator.state.network).monomers and not (isinstance(last, Sweep) and node.subject is None):
        raise TbnError("there is nothing to draw yet", "declare some monomers, as in `monomer m = {a, b*}`")
    subject: picture.Subject = last or network
    if node.subject is not None:
        with node.subject.span.locating():
            subject = _subject(node.subject, evaluator, options, recall)
    if (axis := options.axis) != "auto" and not picture.has_time(subject):
        for option in node.options:
            if option.name == "axis":
                raise option.span.error("this picture has no axis of time", "`axis` is for the curves of `simulate`")
    content: str | bytes
    if ending == ".html":
        for option in node.options:
            if option.name in ("width", "captions"):
                raise option.span.error(f"a page does not take `{option.name}`", "it is for .svg, .pdf and .png")
        content, notes = picture.html(subject, axis=axis), list[str]()
    else:
        sheet = Sheet(None if options.width is None else float(options.width))
        content, notes = sheet.file(picture.still(subject, sheet.room, options.captions, axis), ending)
    written = files.write(node.file, {path: content})
    return Written(query="draw", network=network, files=written, note="; ".join(notes) or None)


def _subject(node: ast.Expression, evaluator: Evaluator, options: Options, recall: Recall) -> picture.Subject:
    if isinstance(node, ast.Call) and node.function.lower() == "step":
        evaluator.value(node)
        return Excerpt(recall.path(), evaluator.whole(node.arguments[0].value, "a step"))
    if isinstance(node, ast.Name) and not node.tail and not any(evaluator.state.named(node.head)):
        if node.head.lower() == PROFILE:
            return Excerpt(recall.path(), None)
        if node.head.lower() in QUERIES:
            raise TbnError(f"`{node.head}` is a query", 'ask it first; then `draw "FILE"` draws its answer')
    shown = showing.show(node, evaluator, options, _polymers_only)
    if shown.subject is None:
        raise TbnError("this has no picture", _SUBJECTS)
    return shown


def _polymers_only(_: Evaluator, node: ast.Expression, value: Value) -> Value:
    if not isinstance(value, Polymers):
        raise node.span.error(f"this is {describe(value)}, which has no picture", _SUBJECTS)
    return value
