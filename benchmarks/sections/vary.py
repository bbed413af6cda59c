"""`vary` against as many fresh solves, on a cascade of 20 stages."""

from dataclasses import replace
from functools import partial
from itertools import product

from benchmarks import families
from benchmarks.bench import LONG_SECONDS, Bench
from benchmarks.report import Ratio, Report, ratio
from benchmarks.tasks import Call, Clock, Result, Task
from tbnlang import Session

_BOND, _PERCENT, _FRESH = -20, 5, 5


def _session(stages: int, excess: bool, bond: int | None) -> Session:
    session = Session(families.cascade_in_a_tube(stages, excess))
    session.run(f"set bond = {bond or 'none'}")
    return session


def varied(stages: int, excess: bool, bond: int | None, samples: int, clock: Clock) -> Result:
    _session(1, excess, bond).concentration("out1")
    session = _session(stages, excess, bond)
    with clock:
        answer = session.vary(f"out{stages}", _PERCENT, samples=samples)
    settled = answer.spread and None not in answer.spread and all(None not in effect for effect in answer.effects)
    return Result("done" if settled else "failed", facts={"tubes": 1 + 2 * len(answer.effects) + samples})


def afresh(stages: int, excess: bool, bond: int | None, clock: Clock) -> Result:
    """A few solves of the declared tube, after one that pays for the imports."""
    first, *others = (_session(stages, excess, bond) for _ in range(1 + _FRESH))
    first.concentration(f"out{stages}")
    with clock:
        for session in others:
            session.concentration(f"out{stages}")
    return Result("done")


def run(bench: Bench) -> Report:
    stages, samples = (1, 3) if bench.small else (20, 200)
    kinds, seconds = list(product((True, False), (None, _BOND))), bench.limit(LONG_SECONDS)
    tasks: dict[tuple[object, ...], Task] = {}
    for kind in kinds:
        tasks["vary", *kind] = Call(partial(varied, stages, *kind, samples), seconds)
        tasks["fresh", *kind] = Call(partial(afresh, stages, *kind), seconds)
    results, report = bench.measure(tasks), Report()
    rows: list[list[Result | Ratio | int | str | None]] = []
    for excess, bond in kinds:
        name = ("excess" if excess else "equal amounts") + (f", bonds at {bond}" if bond else "")
        warm, fresh = results["vary", excess, bond], results["fresh", excess, bond]
        tubes = int(warm.facts.get("tubes") or 0)
        one, every, sampled = (replace(fresh, seconds=fresh.seconds * n / _FRESH) for n in (1, tubes, samples))
        rows.append([name, tubes, one, warm, ratio(every, warm), ratio(sampled, warm)])
        report.at_least(f"{name}: `vary` takes at most a tenth of as many fresh solves", ratio(every, warm), 10)
    gains = ["as many fresh solves over `vary`", f"{samples} fresh solves over `vary`"]
    report.table(["cascade", "tubes", "one fresh solve", "`vary`", *gains], rows)
    return report
