"""Things to draw: ordinary ones, and ones with odd names and extreme numbers."""

import math
from dataclasses import replace
from fractions import Fraction

from benchmarks.families import cascade, configuration, cycle, figure1, grid, grid_ends, network
from tbnlang.model.answers import Basis, Check, Configurations, Equilibrium, Gap, Pathway
from tbnlang.model.configuration import Configuration
from tbnlang.model.network import INF, Monomer, Network, Site
from tbnlang.model.polymer import Polymer
from tests.support.running import session

FIGURE1 = figure1()
GRID = grid(3, catalysts=1)
CYCLE = cycle(2, 6)
CASCADE = cascade(10)
ODD_NAMES = [
    "</svg><script>alert(1)</script>",
    "\"' onload='alert(1)",
    "]]>&amp;<!--",
    "nul\x00bell\x07\n\ud800\uffff",
    "\u202eoverride",
    "W" * 1000,
    "結合部位モノマー",
    "שלום",
    "موقع",
    "e" + "\u0301" * 20,
    "ЖЩЮ🧬",
    " ",
]


def polymer(names):
    return Polymer.of(names.split())


def listed(*configurations, **fields):
    first = configurations[0]
    known = {"query": "stable", "count": len(configurations), "merges": first.merges, "optimal": True} | fields
    return Configurations(network=first.network, configurations=configurations, **known)


def path(of, *steps, **fields):
    """Each step is a configuration, written as `"A B, C D"`."""
    built = tuple(configuration(of, *filter(None, step.split(", "))) for step in steps)
    answer = Pathway(query="path", network=of, steps=built, **{"optimal": True} | fields)
    return replace(answer, barrier=max(answer.energies) - answer.energies[0])


def basis(of, *polymers, **fields):
    known = {"count": len(polymers), "total": len(polymers)} | fields
    return Basis(query="basis", network=of, polymers=tuple(map(polymer, polymers)), **known)


def equilibrium(*rows, **fields):
    known = {"count": len(rows), "matching": len(rows), "total": sum(c for _, c in rows), "converged": True} | fields
    return Equilibrium(query="equilibrium", network=FIGURE1, polymers=tuple((polymer(p), c) for p, c in rows), **known)


def cascade_state(fired):
    """The first `fired` gates have released their outputs."""
    polymers = []
    for i in range(1, 11):
        if i <= fired:
            polymers += [f"base{i} in{i} {f'out{i - 1}' if i > 1 else 'in0'}", f"mid{i} cover{i}", f"hold{i} link{i}"]
        else:
            polymers += [f"base{i} cover{i}", f"mid{i} short{i} link{i}", f"hold{i} out{i}"]
    return configuration(CASCADE, *polymers)


def odd_network():
    pairs = enumerate(zip(ODD_NAMES, ODD_NAMES[1:] + ODD_NAMES[:1], strict=True))
    return Network(tuple(Monomer(a, ((Site(a), 1), (Site(b, True), 1)), 2 + i) for i, (a, b) in pairs))


def long_path(steps=3001, summit=2000):
    """Two monomers merge and split over and over; once, a third joins them."""
    low, high, top = (configuration(FIGURE1, *each) for each in (["m1 m2"], ["m1 m2 m3"], ["m1 m2 m3 m4"]))
    walk = tuple(top if i == summit else high if i % 2 else low for i in range(steps))
    return Pathway(query="path", network=FIGURE1, steps=walk, barrier=Fraction(2), optimal=True)


STABLE = configuration(FIGURE1, "m1 m2")
SECOND = configuration(FIGURE1, "m1 m3 m4")
TRANSLATOR = path(
    CYCLE,
    "B0 T0, B1 T1, B2 T2, B3 T3, B4 T4, B5 T5",
    "B0 B1 T0 T1, B2 T2, B3 T3, B4 T4, B5 T5",
    "B0 B1 B4 T0 T1 T4, B2 T2, B3 T3, B5 T5",
    "B0 B4 T1 T4, B1 T0, B2 T2, B3 T3, B5 T5",
    "B0 B3 B4 T1 T3 T4, B1 T0, B2 T2, B5 T5",
    "B0 B3 T1 T4, B1 T0, B2 T2, B4 T3, B5 T5",
    "B0 B2 B3 T1 T2 T4, B1 T0, B4 T3, B5 T5",
    "B0 B2 T1 T4, B1 T0, B3 T2, B4 T3, B5 T5",
    "B0 B2 B5 T1 T4 T5, B1 T0, B3 T2, B4 T3",
    "B0 B2 T1 T5, B1 T0, B3 T2, B4 T3, B5 T4",
    "B0 T5, B1 T0, B2 T1, B3 T2, B4 T3, B5 T4",
)
ODD = odd_network()
HEAVY = Network((Monomer.of("long", {"a*": 999_999, "b*": 1}), Monomer.of("A", {"a": 200}, INF), Monomer.of("B", "b")))
MIXED = network(("p", "a b* c"), ("q", "b c* d"), ("r", "a* d* e e*"), ("hairpin", "f g f*"), ("s", "e a", 3))
MOLAR = Network(
    tuple(replace(m, concentration=Fraction(25, 10**k)) for m, k in zip(FIGURE1.monomers, (8, 7, 4, 13), strict=True))
)
AMPLIFIER = session(
    "import amplifiers; use trigger(x) as x; use amplifier(x, y, 3) as amp\n"
    "show {x.in, amp.layer[1].strand[1..3], 2 amp.layer[2].strand[1..3], 4 amp.strand[1..3]}"
).last
SUBJECTS = {
    "figure1": FIGURE1,
    "figure1_stable": listed(STABLE),
    "figure1_basis": basis(FIGURE1, "m2", "m3", "m4", "m1 m2", "m1 m3 m4"),
    "grid": GRID,
    "grid_stable": listed(*grid_ends(GRID, 3), configuration(GRID, "G C H1 H2"), configuration(GRID, "G C V2 V3")),
    "grid_path": path(GRID, "G H1 H2 H3", "G H1 H2 H3 C", "G H1 H2 C", "G H1 H2 C V3", "G H1 C V3"),
    "translator": TRANSLATOR,
    "cascade": CASCADE,
    "cascade_configuration": cascade_state(4),
    "cascade_stable": listed(*map(cascade_state, (10, 9, 8)), stopped="limit"),
    "equilibrium": equilibrium(
        ("m3", 249_900.0),
        ("m1 m2", 99.9),
        ("m1 m3 m4", 0.0312),
        ("m1 m1 m2 m3 m4", 4.2e-7),
        (" ".join(f"strand{i}" for i in range(12)), 1.5e-13),
        ("m4", 0.0),
    ),
    "equilibrium_extremes": equilibrium(("m1", 1e12), ("m2", 5e-324), ("m3", math.nan), total=1e12, converged=False),
    "concentrations": MOLAR,
    "weighted_path": path(FIGURE1, "m1 m2", "", "m1 m3", "m1 m3 m4", weight=Fraction(3, 4)),
    "gap": Gap(query="gap", network=FIGURE1, gap=1, witness=SECOND),
    "check": Check(
        query="check",
        network=FIGURE1,
        configuration=configuration(FIGURE1, "m1 m2 m3"),
        saturated=True,
        locally_stable=False,
        stable=False,
        split=(polymer("m1 m2 m3"), polymer("m1 m2"), polymer("m3")),
        better=STABLE,
    ),
    "mixed": configuration(MIXED, "p q r s"),
    "heavy": Configuration.of(HEAVY, {Polymer.of({"long": 1, "A": 4999}): 1}),
    "grid20": grid_ends(grid(20), 20)[0],
    "grid40": grid_ends(grid(40), 40)[0],
    "grid4_path": session("import grid; use catalysed_grid_gate(4); path rows -> cols").last,
    "two_gates": session("import grid; use autocatalytic_grid_gate(3); path seeded -> cols").last,
    "amplifier": AMPLIFIER,
    "odd_network": ODD,
    "odd_configuration": configuration(ODD, ODD_NAMES[:3], ODD_NAMES[3:6], ODD_NAMES[6:9], ODD_NAMES[9:]),
    "odd_path": Pathway(
        query="path",
        network=ODD,
        steps=(configuration(ODD), configuration(ODD, ODD_NAMES[:2]), configuration(ODD, ODD_NAMES[:3])),
        barrier=Fraction(2),
        stopped="timeout",
    ),
    "odd_equilibrium": replace(equilibrium(), polymers=tuple((Polymer.of({n: 2, "z": 3}), 1.0) for n in ODD_NAMES)),
    "long_path": long_path(),
}
