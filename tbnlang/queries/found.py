"""The part of `leak` that is about a real tube: what is found there at equilibrium, when bonds can break."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING

from tbnlang.layout.lines import STOPS, Line, wrapped
from tbnlang.layout.notation import counted, list_text, names_text, polymer_text
from tbnlang.layout.objects import Object, polymer_object, terms_object
from tbnlang.layout.reactions import bonds_text, reaction_terms, runs_of_one_reaction
from tbnlang.model import INF, Network, Polymer, TbnError, monomer_totals
from tbnlang.model.answers import Findings, Leaks, Unintended
from tbnlang.model.traces import SHARE_DIGITS
from tbnlang.model.units import concentration_text
from tbnlang.queries.concentration import TOO_DENSE, mixture_of
from tbnlang.queries.kind import Asked
from tbnlang.runtime.budget import Stopped
from tbnlang.solve.context import Context
from tbnlang.solve.system import UNCAPPED

if TYPE_CHECKING:
    from tbnlang.solve.leak import Face, Sought

UNBREAKABLE = "bonds were taken as unbreakable, so a real tube may leak more"
_STUCK = 0.01  # of an intended polymer


def with_findings(answer: Leaks, asked: Asked[Leaks], face: Face, sought: Sought, context: Context) -> Leaks:
    """The answer as it was, and a warning, if the equilibrium cannot be had."""
    if asked.options.copy is None and not asked.network.has_concentrations:
        asked.warn(f"{UNBREAKABLE}; to see what it holds, `mix` it `at` a concentration, or give `copy`")
        return answer
    try:
        unmixed = asked.state.network.unmixed
        tube = (face.network if unmixed else asked.network).with_concentrations(asked.options.copy)
        findings = _findings(tube, asked, sought, context)
    except Stopped as stop:
        asked.warn(f"{UNBREAKABLE}; its equilibrium is unfinished ({STOPS[stop.reason]})")
        return answer
    except TbnError as error:
        asked.warn(f"{UNBREAKABLE}; its equilibrium is not known: {error.message}")
        return answer
    held = face.network.by_name
    others = [m for m in tube.ordered if m.concentration and m.name not in held]
    if absent := [name for name in held if not tube.monomer(name).concentration]:
        asked.warn(f"the tube has no {names_text(absent)}, so it is not the one that these polymers would make")
    elif others:
        asked.note(f"the tube also holds {names_text(m.name for m in others)}, which is not intended")
    if findings.too_dense:
        asked.warn(TOO_DENSE)
    if stuck := [
        f"{100 * s:.{min(findings.digits, SHARE_DIGITS)}g}% of `{polymer_text(p, tube)}`"
        for p, s in findings.stuck
        if s > _STUCK
    ]:
        asked.note(f"intended polymers stick together, which is not listed as a leak: {list_text(stuck, 4)}")
    nothing = Fraction(0) if face.network.has_concentrations else None
    monomers = (*face.network.monomers, *(replace(m, count=0, concentration=nothing) for m in others))
    return replace(answer, findings=findings, network=replace(face.network, monomers=monomers))


def _findings(tube: Network, asked: Asked[Leaks], sought: Sought, context: Context) -> Findings:
    from tbnlang.solve.equilibrium import Inventory

    context.check()
    intended = {p: 1 if n == INF else int(n) for p, n in asked.contents(asked.request.subjects[0]).items()}
    totals = monomer_totals(intended)

    def amount(polymer: Polymer) -> Fraction:
        """As much as the tube has monomers for, shared out among the intended polymers by their copies."""
        each = ((tube.monomer(name).concentration or Fraction(0)) / int(totals[name]) for name, _ in polymer.monomers)
        return intended[polymer] * min(each)

    mixture = replace(mixture_of(tube, asked.options), engine="auto", caps=UNCAPPED)
    needed = sought.containing
    filters = [(needed, False)] if needed and all(name in tube.by_name for name, _ in needed.monomers) else []
    inventory = Inventory(
        mixture,
        asked.occasion.bases,
        asked.options.digits,
        {p: amount(p) for p in intended},
        filters,
        sought.keeps,
        context,
    )
    return inventory.findings(0 if sought.count_only else sought.limit)


def found_object(found: Unintended, network: Network) -> Object:
    reaction = {
        "reactants": terms_object(found.reactants, network),
        "products": terms_object(found.products, network),
        "loses": dict(found.loses),
        "gains": dict(found.gains),
    }
    amounts = {"concentration": found.concentration, "diluted": found.diluted}
    return polymer_object(found.polymer, network) | amounts | {"reaction": reaction if found.products else None}


def how_many_found(answer: Leaks, findings: Findings) -> str:
    noun = "matching polymer" if answer.filtered else "unintended polymer"
    many = counted(findings.over_floor, noun) if findings.over_floor else f"no {noun}"
    return f"{many} above {concentration_text(findings.floor)} at equilibrium"


def found_lines(answer: Leaks, findings: Findings, width: int) -> Iterator[Line]:
    network, shown = answer.network, answer.notable[answer.already_shown :]

    def figures(amount: str, diluted: str) -> str:
        return f"{amount:>12}{diluted:>13}  "

    if shown:
        yield Line("note", figures(answer.unit, "diluted 1:10") + "polymer")
    for group in runs_of_one_reaction(shown):
        for each in group:
            amounts = figures(*(f"{amount:.{findings.digits}g}" for amount in (each.concentration, each.diluted)))
            yield Line("code", amounts + polymer_text(each.polymer, network))
        first, indent = group[0], figures("", "")
        if not first.products:
            yield Line("note", f"{indent}no reaction makes {'this' if len(group) == 1 else 'these'} from the intended")
            continue
        terms = reaction_terms(first.reactants, first.products, network, {each.polymer for each in group})
        yield from wrapped([*terms, f"({bonds_text(first)})"], f"{indent}made by  ", width, "note")
    if answer.listed and (left := findings.over_floor - len(answer.notable)) > 0:
        yield Line("note", f"{left:,} more are found; `all` lists them")
