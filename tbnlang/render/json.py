"""Answers as JSON objects. Keys may be added in later releases, but none changes its meaning."""

from collections.abc import Iterator

from tbnlang.layout.objects import Facts, Object, configuration_object, json_text, number
from tbnlang.model import Configuration, Polymer, answers
from tbnlang.queries.table import BY_ANSWER


def to_json(answer: answers.Answer) -> Object:
    """The object that `--json` prints."""
    return {key: list(value) if isinstance(value, Iterator) else value for key, value in _lazy(answer).items()}


def answer_chunks(answer: answers.Answer) -> Iterator[str]:
    """The object as one line of text, in pieces, so that a long listing is never in memory twice."""
    for i, (key, value) in enumerate(_lazy(answer).items()):
        yield f'{", " if i else "{"}"{key}": '
        if isinstance(value, Iterator):
            yield "["
            yield from (", " * bool(k) + json_text(item) for k, item in enumerate(value))
            yield "]"
        else:
            yield json_text(value)
    yield "}\n"


def _lazy(answer: answers.Answer) -> Object:
    """A stop for lack of memory is reported as a time-out, with `out_of_memory` beside it."""
    ending: Object = {
        "complete": answer.complete,
        "stopped": "timeout" if answer.stopped == "memory" else answer.stopped,
    }
    if answer.stopped == "memory":
        ending["out_of_memory"] = True
    if answer.route is not None:
        stages = answer.route
        ending["route"] = [{"method": s.method, "outcome": s.outcome, "seconds": round(s.seconds, 6)} for s in stages]
    facts, long_facts = _facts(answer)
    return {"query": answer.query, **facts, **ending, **long_facts}


def _facts(answer: answers.Answer) -> Facts:
    match answer:
        case answers.Assertion():
            where = {"file": answer.place.file, "line": answer.place.line, "variables": dict(answer.variables)}
            evidence = [_evidence(each) for each in answer.evidence]
            said = {} if answer.message is None else {"message": answer.message}
            return {"holds": answer.holds, "text": answer.text, **where, **said}, {"evidence": evidence}
        case answers.Shown():
            return {}, {"text": answer.text}
        case answers.Written():
            return {"files": list(answer.files), "note": answer.note}, {}
    short, long = BY_ANSWER[type(answer)].json(answer)
    if isinstance(answer, answers.Weighed) and (weights := answer.weights).own:
        long["weights"] = {site: number(weights.of(site)) for site in answer.network.site_names}
        long["from_bonds"] = [site for site in answer.network.site_names if site in weights.from_bonds]
    return short, long


def _evidence(evidence: answers.Evidence) -> Object:
    facts: Object = {"question": evidence.question, "value": evidence.value}
    if isinstance(evidence.example, Configuration):
        facts["configuration"] = configuration_object(evidence.example)
    elif isinstance(evidence.example, Polymer):
        facts["polymer"] = dict(evidence.example.monomers)
    elif evidence.example is not None:
        facts["steps"] = [configuration_object(step) for step in evidence.example.steps]
    return facts
