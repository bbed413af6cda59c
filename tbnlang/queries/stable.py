"""`stable`, `best`, `saturated within` and `local within`: the lowest configurations, and those near them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import count
from typing import TYPE_CHECKING

from tbnlang.drawing.captions import Caption, facts, warning, weighing
from tbnlang.evaluation.values import Linear, Value, compare, tidy
from tbnlang.layout.lines import Line, level_text, unfinished, weighed_lines
from tbnlang.layout.notation import counted, number_text
from tbnlang.layout.objects import Facts, configuration_object, number
from tbnlang.model import INF, Configuration, TbnError
from tbnlang.model.answers import Configurations
from tbnlang.model.condition import Condition, Number, negate
from tbnlang.model.readings import Reading
from tbnlang.queries.kind import CONFIGURATIONS_A_PAGE, Asked, Function, QueryKind, Question, Run
from tbnlang.queries.reading import PAGING
from tbnlang.queries.topic import FOUR, FUELLED, topic
from tbnlang.runtime.budget import Budget
from tbnlang.solve.context import Context

if TYPE_CHECKING:
    from tbnlang.solve.stable import Listing, Solver

_PRINTED_AT_ONCE = 300_000  # polymers and monomers in a listing: about half a second of printing
_FREE_IN_TEXT = 100  # monomers that are looked at for the one line that text gives them
_SECONDS_TO_PRINT_AN_ENTRY = 1.5e-6


def _listing(asked: Asked[Configurations], search: Callable[[Listing], Configurations]) -> Run[Configurations]:
    from tbnlang.solve.stable import Listing, with_pairings

    def run(context: Context) -> Configurations:
        request, keyword = asked.request, asked.kind.keyword
        condition = True if request.where is None else request.where

        def listed(solver: Solver, condition: Condition) -> Configurations:
            on_found = _time_to_print(context.budget, asked.occasion.as_json)
            return search(Listing(solver, keyword, condition, request.limit, request.count_only, on_found))

        solver = asked.solver(context)
        return (
            with_pairings(solver, condition, request.pairings, listed)
            if request.pairings
            else listed(solver, condition)
        )

    return run


def _time_to_print(budget: Budget, as_json: bool) -> Callable[[Configuration], None]:
    """A long listing takes its printing off the time-out, so that the printing ends in time too."""
    found = count(1)

    def reserve(configuration: Configuration) -> None:
        free = len(configuration.network.monomers)
        entries = len(configuration.bound) + (free if as_json else min(free, _FREE_IN_TEXT))
        if entries * next(found) > _PRINTED_AT_ONCE:
            budget.deadline -= entries * _SECONDS_TO_PRINT_AN_ENTRY

    return reserve


def _within(asked: Asked[Configurations], local: bool = False) -> Run[Configurations]:
    if (within := asked.request.within) is None:
        raise TbnError(f"`{asked.kind.keyword}` needs a distance", f"for example: `{asked.kind.keyword} within 1`")
    return _listing(asked, lambda listing: listing.within(None if within == INF else int(within), local))


def _best(question: Question, condition: Condition, beyond_stable: bool) -> Listing:
    from tbnlang.solve.stable import Listing

    question.weigh(asked := question.ask(STABLE))
    solver = asked.solver(question.context)
    solver = replace(solver, method="auto") if beyond_stable and solver.method == "basis" else solver
    return Listing(solver, "best", condition, 1, False)


def _example(question: Question, condition: Condition) -> Configuration | None:
    return _best(question, condition, False).example(beyond_stable=False)


def _condition(question: Question) -> Condition:
    return question.evaluator.condition(question.arguments[0].value)


def always(question: Question, condition: Condition) -> Value:
    counterexample = _example(question, negate(condition))
    return question.keep(counterexample is None, counterexample)


def common_value(question: Question, measured: Linear) -> Value:
    """The one value that it has in all stable configurations. Under a weight, these can differ in their merges."""
    weights = question.ask(STABLE).weights

    def of(configuration: Configuration) -> Number:
        terms = (n * measure.of(configuration, weights) for measure, n in measured.terms.items())
        return tidy(sum(terms, measured.constant))

    first = _example(question, True)
    assert first is not None
    if not weights.rigid and (other := _example(question, compare("!=", measured, of(first)))) is not None:
        low, high = map(number_text, sorted((of(first), of(other))))
        raise TbnError(f"this is {low} in one stable configuration, and {high} in another", "`stable` lists them")
    return question.keep(of(first))


def _possibly(question: Question) -> Value:
    """Where none meets the condition, any stable configuration shows what holds instead."""
    found = _example(question, _condition(question))
    return question.keep(found is not None, found or _example(question, True))


def _distance(question: Question) -> Value:
    listing = _best(question, _condition(question), True)
    if (nearest := listing.example(beyond_stable=True)) is None:
        return question.keep(INF)
    return question.keep(tidy(listing.distance_of(nearest)), nearest)


def _numbered(answer: Configurations) -> tuple[Configuration, ...] | None:
    return None if not answer.listed else (answer.nearest,) if answer.nearest else answer.configurations


def _continued(before: Configurations, longer: Configurations) -> Configurations:
    listed = tuple(dict.fromkeys(before.configurations + longer.configurations))  # `_1` stays what it was
    return replace(longer, configurations=listed, count=len(listed))


def _json(answer: Configurations) -> Facts:
    level = {"merges": answer.merges, "energy": number(answer.energy), "distance": number(answer.distance)}
    bound = answer.energy if answer.optimal else answer.lower_bound
    return {**level, "count": answer.count, "optimal": answer.optimal, "lower_bound": number(bound)}, {
        "configurations": map(configuration_object, answer.configurations[answer.already_shown :]),
        **({"nearest": configuration_object(answer.nearest)} if answer.nearest else {}),
    }


def _title(answer: Configurations) -> str:
    weights = answer.weights
    if answer.merges is None or answer.energy is None:
        kinds = {"stable": "stable ", "saturated": "saturated ", "local": "locally stable "}
        kind = kinds.get(answer.query, "") if weights.rigid or answer.query == "stable" else ""
        near = "" if answer.within is None else f" within {answer.within} of stable"
        return f"no {kind}configuration{near} meets the condition" if answer.optimal else "no configuration found yet"
    level = level_text(answer.merges, answer.energy, weights)
    if not answer.optimal:
        return f"{level} so far, not proven the least"
    noun = {"stable": "stable ", "local": "locally stable ", "saturated": "saturated " * (weights.rigid)}
    many = counted(answer.count, noun.get(answer.query, "") + "configuration", more=not answer.complete)
    if answer.query in ("saturated", "local"):
        return f"{many}{'' if answer.within is None else f' within {answer.within} of stable'}, from {level} up"
    above = (
        f" ({number_text(answer.distance)} above stable)" if answer.distance else " (stable)" * (answer.query == "best")
    )
    meeting = f" that meet{'s' * (answer.count == 1 and answer.complete)} the condition" if answer.conditional else ""
    return f"{level}{above}, {many}{meeting}"


def _text(answer: Configurations, width: int) -> Iterator[Line]:
    weights = answer.weights
    if not answer.already_shown:
        yield Line("heading", _title(answer))
    if answer.nearest is not None and answer.distance is not None:
        yield Line("plain", f"the nearest that does is {number_text(answer.distance)} above stable:")
        yield from weighed_lines(answer.nearest, "_1  ", weights, width)
    elif answer.query == "stable" and answer.merges is None and answer.complete:
        yield Line("plain", f"nor does any other {'saturated ' * (weights.rigid)}configuration")
    first, listed = answer.already_shown, answer.configurations
    last = min(len(listed), first + CONFIGURATIONS_A_PAGE) if answer.stopped == "interrupt" else len(listed)
    level = None
    for i in range(first, last):
        if answer.query in ("saturated", "local") and level != listed[i].energy(weights):
            level = listed[i].energy(weights)
            distance = level - (answer.stable_energy or 0)
            above = f"{number_text(distance)} above stable" if distance else "stable"
            yield Line("note", f"# {level_text(listed[i].merges, level, weights)}, {above}")
        yield from weighed_lines(listed[i], f"_{i + 1}".ljust(len(str(last)) + 3), weights, width)
    if last < len(listed):
        yield Line("note", f"# and {len(listed) - last:,} more, up to _{len(listed)}")
    if answer.stopped == "limit":
        yield Line("note", "more exist: `more` continues; with `all` the query lists them all, with `count` it counts")
    if not answer.optimal:
        least = "merges" if weights.rigid else "energy"
        bound = f"the least {least} is {number_text(answer.lower_bound)} or more" if answer.lower_bound else ""
        yield from unfinished(answer, bound or "no bound is proven yet")
    elif answer.merges is None:
        yield from unfinished(answer, "the nearest one that does is not known")
    else:
        yield from unfinished(answer, "there may be more configurations")


def _caption(answer: Configurations) -> Caption:
    weights = answer.weights
    kind = {"local": "locally stable"}.get(answer.query, answer.query)
    proven = answer.optimal or answer.within is not None or not answer.count
    noun = f"{kind} configuration" if proven else "configuration"
    if answer.count:
        title = counted(answer.count, noun) + ("" if answer.complete else " found")
    else:
        title = f"No {noun}" + ("" if answer.complete else " found")
    if answer.within is not None:
        title += f" within {answer.within:,} of stable"
    nearest = "" if answer.count else "the nearest is "
    detail = facts(
        answer.conditional and "under a condition",
        bool(answer.count) and answer.within is None and answer.merges is not None and counted(answer.merges, "merge"),
        bool(answer.count) and not weights.rigid and answer.energy is not None and f"energy {answer.energy}",
        weighing(weights),
        bool(answer.distance) and f"{nearest}{answer.distance} above stable",
        answer.stopped == "limit" and "more exist past the limit",
        not answer.listed and "counted, not listed",
    )
    bound = not answer.optimal and answer.lower_bound is not None and f"No energy is below {answer.lower_bound}."
    doubt = (
        "Not proven to be the lowest." if not proven else answer.cut_off and answer.count > 0 and "There may be more."
    )
    return Caption(title, detail, warning(answer, doubt, answer.cut_off and bound))


def _readings(answer: Configurations) -> Iterator[Reading]:
    yield Reading.of(f"{answer.query}: {'merges' if answer.weights.rigid else 'energy'}", answer.energy, answer.optimal)
    yield Reading.of(f"{answer.query}: configurations", answer.count, answer.complete)


# fmt: off
STABLE = QueryKind[Configurations](
    help=topic("stable, stability", "the saturated configurations with the fewest merges",
        "stable [all | count | limit N] [where CONDITION] [with OPTIONS]",
        "A stable configuration makes every bond that it can, and among those that do, has the most separate "
        "polymers. These are what the network settles into. The answer numbers them `_1`, `_2` and so on. "
        "In `assert`, `stable(A)` says whether A is one.",
        FOUR, "stable",
    ),
    answer=Configurations, prepare=lambda asked: _listing(asked, lambda listing: listing.stable()),
    text=_text, json=_json, caption=_caption, figure=lambda answer: answer, readings=_readings,
    clauses=(*PAGING, "where"), options=("weight", "bond"), page=CONFIGURATIONS_A_PAGE,
    numbered=_numbered, continued=_continued, examples=lambda answer: answer.configurations * answer.optimal,
    functions=(
        Function(("always(CONDITION)",), lambda question: always(question, _condition(question)), topic(
            "always, possibly", "whether all, or some, stable configurations qualify",
            "always(CONDITION)\npossibly(CONDITION)",
            "They go in `assert` and `show`, and work where there are far too many configurations to list.",
            FUELLED, "assert always(not free(base))", "assert possibly(together(base, y))",
        )),
        Function(("possibly(CONDITION)",), _possibly),
        Function(("distance(CONDITION)",), _distance, topic("distance", "how far above stable a condition is first met",
            "distance(CONDITION)",
            "It goes in `assert` and `show`. It is `inf` if no configuration meets the condition.",
            FOUR, "assert distance(free(top)) == 1",
        )),
    ),
)
BEST = replace(
    STABLE, functions=(), prepare=lambda asked: _listing(asked, lambda listing: listing.best()),
    help=topic("best", "the lowest configurations that meet a condition",
        "best where CONDITION [all | count | limit N] [with OPTIONS]",
        "They need not be stable: the answer says how far above stable they are. Use it to find the nearest leak.",
        FOUR, "best where free(top)",
    ),
)
SATURATED = replace(
    BEST, prepare=_within, clauses=(*PAGING, "where", "within"), options=(),
    help=topic("saturated, saturation, within", "with every possible bond made",
        "saturated within K [all | count | limit N] [where CONDITION]",
        "A configuration is saturated when no limiting site is left unbound, so that it has as many bonds as there "
        "can be. The query lists those that are at most K merges above stable. In `assert`, `saturated(A)` says "
        "whether A is saturated.",
        FOUR, "saturated within 1",
    ),
)
LOCAL = replace(
    SATURATED, prepare=partial(_within, local=True),
    help=topic("local, locally stable", "saturated, with no polymer that can split",
        "local within K [all | count | limit N] [where CONDITION]",
        "A saturated configuration is locally stable when no polymer can fall apart without breaking a bond. The "
        "query lists those that are at most K merges above stable.",
        FOUR, "local within 1",
    ),
)
