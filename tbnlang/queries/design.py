"""`design`: a network for the polymers that are wanted."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from tbnlang.drawing.captions import Caption, facts, warning
from tbnlang.layout.lines import STOPS, Line, monomer_lines
from tbnlang.layout.notation import counted, polymer_text, site_lines
from tbnlang.layout.objects import Facts
from tbnlang.model import Network, Polymer
from tbnlang.model.answers import Design
from tbnlang.model.readings import Reading
from tbnlang.queries.kind import POLYMERS_A_PAGE, Asked, QueryKind, Run
from tbnlang.queries.topic import topic
from tbnlang.runtime.budget import Stopped
from tbnlang.solve.context import Context


def _prepare(asked: Asked[Design]) -> Run[Design]:
    from tbnlang.queries.wishes import Wishes
    from tbnlang.solve.design import design

    wishes = Wishes(asked)

    def run(context: Context) -> Design:
        with wishes.explaining():
            answer = design(
                wishes.brief, context, asked.occasion.bases, asked.options.engine if asked.occasion.seen else None
            )
        stopped = "interrupt" if context.budget.reason == "interrupt" else answer.stopped
        answer = replace(answer, stopped=stopped, strict=wishes.strict)
        if answer.declared:
            wishes.declare(answer.network)
        if stopped and not asked.occasion.seen:
            if not answer.declared:
                raise Stopped(stopped)
            asked.warn(f"`design` ran {STOPS[stopped]}: {_doubt(answer)}")
        return answer

    return run


def _title(answer: Design) -> str:
    if answer.sites is None:
        return "no network found yet"
    sites, wanted = counted(answer.sites, "site type"), counted(len(answer.wanted), "polymer")
    if answer.unwanted is None:
        return f"{sites}, the tightest network for {wanted}"
    ruled_out = f", with {len(answer.unwanted):,} ruled out" * bool(answer.unwanted)
    return f"{sites}{', the fewest' if answer.optimal else ' (unproven)'} for {wanted}{ruled_out}"


def _doubt(answer: Design) -> str:
    """What a stopped search has left open."""
    if answer.sites is None:
        return "one may still exist"
    if not answer.optimal:
        return f"this network works, but the best may have as few as {counted(answer.lower_bound, 'site type')}"
    return "this network works" + ", but its extra polymers are not known" * (answer.unwanted is None)


def _extras(answer: Design) -> str | None:
    if answer.extra is None:
        return None
    return f"{counted(len(answer.extra), 'extra polymer')} cannot be avoided" if answer.extra else "no extra polymer"


def _text(answer: Design, width: int) -> Iterator[Line]:
    """All of it is a script."""
    yield Line("heading", f"# {_title(answer)}")
    if answer.strict:
        yield from (Line("code", line) for line in site_lines(answer.network.site_names))
    for monomer in answer.network.monomers:
        yield from monomer_lines(monomer, width)
    if extras := _extras(answer):
        yield Line("note", f"# {extras}" + (":" if answer.extra else ": the basis is just what was wanted"))
    for polymer in (extra := answer.extra or ())[:POLYMERS_A_PAGE]:
        yield Line("note", f"#   {polymer_text(polymer)}")
    if len(extra) > POLYMERS_A_PAGE:
        yield Line("note", f"#   and {len(extra) - POLYMERS_A_PAGE:,} more; `basis all` lists them")
    if answer.unwanted is not None and answer.declared:
        yield Line("note", "# other polymers may form too; `basis` lists them")
    if answer.stopped is not None:
        yield Line("warning", f"# unfinished ({STOPS[answer.stopped]}): {_doubt(answer)}")
        if not answer.declared:
            yield Line("warning", "# nothing was declared" + "; paste these lines to keep them" * bool(answer.sites))


def _json(answer: Design) -> Facts:
    monomers = answer.network.monomers
    short = {key: getattr(answer, key) for key in ("sites", "optimal", "lower_bound", "declared")}
    return short, {
        "monomers": {m.name: [text for site, n in m.sites for text in [str(site)] * n] for m in monomers},
        "counts": {monomer.name: monomer.count for monomer in monomers},
        "extra": None if answer.extra is None else (dict(polymer.monomers) for polymer in answer.extra),
    }


def _caption(answer: Design) -> Caption:
    doubt = answer.stopped is not None and f"{_doubt(answer).capitalize()}."
    return Caption(f"Design: {_title(answer)}", facts(_extras(answer)), warning(answer, doubt))


def _entries(answer: Design) -> Iterator[tuple[Polymer, str]]:
    yield from ((polymer, "wanted") for polymer in answer.wanted if answer.sites)
    yield from ((polymer, "extra") for polymer in answer.extra or ())


def _readings(answer: Design) -> list[Reading]:
    extra = Reading.of("extra polymers", len(answer.extra or ()), answer.extra is not None)
    return [Reading.of("site types", answer.sites, answer.optimal), *[extra] * (answer.unwanted is None)]


DESIGN = QueryKind[Design](
    help=topic("design, without", "find a network for the polymers that you want",
        "design POLYMER, ... [without POLYMER, ...]",
        "It chooses the sites of the monomers that it names, and declares them. Alone, it gives the tightest network, "
        "and lists the extra polymers that no network can avoid. With `without`, it gives the fewest site types under "
        "which those polymers cannot form. Then no monomer has a site more often than the option `repeats` says.",
        "design {G, H1, H2}, {G, V1, V2}, {H1}, {H2}, {V1}, {V2}",
        "design {A, B}, {B, C}, {B} without {A, C} with repeats = 1",
    ),
    answer=Design, prepare=_prepare, text=_text, json=_json, caption=_caption,
    figure=lambda answer: answer if answer.sites else None, entries=_entries, readings=_readings, gist=_extras,
    clauses=("without",), options=("repeats",), amounts="none", subjects="wishes", declares=True,
    blank=lambda _: {"network": Network(())},
)  # fmt: skip
