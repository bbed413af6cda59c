"""`leak`: what the intended polymers can turn into, and how fast each of those fades with dilution."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import TYPE_CHECKING

from tbnlang.drawing import lettering
from tbnlang.drawing.captions import Caption, facts, warning
from tbnlang.evaluation.options import Options
from tbnlang.evaluation.values import Value, tidy
from tbnlang.layout.lines import Line, unfinished, wrapped
from tbnlang.layout.notation import counted, polymer_text
from tbnlang.layout.objects import Facts, Object, number, polymer_object, terms_object
from tbnlang.layout.reactions import by_reaction, reaction_terms
from tbnlang.model import INF, Polymer
from tbnlang.model.answers import Leak, Leaks
from tbnlang.model.energy import water
from tbnlang.model.readings import Reading
from tbnlang.model.traces import WIDE, Trace
from tbnlang.model.units import MOLAR, concentration_text
from tbnlang.queries.equilibrium import EQUILIBRIUM
from tbnlang.queries.found import UNBREAKABLE, found_lines, found_object, how_many_found, with_findings
from tbnlang.queries.kind import POLYMERS_A_PAGE, Asked, Function, QueryKind, Question, Run
from tbnlang.queries.reading import PAGING
from tbnlang.queries.strengths import bonds_in, sites_text
from tbnlang.queries.topic import FOUR, topic
from tbnlang.runtime.budget import Stopped
from tbnlang.solve.context import Context
from tbnlang.solve.system import UNCAPPED, Caps
from tbnlang.syntax.words import spell

if TYPE_CHECKING:
    from tbnlang.solve.leak import Exponents, Face

_NAMED_IN_A_HEADING = 60  # characters of intended polymers
_IN_A_FLOAT = 300  # decades


def _face(asked: Asked[Leaks]) -> Face:
    from tbnlang.solve.leak import Face

    (subject,) = asked.request.subjects
    if not (polymers := asked.contents(subject)):
        raise subject.error("`leak` needs at least one intended polymer", "as in `leak {G, H} + {V}`")
    with subject.locating():
        face = Face.of(asked.network, polymers, bonds_in(asked.network, asked.options))
    left_free = polymers.keys() - subject.polymers.copies.keys()
    for polymer in face.intended:
        for site in face.unbound(polymer):
            text = polymer_text(polymer, face.network)
            raise subject.error(
                f"`{text}` is not a basis polymer: its limiting site `{site}` is unbound",
                "a monomer that is left free is intended too; bind it, or give it a count of 0"
                if polymer in left_free
                else f"bind that site, or give it a `bond`, which makes it a toehold: `bond {spell(site.name)} = -8`",
            )
    if bare := [polymer for polymer in face.intended if polymer in left_free and face.network.unbound(polymer)]:
        text = polymer_text(bare[0], face.network)
        asked.warn(f"`{text}` is left free, so it is intended too, and its unbound sites are taken for toeholds")
    if face.toeholds:
        asked.note(f"the exponents leave out the toeholds, which start unbound: {sites_text(face.toeholds)}")
    return face


def _exponents(face: Face, asked: Asked[Leaks], around: Polymer | None, context: Context) -> Exponents:
    """Once the intended polymers are known to be in the basis, and in balance."""
    from tbnlang.solve.leak import Exponents, Unbalanced, sides

    (subject,) = asked.request.subjects
    for polymer in face.intended:
        if halves := face.halves(polymer, context):
            whole, first, second = (polymer_text(each, face.network) for each in (polymer, *halves))
            raise subject.error(
                f"`{whole}` is not a basis polymer: it can split into `{first} + {second}`",
                "no bond but a toehold holds them together; list them apart" if face.toeholds else "list them apart",
            )
    try:
        exponents = Exponents(face, asked.occasion.bases, asked.options.engine, context)
    except Unbalanced as unbalanced:
        fewer, more = sorted(sides(face, unbalanced.change), key=lambda side: sum(n for _, n in side))
        raise subject.error(
            f"the intended polymers are not in balance: {' '.join(reaction_terms(fewer, more, face.network))}",
            "dilution drives this reaction, as it makes more polymers than it takes; leave out one on its left",
        ) from None
    if around is None or (part := face.around(around)) is face:
        return exponents
    return Exponents(part, asked.occasion.bases, asked.options.engine, context)


def _prepare(asked: Asked[Leaks]) -> Run[Leaks]:
    from tbnlang.solve.leak import Sought, list_leaks

    face, options, containing, excluded = _face(asked), asked.options, asked.request.containing, asked.excluded()
    bonded = bool(bonds_in(asked.network, options))
    if bonded and not asked.occasion.seen:
        asked.warn(f"{UNBREAKABLE}; `leak` on its own shows what that holds, and `concentration` tests it")
    estimated = asked.occasion.seen and not bonded and options.copy
    if estimated and (options.penalty_g or options.penalty_h):
        asked.warn("the estimates ignore `penalty_g` and `penalty_h`; `equilibrium` counts them")
    if estimated and (options.pairings or options.energies == "dna"):
        asked.warn("the estimates ignore `energies` and `pairings`; `equilibrium` counts them")

    def run(context: Context) -> Leaks:
        sought = Sought(
            containing,
            excluded,
            Caps(options.max_size, options.max_types),
            asked.request.limit,
            asked.request.count_only,
        )
        try:
            answer = list_leaks(_exponents(face, asked, containing, context), sought, context)
        except Stopped as stop:
            answer = Leaks(query="leak", network=face.network, stopped=stop.reason)
        estimate = _estimator(options)
        answer = replace(
            answer,
            network=face.network,
            polymers=tuple(replace(leak, estimate=estimate(leak.exponent)) for leak in answer.polymers),
            intended=face.intended,
            toeholds=face.toeholds,
            filtered=bool(containing or excluded) or sought.caps != UNCAPPED,
            copy=options.copy,
            unit=options.unit,
            bonded=bonded,
        )
        return with_findings(answer, asked, face, sought, context) if bonded and asked.occasion.seen else answer

    return run


def _estimator(options: Options) -> Callable[[Fraction], float | None]:
    if options.copy is None:
        return lambda _: None
    solvent = Decimal(water(float(options.temperature)))
    fraction = WIDE.divide(WIDE.divide(*options.copy.as_integer_ratio()), solvent)
    scale = WIDE.multiply(solvent, int(1 / MOLAR[options.unit]))
    return cache(lambda exponent: _amount(WIDE.multiply(scale, _power(fraction, exponent))))


def _power(base: Decimal, exponent: Fraction) -> Decimal:
    return WIDE.power(base, WIDE.divide(exponent.numerator, exponent.denominator))


def _amount(value: Decimal) -> float:
    rounded = Decimal(f"{value:.12g}")
    return float(rounded) if abs(rounded.adjusted()) < _IN_A_FLOAT else Trace(rounded)


def _exponent(question: Question) -> Value:
    from tbnlang.solve.leak import exponent_of

    asked, node, context = question.ask(LEAK, question.arguments[:1]), question.arguments[1].value, question.context
    face, polymer = _face(asked), question.evaluator.polymer([node], named_first=True)
    if not polymer.monomers:
        raise node.span.error("`leak` takes a polymer after the intended ones", "as in `leak(start, {out})`")
    if (key := (face.intended, face.around(polymer).intended)) not in question.memo:
        question.memo[key] = _exponents(face, asked, polymer, context)
    text = polymer_text(polymer, face.network)
    if not face.holds(polymer):
        if face.has_monomers(polymer):
            for site in face.unbound(polymer)[:1]:
                question.notes.append(f"`{text}` leaves the limiting site `{site}` unbound, so `leak` never makes it")
        return question.keep(INF)
    if face.halves(polymer, context):
        question.notes.append(f"`{text}` can split, so it is no basis polymer; this is the sum of its parts' exponents")
    return question.keep(tidy(exponent_of(question.memo[key], polymer, context)))


def _json(answer: Leaks) -> Facts:
    network = answer.network

    def entry(leak: Leak) -> Object:
        reaction = {
            "reactants": terms_object(leak.reactants, network),
            "products": terms_object(leak.products, network),
        }
        exponent = {"exponent": number(leak.exponent), "fraction": str(leak.exponent), "fades": leak.exponent > 1}
        return polymer_object(leak.polymer, network) | exponent | {"estimate": leak.estimate, "reaction": reaction}

    short = {"count": answer.count, "total": answer.total, "unit": answer.unit, "toeholds": list(answer.toeholds)}
    first, findings = answer.already_shown, answer.findings
    found = findings and (found_object(each, network) for each in findings.found[first:])
    long = {"found": found, "found_above": findings and findings.rest_below}
    return short, long | {"polymers": map(entry, answer.polymers[first:])}


def _how_many(answer: Leaks) -> str:
    noun = "matching leak" if answer.filtered else "leak"
    if answer.total is not None:
        return counted(answer.total, noun) if answer.total else f"no {noun}"
    return f"the {counted(answer.count, f'worst {noun}')}" if answer.count else f"no {noun} found yet"


def _source(answer: Leaks, text: Callable[[Polymer], str]) -> str:
    named = " + ".join(map(text, answer.intended[:_NAMED_IN_A_HEADING]))
    return named if 0 < len(named) <= _NAMED_IN_A_HEADING else counted(len(answer.intended), "intended polymer")


def _headings(answer: Leaks, text: Callable[[Polymer], str]) -> list[str]:
    """That of what is found, if that is known, and that of the exponents."""
    source = f" from {_source(answer, text)}" * bool(answer.intended)
    if answer.findings is None:
        return [_how_many(answer) + source + " if no bond could break" * answer.bonded]
    none = "nothing would be made" if answer.total == 0 else "no exponent is known yet"
    exponents = _how_many(answer) if answer.total or answer.count else none
    return [f"{how_many_found(answer, answer.findings)},{source}", f"if no bond could break: {exponents}"]


def _text(answer: Leaks, width: int) -> Iterator[Line]:
    network, leaks = answer.network, answer.polymers[answer.already_shown :]
    headings = _headings(answer, lambda polymer: polymer_text(polymer, network))
    if answer.findings is not None:
        yield from [Line("heading", headings[0])] * (not answer.already_shown)
        yield from found_lines(answer, answer.findings, width)
    if not answer.already_shown:
        yield Line("heading", headings[-1] + ", worst first" * (len(leaks) > 1 and answer.total is not None))
    estimated = answer.copy is not None and not answer.bonded
    column = max([len("exponent"), *(len(str(leak.exponent)) for leak in leaks)])

    def figures(exponent: object, estimate: str) -> str:
        return f"{exponent!s:>{column}}  " + f"{estimate:>12}  " * estimated

    if leaks:
        yield Line("note", figures("exponent", f"estimate, {answer.unit}") + "polymer")
    for group in by_reaction(leaks):
        for leak in group:
            row = figures(
                leak.exponent, "" if leak.estimate is None else f"~{lettering.real(leak.estimate)}"
            ) + polymer_text(leak.polymer, network)
            yield Line("code", row) if leak.exponent > 1 else Line("warning", f"{row}  (does not fade with dilution)")
        terms = reaction_terms(group[0].reactants, group[0].products, network, {leak.polymer for leak in group})
        yield from wrapped(terms, " " * len(figures("", "")) + "made by  ", width, "note")
    if fading := next((leak.exponent for leak in leaks if leak.exponent > 1 and not answer.bonded), None):
        fall = lettering.real(_amount(_power(Decimal(10), fading)))
        yield Line("note", f"an exponent of {fading} means: dilute the tube 10 times, and that leak falls {fall} times")
    if leaks and estimated and answer.copy:
        at = concentration_text(answer.copy)
        yield Line(
            "note",
            f"the estimates are for {at} of each, and can be 40 times off or more; `equilibrium` gives true values",
        )
    if answer.rest_above is not None:
        yield Line("note", f"any others have an exponent above {answer.rest_above}")
    elif answer.stopped == "limit":
        yield Line("note", f"more exist: {answer.count:,} shown; `more` continues, and `all` lists them all")
    yield from unfinished(answer, "there may be more leaks")


def _caption(answer: Leaks) -> Caption:
    title, *below = _headings(answer, lambda polymer: lettering.polymer(polymer, answer.network))
    toeholds = lettering.listing(map(lettering.name, answer.toeholds), len(answer.toeholds))
    exponents = bool(answer.polymers) and not answer.notable  # whether those are what is drawn
    detail = facts(
        *below,
        exponents and "with all of those at a concentration c, a leak falls as c to its exponent",
        bool(toeholds) and not answer.notable and f"toeholds left out: {toeholds}",
        not answer.listed and "counted, not listed",
    )
    return Caption(title[0].upper() + title[1:], detail, warning(answer, answer.cut_off and "There may be more."))


def _gist(answer: Leaks) -> str | None:
    for top in answer.notable[:1]:
        amount = f"{top.concentration:.{answer.digits}g} {answer.unit}"
        return f"most is {polymer_text(top.polymer, answer.network)} at {amount}"
    return f"the worst has exponent {answer.polymers[0].exponent}" if answer.polymers else None


def _entries(answer: Leaks) -> Iterable[tuple[Polymer, str]]:
    remarks = {each.polymer: [f"{each.concentration:.{answer.digits}g} {answer.unit}"] for each in answer.notable}
    for leak in answer.polymers:
        remarks.setdefault(leak.polymer, []).append(f"exponent {leak.exponent}")
    return ((polymer, ", ".join(said)) for polymer, said in remarks.items())


def _readings(answer: Leaks) -> list[Reading]:
    found = (answer.found or ())[:1]
    most = [Reading("most found", Decimal(f"{each.concentration:.{answer.digits}g}"), answer.unit) for each in found]
    return most + _exponent_readings(answer)


def _exponent_readings(answer: Leaks) -> list[Reading]:
    if answer.polymers or answer.total == 0:
        return [Reading.of("worst exponent", answer.polymers[0].exponent if answer.polymers else None)]
    return [
        Reading.of("worst exponent", None, False)
        if answer.listed
        else Reading.of("leaks", answer.total, answer.complete)
    ]


LEAK = QueryKind[Leaks](
    help=topic("leak, exponent, toehold", "what the intended polymers can turn into",
        "leak A [containing MONOMER, ...] [all | count | limit N]\nleak(A, POLYMER)",
        "With bond energies and amounts, it first lists what else the tube holds at equilibrium. Then come exponents, "
        "which take bonds as unbreakable and leave toeholds out. With each polymer of A at a small concentration c, a "
        "leak falls as c to its exponent. At 1 or less, dilution does not help. The function gives one, or `inf`.",
        FOUR, "leak {top, base}", "assert leak({top, base}, {base, p, q}) == 3/2",
    ),
    answer=Leaks, prepare=_prepare, text=_text, json=_json, caption=_caption,
    figure=lambda answer: answer, readings=_readings,
    examples=lambda answer: [leak.polymer for leak in answer.polymers],
    gist=_gist, entries=_entries, clauses=(*PAGING, "containing", "except"), options=EQUILIBRIUM.options,
    amounts="either", page=POLYMERS_A_PAGE, subjects="mixtures",
    functions=(Function(("leak(A, {P})",), _exponent),),
)  # fmt: skip
