"""`check`: what holds of one configuration."""

from collections.abc import Iterator

from tbnlang.drawing import lettering
from tbnlang.drawing.captions import Caption, facts, warning, weighing
from tbnlang.evaluation.values import Value, tidy
from tbnlang.layout.lines import Line, level_text, unfinished, weighed_lines
from tbnlang.layout.notation import polymer_text, site_text
from tbnlang.layout.objects import Facts, configuration_object, number
from tbnlang.model import Configuration
from tbnlang.model.answers import Check
from tbnlang.model.readings import Reading
from tbnlang.queries.kind import Asked, Function, QueryKind, Question, Run
from tbnlang.queries.topic import FOUR, topic


def _prepare(asked: Asked[Check]) -> Run[Check]:
    from tbnlang.solve.stable.check import check

    subject = asked.configuration(asked.request.subjects[0])
    return lambda context: check(asked.solver(context), subject)


def _stable(question: Question) -> Value:
    answer = question.answer(question.ask(CHECK, question.arguments))
    return question.keep(bool(answer.stable), answer.better)


def _subject(question: Question) -> Configuration:
    asked = question.ask(CHECK, question.arguments)
    return asked.configuration(asked.request.subjects[0])


def _energy(question: Question) -> Value:
    asked = question.ask(CHECK, question.arguments)
    return question.keep(tidy(asked.configuration(asked.request.subjects[0]).energy(question.weigh(asked))))


def _json(answer: Check) -> Facts:
    checked = answer.configuration
    level = {"merges": checked.merges, "energy": number(checked.energy(answer.weights))}
    return {**level, "saturated": answer.saturated, "locally_stable": answer.locally_stable, "stable": answer.stable}, {
        "unbound": answer.unbound and {"polymer": dict(answer.unbound[0].monomers), "site": str(answer.unbound[1])},
        "split": answer.split and [dict(polymer.monomers) for polymer in answer.split],
        "better": configuration_object(answer.better),
    }


def _text(answer: Check, width: int) -> Iterator[Line]:
    configuration, weights = answer.configuration, answer.weights
    verdicts = {"saturated": answer.saturated, "locally stable": answer.locally_stable, "stable": answer.stable}
    words = [{True: word, False: f"not {word}", None: f"perhaps {word}"}[holds] for word, holds in verdicts.items()]
    yield Line(
        "heading", f"{level_text(configuration.merges, configuration.energy(weights), weights)}: {', '.join(words)}"
    )
    if answer.unbound:
        yield Line(
            "plain",
            f"the site {site_text(answer.unbound[1])} is unbound in {polymer_text(answer.unbound[0], answer.network)}",
        )
    if answer.split:
        whole, first, second = (polymer_text(polymer, answer.network) for polymer in answer.split)
        yield Line("plain", f"{whole} can split into {first} + {second}")
    if answer.better:
        yield Line(
            "plain", f"this is lower, at {level_text(answer.better.merges, answer.better.energy(weights), weights)}:"
        )
        yield from weighed_lines(answer.better, "    ", weights, width)
    yield from unfinished(answer, "not all of it was decided")


def _caption(answer: Check) -> Caption:
    verdicts = {"saturated": answer.saturated, "locally stable": answer.locally_stable, "stable": answer.stable}
    title = ", ".join(word if holds else f"not {word}" for word, holds in verdicts.items() if holds is not None)
    unknown = " or ".join(word for word, holds in verdicts.items() if holds is None)
    unbound = (
        answer.unbound
        and f"{lettering.site(answer.unbound[1])} is unbound in {lettering.polymer(answer.unbound[0], answer.network)}"
    )
    detail = facts(weighing(answer.weights), unbound)
    return Caption(title.capitalize(), detail, warning(answer, bool(unknown) and f"Not known to be {unknown}."))


CHECK = QueryKind[Check](
    help=topic("check", "whether a configuration is saturated and stable",
        "check CONFIGURATION [with OPTIONS]",
        "Where the answer is no, it shows the unbound site, the split or the better configuration.",
        FOUR, "check {base, p}", "check {base, p, q}",
    ),
    answer=Check, prepare=_prepare, text=_text, json=_json, caption=_caption,
    readings=lambda answer: [Reading.of("energy", answer.configuration.energy(answer.weights))],
    figure=lambda answer: answer, options=("weight", "bond"), subjects="configurations",
    functions=(
        Function(("stable(A)",), _stable),
        Function(("saturated(A)",), lambda asked: asked.keep(not _subject(asked).unbound)),
        Function(("energy(A)",), _energy),
    ),
    blank=None,  # its answer is about a configuration, and there is none yet
)  # fmt: skip
