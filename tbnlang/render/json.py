"""Answers as JSON objects. Keys may be added in later releases, but none changes its meaning."""

from collections.abc import Iterator
from itertools import chain

from tbnlang.layout.objects import Facts, Object, configuration_object, json_text, number
from tbnlang.model import Configuration, Polymer, answers
from tbnlang.model.studies import Point, Sweep
from tbnlang.queries.table import BY_ANSWER

_OUT_OF_ROOM = {"memory": "out_of_memory", "growth": "too_many_polymers"}


def to_json(answer: answers.Answer) -> Object:
    """The object that `--json` prints. That of a sweep has, under `answers`, all the objects that it prints."""
    return _eager(_lazy(answer))


def _eager(facts: Object) -> Object:
    return {key: list(value) if isinstance(value, Iterator) else value for key, value in facts.items()}


def answer_chunks(answer: answers.Answer) -> Iterator[str]:
    """The object as one line of text, in pieces, so that a long listing is never in memory twice.

    A sweep has a line for each answer inside it.
    """
    if isinstance(answer, Sweep):
        return chain.from_iterable(map(point_chunks, answer.points))
    return _chunks(_lazy(answer))


def point_chunks(point: Point) -> Iterator[str]:
    return chain.from_iterable(map(_chunks, _of_a_point(point)))


def _of_a_point(point: Point) -> Iterator[Object]:
    exact = {name: level.size for name, level in point.levels.items() if not level.molar}
    numbers = {name: number(size) for name, size in exact.items() if not isinstance(size, float)}
    given = {"parameters": {name: numbers.get(name, level.text) for name, level in point.levels.items()}}
    yield from (given | _lazy(answer) for answer in point.answers)
    if point.error:
        yield given | {"query": None, "error": str(point.error)}


def _chunks(facts: Object) -> Iterator[str]:
    for i, (key, value) in enumerate(facts.items()):
        yield f'{", " if i else "{"}"{key}": '
        if isinstance(value, Iterator):
            yield "["
            yield from (", " * bool(k) + json_text(item) for k, item in enumerate(value))
            yield "]"
        else:
            yield json_text(value)
    yield "}\n"


def _lazy(answer: answers.Answer) -> Object:
    """A stop for lack of room is reported as a time-out, with a key beside it that says which room."""
    ending: Object = {
        "complete": answer.complete,
        "stopped": "timeout" if answer.stopped in _OUT_OF_ROOM else answer.stopped,
    }
    if answer.stopped in _OUT_OF_ROOM:
        ending[_OUT_OF_ROOM[answer.stopped]] = True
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
            said: Object = {} if answer.message is None else {"message": answer.message}
            if answer.rows is not None:
                failing = None if answer.counterexample is None else list(answer.counterexample)
                said |= {"rows": answer.rows, "proven": answer.proven, "counterexample": failing}
            return {"holds": answer.holds, "text": answer.text, **where, **said}, {"evidence": evidence}
        case answers.Shown():
            return {"value": answer.value, "unit": answer.unit} if answer.query == "show" else {}, {"text": answer.text}
        case Sweep():
            return {}, {"answers": (_eager(each) for point in answer.points for each in _of_a_point(point))}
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
