"""`simulate`: the concentration of each polymer over time."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from tbnlang.drawing import lettering
from tbnlang.drawing.captions import Caption, facts, warning
from tbnlang.layout.lines import Line, unfinished, wrapped
from tbnlang.layout.notation import counted, polymer_text
from tbnlang.layout.objects import Facts, polymer_object, terms_object
from tbnlang.layout.reactions import reaction_terms
from tbnlang.model.simulation import TIME_DIGITS, Curve, Simulation
from tbnlang.model.traces import right_digits, rough_text
from tbnlang.model.units import duration_text
from tbnlang.queries.concentration import TIME_OPTIONS, mixture_of
from tbnlang.queries.kind import POLYMERS_A_PAGE, Asked, QueryKind, Run
from tbnlang.queries.kinetics import course_of, recipe_of, start_of
from tbnlang.queries.timing import REACHES
from tbnlang.queries.topic import topic
from tbnlang.solve.context import Context

_MOST_REACTIONS = 8
_OVERSHOOT = 1.1  # a peak this far above both ends is worth telling


def _prepare(asked: Asked[Simulation]) -> Run[Simulation]:
    request, network = asked.request, asked.network
    if request.subjects:
        with request.subjects[0].locating():
            recipe = recipe_of(asked.contents(request.subjects[0]), network)
    else:
        recipe = start_of(asked.state, network)
    course = course_of(mixture_of(network, asked.options), recipe, request.until, asked.options, asked.warn)
    chosen = bool(request.containing or request.above or request.limit != POLYMERS_A_PAGE)

    def run(context: Context) -> Simulation:
        from tbnlang.solve.kinetics.listing import simulate

        answer = simulate(course, context, request.containing, request.above, asked.request.limit)
        return replace(answer, chosen=chosen, digits=min(asked.options.digits, TIME_DIGITS))

    return run


def _json(answer: Simulation) -> Facts:
    keys, network = ("unit", "temperature", "k_on", "k_swap", "until", "reached", "count", "rest_below"), answer.network
    polymers = (
        polymer_object(curve.polymer, network)
        | {"half_time": curve.half_time, "highest": curve.highest, "concentrations": list(curve.concentrations)}
        for curve in answer.polymers[answer.already_shown :]
    )
    reactions = [
        {"reactants": terms_object(before, network), "products": terms_object(after, network), "amount": amount}
        for before, after, amount in answer.reactions
    ]
    return {key: getattr(answer, key) for key in keys}, {
        "times": list(answer.times),
        "polymers": polymers,
        "reactions": reactions,
    }


def _span(answer: Simulation) -> str:
    if answer.reached < answer.until:
        return duration_text(answer.reached, down=True)
    return duration_text(answer.until, 12)


def _so_far(answer: Simulation) -> str:
    if answer.reached == answer.until:
        return "this is right to its end, but rarer polymers were still being sought"
    return f"this is right up to {_span(answer)}, of {duration_text(answer.until, 12)}"


def _half_time(curve: Curve, most: int) -> str:
    return duration_text(curve.halfway[0], right_digits(*curve.halfway, most)) if curve.halfway else ""


def _cells(texts: Iterable[str]) -> str:
    return " ".join(text.rjust(11) for text in texts)


def _row(curve: Curve, answer: Simulation) -> str:
    digits = answer.digits
    figures = (
        rough_text(curve.start, 0, digits),
        rough_text(curve.end, curve.errors[-1], digits),
        _half_time(curve, digits),
    )
    peak = curve.highest - curve.peak[1] > _OVERSHOOT * max(curve.start, curve.end)
    remark = f"  # up to {rough_text(*curve.peak, digits)} on the way" * peak
    return f"{_cells(figures)}  {polymer_text(curve.polymer, answer.network)}{remark}"


def _text(answer: Simulation, width: int) -> Iterator[Line]:
    if not answer.reached:
        yield Line("heading", "no concentrations yet")
        yield from unfinished(answer, "the simulation did not get past its start")
        return
    unit, shown = answer.unit, answer.shown
    if not answer.already_shown:
        many = counted(len(shown), "polymer" if answer.chosen else "main polymer")
        yield Line("heading", f"{_span(answer)} at {answer.temperature:g} °C, {many}")
    if shown:
        yield Line("note", _cells([f"start ({unit})", f"end ({unit})", "half-time"]))
    yield from (Line("code", _row(curve, answer)) for curve in shown)
    if not answer.already_shown:
        yield from _reactions(answer, width)
        if answer.changing:
            yield Line("note", "the tube is still changing at the end, so a longer run has longer half-times")
    if answer.stopped == "limit":
        yield Line("note", f"more exist: {answer.count:,} listed; `more` continues, and `all` lists them all")
    elif rarer := answer.count - answer.already_shown - len(shown):
        yield Line("note", f"and {counted(rarer, 'rarer polymer')}, which `all` lists")
    if answer.rest_below is not None:
        what = "no polymer changes by more than" if answer.at_rest else "a polymer is missed if it stays under"
        yield Line("note", f"{what} {rough_text(answer.rest_below, 0, 2)} {unit}")
    yield from unfinished(answer, _so_far(answer))


def _reactions(answer: Simulation, width: int) -> Iterator[Line]:
    if answer.reactions:
        yield Line("note", "the change goes mostly through these reactions, by about so much:")
    for before, after, amount in answer.reactions[:_MOST_REACTIONS]:
        label = _cells([f"{rough_text(amount, 0, 2)} {answer.unit}"])
        yield from wrapped(reaction_terms(before, after, answer.network), f"{label}  ", width)
    if (rest := len(answer.reactions) - _MOST_REACTIONS) > 0:
        yield Line("note", f"and {counted(rest, 'more reaction')}, which the JSON has")


def _gist(answer: Simulation) -> str | None:
    made = [curve for curve in answer.shown if curve.end > curve.start and curve.halfway]
    if not made:
        return None
    most = max(made, key=lambda curve: float(f"{curve.end - curve.start:.2g}"))
    amount = f"{rough_text(most.end, most.errors[-1], answer.digits)} {answer.unit}"
    name = polymer_text(most.polymer, answer.network)
    return f"{name} rises to {amount}, half-time {_half_time(most, answer.digits)}"


def _caption(answer: Simulation) -> Caption:
    detail = facts(f"{answer.temperature:g} °C", bool(answer.reached) and _span(answer))
    doubt = answer.cut_off and bool(answer.reached) and lettering.sentence(_so_far(answer).capitalize())
    return Caption("Concentrations over time", detail, warning(answer, doubt))


SIMULATE = QueryKind[Simulation](
    help=topic("simulate, until, after, time, kinetics", "the concentration of each polymer over time",
        "simulate [POLYMERS] until TIME [above C] [containing M] [all | limit N]\n"
        "concentration(POLYMER, after = TIME)",
        "It starts from `start`, which `mix` sets, and follows every merge and split. A time is in seconds, or has "
        "`s`, `min`, `h` or `d`. The options `k_on` and `k_swap` set the rates. `draw` gives the curves, and `reaches` "
        "a time. The model has no geometry, so hairpins and remote toeholds come out wrong.",
        "monomer base = {toe*, m*}; monomer old = {m}; monomer new = {toe, m}", "bond toe = -7",
        "mix {base, old} + new at 10 nM", "simulate until 1 h", "show concentration(old, after = 1 min)",
    ),
    answer=Simulation, prepare=_prepare, text=_text, json=_json, caption=_caption,
    figure=lambda _: None, gist=_gist,
    clauses=("until", "all", "limit", "above", "containing"), subjects="mixtures", amounts="concentrations",
    page=POLYMERS_A_PAGE, options=TIME_OPTIONS, functions=(REACHES,), blank=lambda options: {"unit": options.unit},
)  # fmt: skip
