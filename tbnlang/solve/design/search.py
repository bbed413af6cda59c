"""The `design` query."""

from dataclasses import replace

from tbnlang.model import Network, SolverError
from tbnlang.model.answers import Design
from tbnlang.runtime.budget import Stopped
from tbnlang.solve.basis import Bases
from tbnlang.solve.context import Context
from tbnlang.solve.design.brief import Brief
from tbnlang.solve.design.fewest import Fewest
from tbnlang.solve.design.tightest import tightest
from tbnlang.solve.portfolio import running


def design(brief: Brief, context: Context, bases: Bases, engine: str | None = "auto") -> Design:
    """A stop is reported in the answer. Without an engine, the extra polymers are not sought.

    A request that no network can meet raises Forced or FewRepeats.
    """
    answer = Design(query="design", network=Network(()), wanted=brief.wanted, unwanted=brief.unwanted)
    if brief.unwanted is not None:
        return _fewest(answer, Fewest(brief, context))
    try:
        with running(context, context.plan.double_description):
            network = tightest(brief, context)
        answer = replace(answer, network=network, lower_bound=len(network.site_names))
        bases.learn(network, brief.wanted)
        if engine is None:
            return answer
        found, wanted = bases.of(network, context, engine=engine), set(brief.vectors)
        extra = tuple(found.polymer(polymer) for polymer in found.vectors(context.budget) if polymer not in wanted)
    except Stopped as stop:
        return replace(answer, stopped=stop.reason)
    if found.count != len(wanted) + len(extra):
        raise SolverError("the basis of a design lacks a wanted polymer")
    return replace(answer, extra=extra)


def _fewest(answer: Design, search: Fewest) -> Design:
    stopped = None
    try:
        search.run()
    except Stopped as stop:
        stopped = stop.reason
    answer = replace(answer, network=search.best or answer.network, lower_bound=search.lower)
    return answer if answer.optimal else replace(answer, stopped=stopped)  # once it is proven, the rest is only polish
