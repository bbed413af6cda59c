"""The lines of one answer."""

import re
from collections.abc import Iterator
from itertools import islice

from tbnlang.layout.errors import harmless
from tbnlang.layout.lines import STOPS, Line, configuration_lines, from_bonds_text, unfinished, wrapped
from tbnlang.layout.notation import list_text, magnitude_text, polymer_text, strand_text
from tbnlang.model import Configuration, Polymer, answers
from tbnlang.model.simulation import Simulation
from tbnlang.model.studies import Variation
from tbnlang.queries.table import BY_ANSWER
from tbnlang.syntax.words import spell

_EVIDENCE_SHOWN = 6


def answer_lines(answer: answers.Answer, width: int = 100) -> Iterator[Line]:
    match answer:
        case answers.Assertion():
            yield from _assertion(answer, width)
        case answers.Shown():
            for i, line in enumerate(answer.text.splitlines()):
                prose = answer.query == "help" and not re.match(r" {4,8}\S", line)
                yield Line("code" if not prose else "plain" if i else "heading", line)
            yield from unfinished(answer, "these are the digits so far" if answer.text else "there is no value to show")
        case answers.Written():
            yield from (Line("plain", f"wrote {file}") for file in answer.files)
            yield from [Line("note", answer.note)] if answer.note else []
            yield from unfinished(answer, "nothing was written")
        case _:
            yield from BY_ANSWER[type(answer)].text(answer, width)
            if isinstance(answer, answers.Weighed) and answer.weights.from_bonds and not answer.already_shown:
                yield Line("note", f"note: {from_bonds_text(answer.weights)}")
            yield from islice(_legend(answer), 1)
            if (flipped := _flipped(answer)) and not answer.already_shown:
                sites = list_text([spell(site) for site in flipped])
                yield Line("note", f"note: the unstarred side is the scarcer, and so the limiting one, for {sites}")


def _legend(answer: answers.Answer) -> Iterator[Line]:
    """How to read the names that PIL's unnamed strands were given."""
    network, entries = answer.network, BY_ANSWER[type(answer)].entries
    if network.names and not answer.already_shown:
        complexes, curves = dict(network.names), answer.shown if isinstance(answer, Simulation) else []
        for polymer in (each for each, _ in entries(answer)) if entries else (curve.polymer for curve in curves):
            if polymer not in network.name_of:
                for monomer, _ in polymer.monomers:
                    if strand := strand_text(monomer, complexes):
                        yield Line("note", f"braces list the strands of a complex that has no name; {strand}")


def _flipped(answer: answers.Answer) -> list[str]:
    """The sites whose unstarred side is limiting. That changes nothing for a bond that can break, or for a leak."""
    weak = answer.bonds if isinstance(answer, answers.Equilibrium) else ()
    return (
        []
        if isinstance(answer, answers.Leaks | Variation | Simulation)
        else [s for s in answer.network.flipped_pairs if s not in weak]
    )


def _assertion(answer: answers.Assertion, width: int) -> Iterator[Line]:
    bindings = f"  ({', '.join(f'{name} = {value}' for name, value in answer.variables)})" if answer.variables else ""
    if answer.holds:
        rows = "" if answer.rows is None else f"  ({magnitude_text(answer.rows)} rows)"
        yield Line("plain", f"ok  {answer.text}{bindings}{rows}")
        return
    where = f"{answer.place.file}:{answer.place.line}:{answer.place.column}"
    if answer.stopped is not None:
        yield Line("warning", f"{where}: assertion undecided ({STOPS[answer.stopped]}): {answer.text}{bindings}")
        if answer.rows is not None:
            yield Line(
                "plain", f"  it is proven in {magnitude_text(answer.proven)} of {magnitude_text(answer.rows)} rows"
            )
        yield from (Line("plain", f"  {each.question} is {each.value}") for each in answer.evidence[-_EVIDENCE_SHOWN:])
        return
    yield Line("error", f"{where}: assertion failed: {answer.text}{bindings}")
    if answer.message is not None:
        yield Line("plain", f"  {harmless(answer.message)}")
    if answer.counterexample is not None:
        for label, names in (("  with    ", answer.counterexample), ("  without ", answer.absent)):
            *others, last = list(map(spell, names)) or [""]
            yield from wrapped([*(f"{name}," for name in others), last], label, width, "plain") if last else ()
    for evidence in answer.evidence[-_EVIDENCE_SHOWN:]:
        example = evidence.example
        lead = ", for example:" if evidence.question.lower().startswith("count") else ":"
        yield Line("plain", f"  {evidence.question} is {evidence.value}{'' if example is None else lead}")
        if isinstance(example, Configuration):
            yield from configuration_lines(example, "    ", width)
        elif isinstance(example, Polymer):
            yield Line("code", f"    {polymer_text(example, answer.network)}")
        elif example is not None:
            yield from (Line(role, f"    {text}") for role, text in BY_ANSWER[type(example)].text(example, width - 4))
