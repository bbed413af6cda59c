"""A listing under constraints on single sites. A labelled copy of a monomer is a monomer of its own meanwhile."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import product

from tbnlang.model import Configuration, Network, Polymer
from tbnlang.model.answers import Configurations
from tbnlang.model.condition import AtLeast, Condition, Measure, all_of, any_of, positive, substitute
from tbnlang.model.pairing import Label, Pairing, pairing_condition
from tbnlang.runtime.budget import Stopped
from tbnlang.solve.stable.listing import in_order
from tbnlang.solve.stable.methods import Solver


def with_pairings(
    solver: Solver,
    condition: Condition,
    constraints: Sequence[Pairing],
    ask: Callable[[Solver, Condition], Configurations],
) -> Configurations:
    """`condition` is from a constraints file, so it asks of a polymer only whether there is one."""
    network = solver.network
    copies = sorted({(label.monomer, label.copy) for c in constraints for label in c.labels})
    own = {(name, copy): f"{name}\n{copy}" for name, copy in copies if network.monomer(name).count > 1}
    original = {new: name for (name, _), new in own.items()}
    lost = Counter(original.values())
    apart = Network(
        tuple(replace(monomer, count=monomer.count - lost[monomer.name]) for monomer in network.monomers)
        + tuple(replace(network.monomer(name), name=new, count=1) for new, name in original.items())
    )

    def any_copy(atom: AtLeast) -> Condition:
        measure = atom.terms[0][0]
        names = [name for name, n in measure.polymer.monomers for _ in range(n)]
        if lost.keys().isdisjoint(names):
            return atom
        polymers: dict[Polymer, None] = {}
        for chosen in product(*([name, *(new for new in original if original[new] == name)] for name in names)):
            solver.context.check()
            polymers[Polymer.of(Counter(chosen))] = None
        return any_of(positive(Measure(measure.kind, polymer)) for polymer in polymers)

    def rejoined(bound: Iterable[tuple[Polymer, int]]) -> Configuration:
        polymers: Counter[Polymer] = Counter()
        for polymer, n in bound:
            monomers: Counter[str] = Counter()
            for name, k in polymer.monomers:
                monomers[original.get(name, name)] += k
            polymers[Polymer.of(monomers)] += n
        return Configuration.of(network, polymers)

    def moved(label: Label) -> Label:
        return label._replace(monomer=own.get((label.monomer, label.copy), label.monomer))

    try:
        renamed = [Pairing(wanted, tuple(map(moved, labels))) for wanted, labels in constraints]
        condition = all_of([substitute(condition, any_copy), pairing_condition(apart, renamed, solver.context.check)])
    except Stopped as stop:
        return replace(ask(solver, False), stopped=stop.reason, optimal=False)
    answer = ask(replace(solver, network=apart), condition)
    if own and answer.configurations:
        found = list(dict.fromkeys(rejoined(each.bound) for each in answer.configurations))
        in_order(found, solver.weights, several_levels=True)
        answer = replace(answer, configurations=tuple(found), count=len(found), merges=found[0].merges)
    return replace(answer, network=network, conditional=True)
