"""What a picture says about its subject. It claims no more than the answer proves."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from tbnlang.model.answers import Answer, Basis, Check, Configurations, Equilibrium, Gap, Pathway
from tbnlang.model.configuration import Configuration
from tbnlang.model.network import Network
from tbnlang.render.picture import lettering
from tbnlang.render.picture.lettering import counted

Subject = Network | Configuration | Configurations | Basis | Pathway | Gap | Check | Equilibrium

_STOPPED = {
    "timeout": "Stopped: out of time.",
    "memory": "Stopped: out of memory.",
    "interrupt": "Stopped: interrupted.",
    "limit": "Stopped at the limit.",
}


class Caption(NamedTuple):
    """`warning` says what is unfinished or unproven."""

    title: str
    detail: str = ""
    warning: str = ""


def caption(subject: Subject) -> Caption:
    match subject:
        case Network():
            return Caption(f"Network of {counted(len(subject.monomers), 'monomer type')}")
        case Configuration():
            return Caption("Configuration", measures(subject, None))
        case Configurations():
            return _configurations(subject)
        case Basis():
            return _basis(subject)
        case Pathway():
            return _pathway(subject)
        case Gap():
            return _gap(subject)
        case Check():
            return _check(subject)
        case Equilibrium():
            return _equilibrium(subject)
    raise TypeError(f"there is no picture of a {type(subject).__name__}")


def measures(configuration: Configuration, weight: Fraction | None) -> str:
    merges = counted(configuration.merges, "merge")
    return merges if weight is None else f"{merges}, energy {configuration.energy(weight)}"


def _facts(*facts: str | bool | None) -> str:
    return " · ".join(fact for fact in facts if isinstance(fact, str))


def _warning(answer: Answer, *doubts: str | bool) -> str:
    stop = _STOPPED[answer.stopped] if answer.stopped and answer.cut_off else False
    return " ".join(part for part in (stop, *doubts) if isinstance(part, str))


def _weight(weight: Fraction | None) -> str | None:
    return None if weight is None else f"bond weight {weight}"


def _configurations(answer: Configurations) -> Caption:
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
    detail = _facts(
        answer.conditional and "under a condition",
        bool(answer.count) and answer.within is None and answer.merges is not None and counted(answer.merges, "merge"),
        bool(answer.count) and answer.weight is not None and answer.energy is not None and f"energy {answer.energy}",
        _weight(answer.weight),
        bool(answer.distance) and f"{nearest}{answer.distance} above stable",
        answer.stopped == "limit" and "more exist past the limit",
        not answer.listed and "counted, not listed",
    )
    bound = not answer.optimal and answer.lower_bound is not None and f"No energy is below {answer.lower_bound}."
    doubt = (
        "Not proven to be the lowest." if not proven else answer.cut_off and answer.count > 0 and "There may be more."
    )
    return Caption(title, detail, _warning(answer, doubt, answer.cut_off and bound))


def _basis(answer: Basis) -> Caption:
    known = answer.total is not None and not answer.cut_off
    total = answer.total if known and answer.total is not None else answer.count
    title = f"Polymer basis: {counted(total, 'polymer')}" + ("" if known or answer.complete else " found")
    detail = _facts(
        answer.max_size is not None and f"only polymers of up to {counted(answer.max_size, 'monomer')}",
        answer.stopped == "limit" and f"listed up to the limit of {answer.count:,}",
        not answer.listed and "counted, not listed",
    )
    return Caption(title, detail, _warning(answer, answer.cut_off and "There may be more."))


def _pathway(answer: Pathway) -> Caption:
    bound = f"The barrier is at least {answer.lower_bound}."
    if answer.barrier is None:
        return Caption("No path exists") if answer.complete else Caption("No path found", "", _warning(answer, bound))
    detail = _facts(bool(answer.steps) and counted(len(answer.steps) - 1, "step"), _weight(answer.weight))
    if answer.optimal:
        return Caption(f"Lowest path: barrier {answer.barrier}", detail, _warning(answer))
    return Caption(
        f"A path of height {answer.barrier}", detail, _warning(answer, "Not proven to be the lowest.", bound)
    )


def _gap(answer: Gap) -> Caption:
    if answer.gap is None and answer.complete:
        return Caption("No entropy gap", "every locally stable configuration is stable")
    if answer.gap is None:
        return Caption("Entropy gap unknown", "", _warning(answer))
    detail = f"locally stable, and {counted(answer.gap, 'merge')} above stable" if answer.witness else ""
    if answer.complete:
        return Caption(f"Entropy gap {answer.gap:,}", detail)
    return Caption(f"Entropy gap at most {answer.gap:,}", detail, _warning(answer, "Not proven to be the least."))


def _check(answer: Check) -> Caption:
    verdicts = {"saturated": answer.saturated, "locally stable": answer.locally_stable, "stable": answer.stable}
    title = ", ".join(word if holds else f"not {word}" for word, holds in verdicts.items() if holds is not None)
    unknown = " or ".join(word for word, holds in verdicts.items() if holds is None)
    unbound = (
        answer.unbound and f"{lettering.site(answer.unbound[1])} is unbound in {lettering.polymer(answer.unbound[0])}"
    )
    detail = _facts(_weight(answer.weight), unbound)
    return Caption(title.capitalize(), detail, _warning(answer, bool(unknown) and f"Not known to be {unknown}."))


def _equilibrium(answer: Equilibrium) -> Caption:
    detail = _facts(
        f"{answer.temperature:g} °C",
        counted(max(answer.matching, answer.count), "polymer"),
        answer.total > 0 and answer.converged and f"total {lettering.real(answer.total)} {lettering.name(answer.unit)}",
        not answer.listed and "counted, not listed",
    )
    cut = answer.max_size is not None and f"The basis was cut at {counted(answer.max_size, 'monomer')} a polymer."
    warning = _warning(answer, not answer.converged and "Not converged: some concentrations are not settled.", cut)
    return Caption("Equilibrium concentrations", detail, warning)
