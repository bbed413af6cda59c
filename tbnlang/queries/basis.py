"""`basis`: the polymers that cannot split."""

from collections.abc import Iterator
from itertools import groupby

from tbnlang.drawing.captions import Caption, facts, warning
from tbnlang.layout.lines import Line, unfinished
from tbnlang.layout.notation import caps_text, counted, polymer_text
from tbnlang.layout.objects import Facts
from tbnlang.model.answers import Basis
from tbnlang.model.readings import Reading
from tbnlang.queries.kind import POLYMERS_A_PAGE, Asked, QueryKind, Run
from tbnlang.queries.reading import PAGING
from tbnlang.queries.topic import FOUR, topic
from tbnlang.solve.basis import list_basis
from tbnlang.solve.system import Caps


def _prepare(asked: Asked[Basis]) -> Run[Basis]:
    containing, excluded = asked.request.containing, asked.excluded()
    return lambda context: list_basis(
        asked.network,
        context,
        asked.occasion.bases,
        engine=asked.options.engine,
        caps=Caps(asked.options.max_size, asked.options.max_types),
        unsaturated=asked.request.unsaturated,
        containing=containing,
        excluded=excluded,
        limit=asked.request.limit,
        count_only=asked.request.count_only,
    )


def _json(answer: Basis) -> Facts:
    short = {key: getattr(answer, key) for key in ("count", "total", "max_size", "max_types", "unsaturated", "engine")}
    return short, {"polymers": (dict(polymer.monomers) for polymer in answer.polymers[answer.already_shown :])}


def _text(answer: Basis, _width: int) -> Iterator[Line]:
    if not answer.already_shown:
        many = counted(answer.count if answer.total is None else answer.total, "basis polymer", answer.total is None)
        caps = caps_text(answer.max_size, answer.max_types)
        yield Line("heading", many + (caps and f" of {caps}") + ", saturated or not" * answer.unsaturated)
    last = answer.already_shown + POLYMERS_A_PAGE if answer.stopped == "interrupt" else None
    for size, polymers in groupby(answer.polymers[answer.already_shown : last], key=lambda polymer: polymer.size):
        yield Line("note", f"# size {size}")
        yield from (Line("code", polymer_text(polymer, answer.network)) for polymer in polymers)
    if last is not None and last < len(answer.polymers):
        yield Line("note", f"# and {len(answer.polymers) - last:,} more")
    if answer.stopped == "limit":
        yield Line("note", f"more exist: {answer.count:,} shown; `more` continues, and `basis all` lists them all")
    yield from unfinished(answer, "there may be more polymers")


def _caption(answer: Basis) -> Caption:
    known = answer.total is not None and not answer.cut_off
    total = answer.total if known and answer.total is not None else answer.count
    title = f"Polymer basis: {counted(total, 'polymer')}" + ("" if known or answer.complete else " found")
    detail = facts(
        answer.unsaturated and "saturated or not",
        bool(caps := caps_text(answer.max_size, answer.max_types)) and f"only polymers of {caps}",
        answer.stopped == "limit" and f"listed up to the limit of {answer.count:,}",
        not answer.listed and "counted, not listed",
    )
    return Caption(title, detail, warning(answer, answer.cut_off and "There may be more."))


BASIS = QueryKind[Basis](
    help=topic("basis, polymer basis, containing, except, unsaturated", "the polymers that cannot split",
        "basis [unsaturated] [containing MONOMER, ...] [except CONFIGURATION, ...]",
        "Every locally stable configuration is made of these polymers, whatever the counts, so long as the same "
        "sides are limiting. `except` leaves out those that occur in the given configurations. With `unsaturated`, it "
        "lists every polymer that cannot split without losing a bond, also those with limiting sites unbound. It "
        "takes `all`, `count`, `limit` and `with` too.",
        FOUR, "basis", "basis containing base except {top, base}", "basis unsaturated max_types 2",
    ),
    answer=Basis, prepare=_prepare, text=_text, json=_json, caption=_caption,
    readings=lambda answer: [Reading.of("basis polymers", answer.total, answer.total is not None)],
    figure=lambda answer: answer, examples=lambda answer: answer.polymers,
    entries=lambda answer: ((polymer, "") for polymer in answer.polymers),
    clauses=(*PAGING, "containing", "except", "unsaturated"), options=("max_size", "max_types"),
    amounts="either", page=POLYMERS_A_PAGE,
)  # fmt: skip
