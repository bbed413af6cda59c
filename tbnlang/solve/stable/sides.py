"""Inequalities of a condition as side constraints of a problem."""

import math
from fractions import Fraction

from tbnlang.model import INF, Network, TbnError
from tbnlang.model.condition import AtLeast, Condition, Measure, Number, Row, fix
from tbnlang.solve.problem import Problem, SideConstraint, Ways
from tbnlang.solve.system import Part, System, Vector


def simplified(condition: Condition, network: Network) -> Condition:
    """The condition without the measures that the counts alone decide."""
    endless = any(monomer.count == INF for monomer in network.monomers)

    def value(measure: Measure) -> Number | None:
        counts = [(network.monomer(name).count, n) for name, n in measure.polymer.monomers]
        if any(count < n for count, n in counts):
            return 0
        return INF if counts == [(INF, 1)] or (endless and measure.kind == "polymers") else None

    return fix(condition, value)


def side_of(atom: AtLeast, holds: bool, part: Part) -> SideConstraint:
    """The inequality, or its negation, in whole numbers."""

    def within(row: Row) -> Vector:
        return tuple((part.index[name], n) for name, n in row if name in part.index)

    energy = {"merges": Fraction(1), "penalty": Fraction(bool(part.system.most_penalty), part.system.per_merge)}
    terms: dict[tuple[str, Vector, Ways], Fraction] = {}
    for measure, coefficient in atom.terms:
        shares = energy if measure.kind == "energy" else {measure.kind: Fraction(1)}
        for kind, share in shares.items():
            key = kind, part.vector(measure.polymer), tuple(tuple(map(within, way)) for way in measure.ways)
            terms[key] = terms.get(key, 0) + coefficient * share
    scale = Fraction(math.lcm(*(n.denominator for n in terms.values())))
    scale /= math.gcd(*(int(n * scale) for n in terms.values())) or 1
    least = math.floor(atom.bound * scale) + 1 if atom.strict else math.ceil(atom.bound * scale)
    whole = {key: int(n * scale) * (1 if holds else -1) for key, n in terms.items() if n}
    return SideConstraint(
        least if holds else 1 - least,
        each=whole.get(("polymers", (), ()), 0),
        per_merge=whole.get(("merges", (), ()), 0),
        per_penalty=whole.get(("penalty", (), ()), 0),
        if_equal=tuple((polymer, n) for (kind, polymer, _), n in whole.items() if kind == "copies"),
        if_holding=tuple((polymer, n) for (kind, polymer, _), n in whole.items() if kind == "holding"),
        if_failing=tuple((ways, n) for (kind, _, ways), n in whole.items() if kind == "failing"),
    )


def problem_meeting(system: System, sides: tuple[SideConstraint, ...]) -> Problem:
    """Covers the lowest configurations that meet these sides, however far above stable they are.

    Such a configuration holds no copy of an infinite monomer that could leave at no loss to a bond or a side.
    """
    plain, finite = Problem.within(system), system.finite
    box = [finite.get(m, most) for m, most in enumerate(plain.box)]
    idle = sum(count for m, count in finite.items() if m not in system.limiting)
    padding = 0
    if len(finite) < len(box):
        for side in sides:
            growing, needed = [side.per_merge], side.least
            needed -= min(side.per_penalty, 0) * system.most_penalty
            for polymer, worth in (*side.if_equal, *side.if_holding):
                for m, n in polymer:
                    box[m] = finite.get(m, max(box[m], n + 1))
                if any(m in finite for m, _ in polymer):
                    needed -= min(worth, 0) * plain.most_copies(polymer)
                else:
                    growing.append(worth)
            for row in (row for ways, _ in side.if_failing for way in ways for row in way):
                against = sum(-n * finite.get(m, 0) for m, n in row if n < 0)
                for m, n in row:
                    box[m] = finite.get(m, max(box[m], -(-against // n)))
            if min(growing) < 0 < max(growing):
                raise TbnError(
                    "this condition weighs two amounts against each other that can both grow without end",
                    "give its infinite monomers a finite count, or ask `saturated within K where …`",
                )
            if max(growing) > 0 and needed > 0:
                idle += needed
                padding += needed if side.per_merge else 0
    padded = tuple(n if m in finite else n + padding for m, n in enumerate(box))
    return Problem(system, padded, idle, sides, "for a side")
