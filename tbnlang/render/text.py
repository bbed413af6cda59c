"""Answers as text for people."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from itertools import groupby, pairwise

from tbnlang.model import answers
from tbnlang.model.configuration import Configuration
from tbnlang.model.polymer import Polymer
from tbnlang.model.traces import share
from tbnlang.render.lines import STOPS, Line, configuration_lines, unbound_lines, unfinished
from tbnlang.render.notation import counted, list_text, number_text, polymer_text, polymers_text, site_text
from tbnlang.syntax.words import spell

_SHOWN_AFTER_AN_INTERRUPT = 20
_EVIDENCE_SHOWN = 6


def answer_lines(answer: answers.Answer, width: int = 100) -> Iterator[Line]:
    match answer:
        case answers.Configurations():
            yield from _configurations(answer, width)
        case answers.Basis():
            yield from _basis(answer)
        case answers.Pathway():
            yield from _pathway(answer, width)
        case answers.Gap():
            yield from _gap(answer, width)
        case answers.Check():
            yield from _check(answer, width)
        case answers.Equilibrium():
            yield from _equilibrium(answer)
        case answers.Assertion():
            yield from _assertion(answer, width)
            return
        case answers.Shown():
            for i, line in enumerate(answer.text.splitlines()):
                prose = answer.query == "help" and not re.match(r" {4,8}\S", line)
                yield Line("code" if not prose else "plain" if i else "heading", line)
            yield from unfinished(answer, "there is no value to show")
            return
        case answers.Written():
            yield from (Line("plain", f"wrote {file}") for file in answer.files)
            yield from [Line("note", answer.note)] if answer.note else []
            yield from unfinished(answer, "nothing was written")
            return
    if (flipped := answer.network.flipped_pairs) and not answer.already_shown:
        sites = list_text([spell(site) for site in flipped])
        yield Line("note", f"note: the unstarred side is the scarcer, and so the limiting one, for {sites}")


def answer_text(answer: answers.Answer, width: int = 100) -> str:
    return "\n".join(line.text for line in answer_lines(answer, width))


def _level(merges: int, energy: Fraction, weight: Fraction | None) -> str:
    return counted(merges, "merge") if weight is None else f"energy {number_text(energy)} at weight {weight}"


def _shown(configuration: Configuration, label: str, weight: Fraction | None, width: int) -> Iterator[Line]:
    yield from configuration_lines(configuration, label, width)
    if weight is not None:
        yield from unbound_lines(configuration, " " * len(label))


def _title(answer: answers.Configurations) -> str:
    if answer.merges is None or answer.energy is None:
        kinds = {"stable": "stable ", "saturated": "saturated ", "local": "locally stable "}
        kind = kinds.get(answer.query, "") if answer.weight is None or answer.query == "stable" else ""
        near = "" if answer.within is None else f" within {answer.within} of stable"
        return f"no {kind}configuration{near} meets the condition" if answer.optimal else "no configuration found yet"
    level = _level(answer.merges, answer.energy, answer.weight)
    if not answer.optimal:
        return f"{level} so far, not proven the least"
    noun = {"stable": "stable ", "local": "locally stable ", "saturated": "saturated " * (answer.weight is None)}
    many = counted(answer.count, noun.get(answer.query, "") + "configuration", more=not answer.complete)
    if answer.query in ("saturated", "local"):
        return f"{many}{'' if answer.within is None else f' within {answer.within} of stable'}, from {level} up"
    above = (
        f" ({number_text(answer.distance)} above stable)" if answer.distance else " (stable)" * (answer.query == "best")
    )
    meeting = f" that meet{'s' * (answer.count == 1 and answer.complete)} the condition" if answer.conditional else ""
    return f"{level}{above}, {many}{meeting}"


def _configurations(answer: answers.Configurations, width: int) -> Iterator[Line]:
    if not answer.already_shown:
        yield Line("heading", _title(answer))
    if answer.nearest is not None and answer.distance is not None:
        yield Line("plain", f"the nearest that does is {number_text(answer.distance)} above stable:")
        yield from _shown(answer.nearest, "_1  ", answer.weight, width)
    elif answer.query == "stable" and answer.merges is None and answer.complete:
        yield Line("plain", f"nor does any other {'saturated ' * (answer.weight is None)}configuration")
    first, listed = answer.already_shown, answer.configurations
    last = min(len(listed), first + _SHOWN_AFTER_AN_INTERRUPT) if answer.stopped == "interrupt" else len(listed)
    level = None
    for i in range(first, last):
        if answer.query in ("saturated", "local") and level != listed[i].energy(answer.weight):
            level = listed[i].energy(answer.weight)
            distance = level - (answer.stable_energy or 0)
            above = f"{number_text(distance)} above stable" if distance else "stable"
            yield Line("note", f"# {_level(listed[i].merges, level, answer.weight)}, {above}")
        yield from _shown(listed[i], f"_{i + 1}".ljust(len(str(last)) + 3), answer.weight, width)
    if last < len(listed):
        yield Line("note", f"# and {len(listed) - last:,} more, up to _{len(listed)}")
    if answer.stopped == "limit":
        yield Line("note", "more exist: `more` continues; with `all` the query lists them all, with `count` it counts")
    if not answer.optimal:
        least = "merges" if answer.weight is None else "energy"
        bound = f"the least {least} is {number_text(answer.lower_bound)} or more" if answer.lower_bound else ""
        yield from unfinished(answer, bound or "no bound is proven yet")
    elif answer.merges is None:
        yield from unfinished(answer, "the nearest one that does is not known")
    else:
        yield from unfinished(answer, "there may be more configurations")


def _cut(max_size: int | None) -> str:
    return "" if max_size is None else f" of up to {counted(max_size, 'monomer')}"


def _basis(answer: answers.Basis) -> Iterator[Line]:
    if not answer.already_shown:
        many = counted(answer.count if answer.total is None else answer.total, "basis polymer", answer.total is None)
        yield Line("heading", many + _cut(answer.max_size))
    last = answer.already_shown + 5 * _SHOWN_AFTER_AN_INTERRUPT if answer.stopped == "interrupt" else None
    for size, polymers in groupby(answer.polymers[answer.already_shown : last], key=lambda polymer: polymer.size):
        yield Line("note", f"# size {size}")
        yield from (Line("code", polymer_text(polymer)) for polymer in polymers)
    if last is not None and last < len(answer.polymers):
        yield Line("note", f"# and {len(answer.polymers) - last:,} more")
    if answer.stopped == "limit":
        yield Line("note", f"more exist: {answer.count:,} shown; `more` continues, and `basis all` lists them all")
    yield from unfinished(answer, "there may be more polymers")


def _change(before: Configuration, after: Configuration) -> str:
    change: Counter[Polymer] = Counter(dict(after.bound))
    change.subtract(dict(before.bound))
    free: Counter[str] = Counter()
    for polymer, n in change.items():
        for name, k in polymer.monomers if n else ():
            free[name] -= n * k
    change.update({Polymer(((name, 1),)): n for name, n in free.items()})
    gone, made = (
        sorted(side.items(), key=lambda item: (-item[0].size, item[0].sort_key)) for side in (-change, +change)
    )
    return f"{'merge' if after.merges > before.merges else 'split'}  {polymers_text(gone)} -> {polymers_text(made)}"


def _pathway(answer: answers.Pathway, width: int) -> Iterator[Line]:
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
    yield Line("note", "energy".rjust(column))

    def label(i: int) -> str:
        return f"{number_text(energies[i]):>{column}} {'peak' if energies[i] == peak > energies[0] else '':4}  "

    yield from _shown(answer.steps[0], label(0) + "start  ", answer.weight, width)
    for i, (before, after) in enumerate(pairwise(answer.steps), 1):
        yield Line("code", label(i) + _change(before, after))
    if len(answer.steps) > 1:
        yield from _shown(answer.steps[-1], " " * len(label(0)) + "end    ", answer.weight, width)
    yield from unfinished(
        answer, f"{bound}, and at most {height}" if not answer.optimal else "a shorter path may exist"
    )


def _gap(answer: answers.Gap, width: int) -> Iterator[Line]:
    if answer.witness is None:
        yield Line(
            "heading", "no gap: every locally stable configuration is stable" if answer.complete else "no gap found yet"
        )
    else:
        yield Line("heading", f"entropy gap {answer.gap}" if answer.complete else f"entropy gap at most {answer.gap}")
        yield Line("plain", f"locally stable, but not stable, with {counted(answer.witness.merges, 'merge')}:")
        yield from configuration_lines(answer.witness, "_1  ", width)
    yield from unfinished(answer, "a smaller gap is not ruled out" if answer.witness else "a gap is not ruled out")


def _check(answer: answers.Check, width: int) -> Iterator[Line]:
    configuration, weight = answer.configuration, answer.weight
    verdicts = {"saturated": answer.saturated, "locally stable": answer.locally_stable, "stable": answer.stable}
    words = [{True: word, False: f"not {word}", None: f"perhaps {word}"}[holds] for word, holds in verdicts.items()]
    yield Line("heading", f"{_level(configuration.merges, configuration.energy(weight), weight)}: {', '.join(words)}")
    if answer.unbound:
        yield Line("plain", f"the site {site_text(answer.unbound[1])} is unbound in {polymer_text(answer.unbound[0])}")
    if answer.split:
        whole, first, second = map(polymer_text, answer.split)
        yield Line("plain", f"{whole} can split into {first} + {second}")
    if answer.better:
        yield Line("plain", f"this is lower, at {_level(answer.better.merges, answer.better.energy(weight), weight)}:")
        yield from _shown(answer.better, "    ", weight, width)
    yield from unfinished(answer, "not all of it was decided")


def _equilibrium(answer: answers.Equilibrium) -> Iterator[Line]:
    if answer.cut_off:
        yield Line("heading", "no concentrations yet")
        yield from unfinished(answer, "for a large network, `max_size` cuts the basis short")
        return
    if not answer.already_shown:
        title = f"equilibrium at {answer.temperature:g} °C, {counted(answer.matching, 'polymer')}"
        yield Line("heading", title) if answer.converged else Line("warning", f"not converged: {title}")
    if answer.polymers:
        yield Line("note", f"{answer.unit:>12}     share")
    for polymer, amount in answer.polymers[answer.already_shown :]:
        figures = f"{amount:>12.6g} {share(amount, answer.total, 100):>8.3g}%"
        yield Line(
            "code", f"{' not settled'.ljust(22) if polymer in answer.unsettled else figures}  {polymer_text(polymer)}"
        )
    if answer.stopped == "limit":
        yield Line("note", f"more exist: {answer.count:,} shown; `more` continues, and `all` lists them all")
    if answer.max_size is not None:
        yield Line("warning", f"the basis was cut: only polymers{_cut(answer.max_size)} take part")


def _assertion(answer: answers.Assertion, width: int) -> Iterator[Line]:
    bindings = f"  ({', '.join(f'{name} = {value}' for name, value in answer.variables)})" if answer.variables else ""
    if answer.holds:
        yield Line("plain", f"ok  {answer.text}{bindings}")
        return
    where = f"{answer.place.file}:{answer.place.line}:{answer.place.column}"
    if answer.stopped is not None:
        yield Line("warning", f"{where}: assertion undecided ({STOPS[answer.stopped]}): {answer.text}{bindings}")
        return
    yield Line("error", f"{where}: assertion failed: {answer.text}{bindings}")
    for evidence in answer.evidence[-_EVIDENCE_SHOWN:]:
        example = evidence.example
        lead = ", for example:" if evidence.question.lower().startswith("count") else ":"
        yield Line("plain", f"  {evidence.question} is {evidence.value}{'' if example is None else lead}")
        if isinstance(example, Configuration):
            yield from configuration_lines(example, "    ", width)
        elif isinstance(example, Polymer):
            yield Line("code", f"    {polymer_text(example)}")
        elif example is not None:
            yield from (Line(role, f"    {text}") for role, text in _pathway(example, width - 4))
