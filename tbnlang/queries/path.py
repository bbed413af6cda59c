"""`path`: a lowest way from one configuration to another."""

import re
from collections.abc import Iterator
from itertools import pairwise

from tbnlang.drawing.captions import Caption, facts, warning, weighing
from tbnlang.evaluation.values import Value, tidy
from tbnlang.layout.lines import Line, columns, unfinished, weighed_lines, wrapped
from tbnlang.layout.notation import counted, number_text, polymer_text, polymers_text
from tbnlang.layout.objects import Facts, configuration_object, number
from tbnlang.model import INF, Configuration, Polymer, TbnError, forbidden, monomer_totals, reaction
from tbnlang.model.answers import Pathway
from tbnlang.model.readings import Reading
from tbnlang.queries.kind import Asked, Function, QueryKind, Question, Run
from tbnlang.queries.topic import FOUR, topic
from tbnlang.syntax.words import spell

_TERM = re.compile(r'(?:"(?:[^"\\]|\\.)*"|[^ "]|(?<![,+]) )+')  # a line can end after a `,` or a `+`


def _prepare(asked: Asked[Pathway]) -> Run[Pathway]:
    from tbnlang.solve.path import lowest_path

    subjects, where, weights = asked.request.subjects, asked.request.where, asked.weights
    if len(subjects) + (where is not None) != 2:
        raise TbnError("a path has one goal", "write `path A -> B` or `path A -> where CONDITION`")
    start, *goal = ends = [asked.configuration(subject) for subject in subjects]
    for subject, end in zip(subjects, ends, strict=True):
        for polymer, site in forbidden(end, weights):
            raise subject.error(
                f"this configuration is not saturated: `{site}` is unbound in `{polymer_text(polymer, asked.network)}`",
                _spare(end, polymer) or "bind it, or allow broken bonds: `with weight = 2`",
            )
    return lambda context: lowest_path(start, goal[0] if where is None else where, context, weights)


def _spare(end: Configuration, polymer: Polymer) -> str | None:
    """A hint, if this is a free monomer of which other copies are bound."""
    name = polymer.monomers[0][0]
    if polymer.size > 1 or not (bound := monomer_totals(dict(end.bound)).get(name)):
        return None
    count, word = end.network.monomer(name).count, spell(name)
    return f"`{word}` has {count:,} copies, so some are left free; bind them too, or say `count {word} = {bound}`"


def _barrier(question: Question) -> Value:
    answer = question.answer(question.ask(PATH, question.arguments))
    return question.keep(INF if answer.barrier is None else tidy(answer.barrier), answer)


def _json(answer: Pathway) -> Facts:
    short = {"barrier": number(answer.barrier), "lower_bound": number(answer.lower_bound), "optimal": answer.optimal}
    return short, {"energies": map(number, answer.energies), "steps": map(configuration_object, answer.steps)}


def _change(before: Configuration, after: Configuration, label: str, width: int) -> Iterator[Line]:
    gone, made = (sorted(s.items(), key=lambda p: (-p[0].size, p[0].sort_key)) for s in reaction(before, after))
    kind, network = "merge" if after.merges > before.merges else "split", before.network
    sides, label = [f"{polymers_text(gone, network)} ->", polymers_text(made, network)], f"{label}{kind}  "
    if len(label) + columns(" ".join(sides)) <= width:
        yield Line("code", label + " ".join(sides))
        return
    for side, lead in zip(sides, (label, " " * len(label)), strict=True):
        yield from wrapped(_TERM.findall(side), lead, width)


def _text(answer: Pathway, width: int) -> Iterator[Line]:
    weights = answer.weights
    bound = f"the barrier is {number_text(answer.lower_bound)} or more"
    if answer.barrier is None:
        yield Line("heading", "no configuration meets the condition" if answer.optimal else "no path found yet")
        yield from unfinished(answer, bound)
        return
    height, steps = number_text(answer.barrier), counted(len(answer.steps) - 1, "step")
    yield Line(
        "heading", f"barrier {height}, in {steps}" if answer.optimal else f"height {height} in {steps}, unproven"
    )
    energies = answer.energies
    peak, column = max(energies), max(len("energy"), *(len(number_text(energy)) for energy in energies))
    places = max(len("step"), len(str(len(energies) - 1)))
    yield Line("note", f"{'step':>{places}}  {'energy':>{column}}")

    def label(i: int) -> str:
        mark = "peak" if energies[i] == peak > energies[0] else ""
        return f"{i:>{places}}  {number_text(energies[i]):>{column}} {mark:4}  "

    yield from weighed_lines(answer.steps[0], label(0) + "start  ", weights, width)
    for i, (before, after) in enumerate(pairwise(answer.steps), 1):
        yield from _change(before, after, label(i), width)
    if len(answer.steps) > 1:
        yield from weighed_lines(answer.steps[-1], " " * len(label(0)) + "end    ", weights, width)
    yield from unfinished(
        answer, f"{bound}, and at most {height}" if not answer.optimal else "a shorter path may exist"
    )


def _caption(answer: Pathway) -> Caption:
    bound = f"The barrier is at least {answer.lower_bound}."
    if answer.barrier is None:
        return Caption("No path exists") if answer.complete else Caption("No path found", "", warning(answer, bound))
    detail = facts(bool(answer.steps) and counted(len(answer.steps) - 1, "step"), weighing(answer.weights))
    if answer.optimal:
        return Caption(f"Lowest path: barrier {answer.barrier}", detail, warning(answer))
    return Caption(f"A path of height {answer.barrier}", detail, warning(answer, "Not proven to be the lowest.", bound))


PATH = QueryKind[Pathway](
    help=topic("path", "a lowest way from one configuration to another",
        "path A -> B [with OPTIONS]\npath A -> where CONDITION",
        "Each step merges two polymers or splits one. Without a weight, no step may lose a bond. The answer has "
        "the steps and the barrier. Afterwards, `step(2)` is the configuration after two steps.",
        FOUR, "path {top, base} -> {base, p, q}",
    ),
    answer=Pathway, prepare=_prepare, text=_text, json=_json, caption=_caption,
    readings=lambda answer: [Reading.of("barrier", answer.barrier, answer.optimal)],
    figure=lambda answer: answer, clauses=("where",), options=("weight", "bond"), subjects="configurations",
    functions=(Function(("barrier(A, B)", "barrier(A, where CONDITION)"), _barrier),),
)  # fmt: skip
