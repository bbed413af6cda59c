"""Answers as JSON objects. Keys may be added in later releases, but none changes its meaning."""

from __future__ import annotations

import json
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from tbnlang.model import answers
from tbnlang.model.configuration import Configuration
from tbnlang.model.network import INF
from tbnlang.model.polymer import Polymer
from tbnlang.model.traces import Trace

Object = dict[str, Any]
_DECIMALS = 12  # enough to recover a fraction whose denominator is at most a million


class _Long(float):
    """A fraction too large for a float to keep its decimals. It is written with them all the same."""

    exact: Fraction

    def __str__(self) -> str:
        whole, decimals = divmod(round(abs(self.exact) * 10**_DECIMALS), 10**_DECIMALS)
        return f"{'-' * (self < 0)}{whole}.{str(decimals).zfill(_DECIMALS).rstrip('0') or 0}"


def number(value: int | Fraction | None) -> int | float | None:
    if value is None or value.denominator == 1:
        return None if value is None else int(value)
    if abs(value) < 10 ** (15 - _DECIMALS):
        return float(value)
    long = _Long(value)
    long.exact = Fraction(value)
    return long


def _configuration(configuration: Configuration | None) -> list[Object] | None:
    if configuration is None:
        return None
    bound = [{"monomers": dict(polymer.monomers), "count": n} for polymer, n in configuration.bound]
    return bound + [
        {"monomers": {name: 1}, "count": "inf" if n == INF else n} for name, n in configuration.free.items()
    ]


def answer_object(answer: answers.Answer) -> Object:
    return {key: list(value) if isinstance(value, Iterator) else value for key, value in _lazy(answer).items()}


def answer_chunks(answer: answers.Answer) -> Iterator[str]:
    """The object as one line of text, in pieces, so that a long listing is never in memory twice."""
    for i, (key, value) in enumerate(_lazy(answer).items()):
        yield f'{", " if i else "{"}"{key}": '
        if isinstance(value, Iterator):
            yield "["
            yield from (", " * bool(k) + _item(item) for k, item in enumerate(value))
            yield "]"
        else:
            yield _item(value)
    yield "}\n"


def _item(item: object) -> str:
    """A number in JSON has any size and any number of digits, so one that no float holds is written as it is."""
    if isinstance(item, Trace | _Long):
        return str(item)
    if isinstance(item, dict) and any(isinstance(value, Trace) for value in item.values()):
        pairs = (f'"{key}": {_item(value)}' for key, value in item.items())
        return "{" + ", ".join(pairs) + "}"
    return json.dumps(item)


def _lazy(answer: answers.Answer) -> Object:
    """A stop for lack of memory is reported as a time-out, with `out_of_memory` beside it."""
    ending: Object = {
        "complete": answer.complete,
        "stopped": "timeout" if answer.stopped == "memory" else answer.stopped,
    }
    if answer.stopped == "memory":
        ending["out_of_memory"] = True
    facts, long_facts = _facts(answer, answer.already_shown)
    return {"query": answer.query, **facts, **ending, **long_facts}


def _facts(answer: answers.Answer, first: int) -> tuple[Object, Object]:
    match answer:
        case answers.Configurations():
            facts = {"merges": answer.merges, "energy": number(answer.energy), "distance": number(answer.distance)}
            bound = answer.energy if answer.optimal else answer.lower_bound
            return {**facts, "count": answer.count, "optimal": answer.optimal, "lower_bound": number(bound)}, {
                "configurations": map(_configuration, answer.configurations[first:]),
                **({"nearest": _configuration(answer.nearest)} if answer.nearest else {}),
            }
        case answers.Basis():
            facts = {"count": answer.count, "total": answer.total, "max_size": answer.max_size}
            return {**facts, "engine": answer.engine}, {"polymers": (dict(p.monomers) for p in answer.polymers[first:])}
        case answers.Pathway():
            facts = {"barrier": number(answer.barrier), "lower_bound": number(answer.lower_bound)}
            return {**facts, "optimal": answer.optimal}, {
                "energies": map(number, answer.energies),
                "steps": map(_configuration, answer.steps),
            }
        case answers.Gap():
            return {"gap": answer.gap, "optimal": answer.complete}, {"witness": _configuration(answer.witness)}
        case answers.Check():
            return _check(answer)
        case answers.Equilibrium():
            return {
                "unit": answer.unit,
                "temperature": answer.temperature,
                "count": answer.count,
                "converged": answer.converged,
                "residual": answer.residual,
                "max_size": answer.max_size,
            }, {
                "polymers": (
                    {"monomers": dict(p.monomers), "concentration": c, "settled": p not in answer.unsettled}
                    for p, c in answer.polymers[first:]
                )
            }
        case answers.Assertion():
            where = {"file": answer.place.file, "line": answer.place.line, "variables": dict(answer.variables)}
            return {"holds": answer.holds, "text": answer.text, **where}, {
                "evidence": [_evidence(e) for e in answer.evidence]
            }
        case answers.Shown():
            return {}, {"text": answer.text}
    assert isinstance(answer, answers.Written)
    return {"files": list(answer.files), "note": answer.note}, {}


def _check(answer: answers.Check) -> tuple[Object, Object]:
    checked = answer.configuration
    return {
        "merges": checked.merges,
        "energy": number(checked.energy(answer.weight)),
        "saturated": answer.saturated,
        "locally_stable": answer.locally_stable,
        "stable": answer.stable,
    }, {
        "unbound": answer.unbound and {"polymer": dict(answer.unbound[0].monomers), "site": str(answer.unbound[1])},
        "split": answer.split and [dict(polymer.monomers) for polymer in answer.split],
        "better": _configuration(answer.better),
    }


def _evidence(evidence: answers.Evidence) -> Object:
    facts: Object = {"question": evidence.question, "value": evidence.value}
    if isinstance(evidence.example, Configuration):
        facts["configuration"] = _configuration(evidence.example)
    elif isinstance(evidence.example, Polymer):
        facts["polymer"] = dict(evidence.example.monomers)
    elif evidence.example is not None:
        facts["steps"] = [_configuration(step) for step in evidence.example.steps]
    return facts
