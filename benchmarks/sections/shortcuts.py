"""Each shortcut in the table of methods, on a query that it was made for: with it, and without."""

from __future__ import annotations

import importlib
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from benchmarks import families
from benchmarks.bench import SHORT_SECONDS, Bench
from benchmarks.report import Report, ratio
from benchmarks.tasks import Call, Clock, Facts, Result
from tbnlang import Session, to_json
from tbnlang.interpreter import arguments
from tbnlang.interpreter.answering import Policy
from tbnlang.interpreter.core import Interpreter
from tbnlang.layout.notation import polymers_text
from tbnlang.model import INF, Monomer, Network
from tbnlang.solve.plan import PLAN
from tbnlang.syntax.source import Source

_LIBRARIES = "clarabel", "ortools.linear_solver.pywraplp", "ortools.sat.python.cp_model_helper", "scipy.sparse.linalg"
_SOLVERS = "design", "equilibrium", "leak", "path", "stable", "symbolic.possible"
_SAME = "energy", "count", "gap", "barrier", "stable", "sites", "holds"  # keys of the JSON that no route may change
_SMALL = "small_basis", "all_halves"  # are quick without them too


class Case(NamedTuple):
    """A query that a shortcut was made for. `title` says it in a few words."""

    title: str
    network: Callable[[], Network]
    query: str


def _script(text: str) -> Network:
    session = Session()
    session.run(text)
    return session.network


def _capped_scaffold() -> Network:
    """The caps tell the rivals apart, so that they form no class."""
    return Network((*families.scaffold(4).monomers, *(Monomer.of(f"T{k}", f"tail{k}*") for k in range(10))))


def _beside_a_million_gates() -> Network:
    """K is a grid gate that shares one fuel with catalysed ones."""
    fuels = [
        Monomer.of(m.name.lower(), [f"k{site}" for site, _ in m.sites], INF) for m in families.grid(3).monomers[1:]
    ]
    gate = Monomer.of("K", ["x1_1*", *(f"kx{i}_{j}*" for i in "123" for j in "123")])
    return Network((*families.grid(3, gates=10**6, catalysts=1).monomers, gate, *fuels))


def _gate_and_cascade() -> Network:
    return Network(families.grid(3).monomers + families.cascade(5).monomers)


def _at_rest(stages: int) -> str:
    return polymers_text((polymer, 1) for polymer in families.cascade_at_rest(stages))


def _few_polymers(stages: int) -> Case:
    condition = f"free(cover{stages}) and free(base{stages}) and polymers < {2 * stages}"
    title = f"`best where` with under {2 * stages} polymers, cascade{stages} at weight 2"
    return Case(title, partial(families.cascade, stages), f"best limit 1 where {condition} with weight = 2")


def _cases() -> dict[str, Case]:
    row = partial(_script, families.circuit("row", 100))
    basis = Case("`basis count`, cycle4_16", partial(families.cycle, 4, 16), "basis count")
    keys = partial(_script, "for i in 1..1000 do monomer key[i] = {a} end; monomer lock = {2 a*}")
    alike = Case("`stable count`, 1,000 alike keys", keys, "stable count")
    above = Case("`best where` 3 merges above stable, capped scaffold4", _capped_scaffold, "best where merges >= 53")
    circuit = Case("`stable`, a row of 100 gates", row, "stable")
    resting = partial(families.cascade, 20, signal=False)
    fired = " and ".join(f"free(short{i})" for i in range(1, 11))
    rows, columns = (polymers_text(end.bound) for end in families.grid_ends(families.grid(12), 12))
    many = "(10^6) {G, H1, H2, H3}"
    return {
        "triangulation": Case("`design`, 30 triples of 12 monomers", partial(Network, ()), families.triples(12, 30)),
        "leap": Case(
            "`basis`, a strand of 999,999 equal sites",
            partial(Network, (Monomer.of("long", {"a*": 999_999}), Monomer.of("short", "a", INF))),
            "basis",
        ),
        "bit_sets": basis,
        "arrays": basis,
        "classes": alike,
        "small_basis": Case("`stable all`, cycle2_6 with 5 copies", partial(families.cycle, 2, 6, 5), "stable all"),
        "interior": circuit,
        "slots": _few_polymers(4),
        "centring": _few_polymers(2),
        "partial_pools": above,
        "regions": Case("`gap`, 20 gates on one signal", partial(_script, families.shared_signal(20)), "gap"),
        "exchanges": above,
        "neighbourhood": Case(
            "`stable`, 100 gates with fan-out",
            partial(_script, families.fan_out(100)),
            "stable",
        ),
        "elimination": circuit,
        "brion": Case("`stable count`, cascade3 with 10^6 copies", partial(families.cascade, 3, 10**6), "stable count"),
        "burnside": alike,
        "lenstra": Case("`gap`, 6 random monomers with 10^11 copies", _huge_counts, "gap"),
        "all_halves": Case("`check`, cascade20 at rest", resting, f"check {_at_rest(20)}"),
        "whole_basis": Case(
            "`equilibrium`, scaffold4", partial(families.scaffold, 4), "equilibrium with copy = 100 nM"
        ),
        "growth": Case(
            "`equilibrium count above 0.1 nM`, cascade20", resting, "equilibrium count above 0.1 nM with copy = 100 nM"
        ),
        "all_rows": Case(
            "`possibly` over 128 rows of a tree",
            partial(_script, families.circuit("tree", 6)),
            "assert possibly(free(out)) == all(present(s[i].in) for i in 1..7) over s[1..7].in",
        ),
        "petri": Case(
            "`possibly` over 64 rows of an adder",
            partial(_script, "import logic; use adder(a, b, s, 3)"),
            "assert possibly(free(digit[2].sum.t.out)) != possibly(free(digit[2].sum.f.out))"
            " over a[0..2].t or a[0..2].f, b[0..2].t or b[0..2].f",
        ),
        "loan": Case(
            "`distance` and `count` over 32 rows of a tree",
            partial(_script, families.circuit("tree", 5)),
            "assert distance(free(out)) <= 6 and count(stable) > 0 over s[1..5].in",
        ),
        "float_levels": Case("`leak`, cascade20", resting, f"leak {_at_rest(20)}"),
        "guided": Case(
            "`path` until every gate has fired, cascade10",
            partial(families.cascade, 10),
            f"path {_at_rest(10)} -> where free(out10) and together(base1, in1) and {fired}",
        ),
        "counters": Case(
            "`path` of one gate beside 10^6 others",
            _beside_a_million_gates,
            f"path {many} + {{K, H1, h1, h2, h3}} -> {many} + {{K, H1, v1, v2, v3}}",
        ),
        "stable_bound": Case(
            "`path` of grid3 beside cascade5",
            _gate_and_cascade,
            f"path {{G, H1, H2, H3}} + {_at_rest(5)} -> {{G, V1, V2, V3}} + {_at_rest(5)}",
        ),
        "automorphisms": Case(
            "`path`, grid12 at weight 3/2", partial(families.grid, 12), f"path {rows} -> {columns} with weight = 3/2"
        ),
        "peers_first": Case(
            "`path`, 3,000 alike covers at weight 3/2",
            partial(_script, "for i in 1..3000 do monomer c[i] = {a} end; monomer G = {a*}"),
            "path {G, c[1]} -> {G, c[2]} with weight = 3/2",
        ),
    }


def _huge_counts() -> Network:
    return Network(tuple(replace(m, count=10**11 + i) for i, m in enumerate(families.scattered(6, 3, 1).monomers)))


CASES = _cases()


def answer(key: str, on: bool, clock: Clock) -> Result:
    """It fails unless the method runs just when it is on."""
    for name in (*_LIBRARIES, *(f"tbnlang.solve.{solver}" for solver in _SOLVERS)):
        importlib.import_module(name)
    case, policy = CASES[key], Policy(clock.timeout, explain=True, plan=PLAN if on else PLAN.without(key))
    interpreter = Interpreter(lambda *_: None, policy)
    arguments.declare(case.network(), interpreter.state)
    program = interpreter.parse(Source.of(case.query))
    with clock:
        (given,) = interpreter.run(program)
    if given.cut_off:
        return Result("timeout")
    if any(stage.method == PLAN.methods[key].name for stage in given.route or ()) != on:
        return Result("failed", note=f"the route {'lacks' if on else 'has'} the method")
    facts: Facts = {name: str(value) for name, value in to_json(given).items() if name in _SAME}
    return Result("done", facts=facts)


def run(bench: Bench) -> Report:
    keys = [key for key, method in PLAN.methods.items() if method.shortcut and (key in _SMALL or not bench.small)]
    timeout, ways = bench.limit(SHORT_SECONDS), {"with": True, "without": False}
    results = bench.measure(
        {(key, way): Call(partial(answer, key, on), timeout) for key in keys for way, on in ways.items()}
    )
    report, rows = Report(), []
    for key in keys:
        name, row = PLAN.methods[key].name, {way: results[key, way] for way in ways}
        report.agree(name, row)
        gain = ratio(row["without"], row["with"])
        report.at_least(f"{name} at least halves the time", gain, 2)
        rows.append([name, CASES[key].title, *row.values(), gain])
    report.table(["shortcut", "query", "with", "without", "without ÷ with"], rows)
    return report
