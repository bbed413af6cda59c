"""`gap`: how far the nearest trap is above stable."""

from collections.abc import Iterator

from tbnlang.drawing.captions import Caption, warning
from tbnlang.evaluation.values import Value
from tbnlang.layout.lines import Line, configuration_lines, unfinished
from tbnlang.layout.notation import counted
from tbnlang.layout.objects import Facts, configuration_object
from tbnlang.model import INF
from tbnlang.model.answers import Gap
from tbnlang.model.readings import Reading
from tbnlang.queries.kind import Asked, Function, QueryKind, Question, Run
from tbnlang.queries.topic import FOUR, topic


def _prepare(asked: Asked[Gap]) -> Run[Gap]:
    from tbnlang.solve.stable.gap import gap

    return lambda context: gap(asked.solver(context))


def _value(question: Question) -> Value:
    answer = question.answer(question.ask(GAP))
    return question.keep(INF if answer.gap is None else answer.gap, answer.witness)


def _json(answer: Gap) -> Facts:
    return {"gap": answer.gap, "optimal": answer.complete}, {"witness": configuration_object(answer.witness)}


def _text(answer: Gap, width: int) -> Iterator[Line]:
    if answer.witness is None:
        yield Line(
            "heading", "no gap: every locally stable configuration is stable" if answer.complete else "no gap found yet"
        )
    else:
        yield Line("heading", f"entropy gap {answer.gap}" if answer.complete else f"entropy gap at most {answer.gap}")
        yield Line("plain", f"locally stable, but not stable, with {counted(answer.witness.merges, 'merge')}:")
        yield from configuration_lines(answer.witness, "_1  ", width)
    yield from unfinished(answer, "a smaller gap is not ruled out" if answer.witness else "a gap is not ruled out")


def _caption(answer: Gap) -> Caption:
    if answer.gap is None and answer.complete:
        return Caption("No entropy gap", "every locally stable configuration is stable")
    if answer.gap is None:
        return Caption("Entropy gap unknown", "", warning(answer))
    detail = f"locally stable, and {counted(answer.gap, 'merge')} above stable" if answer.witness else ""
    if answer.complete:
        return Caption(f"Entropy gap {answer.gap:,}", detail)
    return Caption(f"Entropy gap at most {answer.gap:,}", detail, warning(answer, "Not proven to be the least."))


GAP = QueryKind[Gap](
    help=topic("gap, entropy gap", "how far the nearest trap is above stable",
        "gap [with OPTIONS]",
        "The entropy gap is the least distance above stable of a configuration that is locally stable but not "
        "stable. The larger it is, the less the network leaks. In `assert`, `gap` is that number.",
        FOUR, "gap", "assert gap == 1",
    ),
    answer=Gap, prepare=_prepare, text=_text, json=_json, caption=_caption,
    figure=lambda answer: answer.witness, readings=lambda answer: [Reading.of("gap", answer.gap, answer.complete)],
    functions=(Function(("gap",), _value),),
    numbered=lambda answer: (answer.witness,) if answer.witness else None,
)  # fmt: skip
