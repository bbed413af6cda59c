"""The rows in which some stable configuration meets a condition."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from tbnlang.model import INF, Monomer, Network, Weights
from tbnlang.model.condition import AllOf, AtLeast, Condition, Not, fix, mentioned, negate
from tbnlang.model.inputs import Row
from tbnlang.runtime.route import GaveUp
from tbnlang.solve.context import Context
from tbnlang.solve.portfolio import in_turn, running
from tbnlang.solve.problem import SideConstraint
from tbnlang.solve.stable.sides import side_of, simplified
from tbnlang.solve.symbolic.diagrams import ALL, NONE, Diagrams, Outgrown, Rows
from tbnlang.solve.symbolic.petri import Net
from tbnlang.solve.symbolic.pools import Pool, Relaxation
from tbnlang.solve.symbolic.tables import Tables
from tbnlang.solve.system import connected

Literals = frozenset[tuple[AtLeast, bool]]  # inequalities, each with whether it is to hold
_NEAR = Fraction(1, 32)  # of an absent monomer, for duals near one row: little enough to keep that row's limiting sides


class Verdicts(NamedTuple):
    """The rows that are known to have such a configuration, and those known to have none."""

    yes: Rows = NONE
    no: Rows = NONE


class _Cover:
    """One pool, with the two ways to decide rows over it."""

    def __init__(self, pool: Pool, declared: Sequence[int], diagrams: Diagrams, context: Context) -> None:
        self._relaxation, self._diagrams, self._context = pool.relaxation, diagrams, context
        self._tables, self._net = Tables(pool, diagrams, context), None
        try:
            if context.plan.petri.on:
                with running(context, context.plan.petri):
                    self._net = Net(pool, declared, diagrams, context)
        except Outgrown:
            raise
        except GaveUp:
            pass  # the tables do without it

    def verdicts(self, literals: Literals, rows: Rows, times: int) -> Iterator[Verdicts]:
        """Ever better ones, of which those for these rows are wanted."""
        both, plan, scope = self._diagrams.both, self._context.plan, self._relaxation.scope
        if (sides := self._sides(literals)) is None:
            yield Verdicts(NONE, scope)
            return
        if net := self._net:
            surely, perhaps = in_turn(self._context, [(plan.petri, lambda: net.bounds(sides))])
            yield Verdicts(both(scope, surely), both(scope, -perhaps))
            rows = both(rows, both(perhaps, -surely))
        if both(rows, scope) != NONE:
            steps = times * plan.diagram_tables.allowance
            yes = in_turn(self._context, [(plan.diagram_tables, lambda: self._tables.meeting(sides, steps))])
            yield Verdicts(yes, both(self._tables.covered(steps), -yes))

    def _sides(self, literals: Literals) -> list[SideConstraint] | None:
        """None if one of them cannot be met without a monomer that is left out."""
        relaxation, sides, known = self._relaxation, [], self._relaxation.part.index.keys()
        for atom, holds in sorted(literals, key=repr):
            folded = fix(atom, lambda measure: None if known >= dict(measure.polymer.monomers).keys() else 0)
            if isinstance(folded, AtLeast):
                sides.append(side_of(folded, holds, relaxation.part))
            elif folded != holds:
                return None
        return sides


class _Piece:
    """Some unconnected parts of the network, with ever more relaxations for the rows that are left."""

    def __init__(self, monomers: Sequence[Monomer], owner: "Possibilities") -> None:
        self._monomers, self._owner = monomers, owner
        self._listed = [monomer for monomer in monomers if monomer.name in owner.diagrams.present]
        self._relaxations: list[Relaxation] = []
        self._covers: dict[tuple[Relaxation, int], _Cover] = {}
        self._known: dict[Literals, Verdicts] = {}
        self._tried = NONE  # the rows that have had duals of their own

    def verdicts(self, literals: Literals, rows: Rows, times: int) -> Verdicts:
        diagrams, known = self._owner.diagrams, self._known.get(literals, Verdicts())

        heights = 0, *(2**k for k in range(times.bit_length() + 1))  # of pools, in merges above the bound

        def left(within: Rows) -> Rows:
            return diagrams.all_of([rows, within, -known.yes, -known.no])

        for k in range(times * self._owner.context.plan.all_rows.allowance):
            if k == len(self._relaxations) and left(-self._tried) != NONE:
                self._relax(diagrams.first(left(-self._tried)) if k else None)
            if k == len(self._relaxations) or left(ALL) == NONE:
                break
            for merges in heights:
                if (wanted := left(self._relaxations[k].scope)) == NONE:
                    break
                try:
                    for found in self._cover(self._relaxations[k], merges, times).verdicts(literals, wanted, times):
                        self._known[literals] = known = Verdicts(*map(diagrams.either, known, found))
                except GaveUp:
                    if not merges:  # no other duals would leave less to do
                        return known
                    break
        return known

    def _relax(self, row: Row | None) -> None:
        """Near a row, or else with every listed monomer at half its amount."""
        owner, shares = self._owner, {}
        for monomer in self._listed:
            absent = Fraction(0) if monomer.count == INF else _NEAR
            shares[monomer.name] = Fraction(1, 2) if row is None else 1 - _NEAR if monomer.name in row else absent
        self._relaxations.append(Relaxation(self._monomers, shares, owner.weights, owner.diagrams, owner.context))
        if row is not None:
            self._tried = owner.diagrams.either(self._tried, owner.diagrams.only(row, shares))

    def _cover(self, relaxation: Relaxation, merges: int, times: int) -> _Cover:
        if (relaxation, merges) not in self._covers:
            owner = self._owner
            pool = relaxation.pool(merges, times * (owner.context.plan.diagram_pool * len(self._monomers)))
            declared = [owner.positions[name] for name in relaxation.part.names]
            self._covers[relaxation, merges] = _Cover(pool, declared, owner.diagrams, owner.context)
        return self._covers[relaxation, merges]


class Possibilities:
    """The answers to `possibly` on one network, in which every listed monomer has its amount."""

    def __init__(self, network: Network, weights: Weights, diagrams: Diagrams, context: Context) -> None:
        self._network, self.weights, self.diagrams, self.context = network, weights, diagrams, context
        self.positions = {monomer.name: k for k, monomer in enumerate(network.monomers)}
        self._part_of = {m.name: k for k, part in enumerate(connected(network, network.present)) for m in part}
        self._pieces: dict[frozenset[int], _Piece] = {}

    def verdicts(self, condition: Condition, rows: Rows, times: int) -> Verdicts:
        """As many of these rows as so many `times` the allowances decide. A measure can be a set of rows."""
        diagrams, yes, perhaps = self.diagrams, NONE, NONE
        for within, literals in self._cases((simplified(condition, self._network),), rows, frozenset()):
            within = diagrams.both(within, -yes)
            found = self._meeting(literals, within, times) if literals else Verdicts(ALL)
            yes = diagrams.either(yes, diagrams.both(within, found.yes))
            perhaps = diagrams.either(perhaps, diagrams.both(within, -found.no))
        return Verdicts(yes, diagrams.all_of([rows, -yes, -perhaps]))

    def _cases(self, parts: tuple[Condition, ...], rows: Rows, literals: Literals) -> Iterator[tuple[Rows, Literals]]:
        """The disjunctive normal form of a conjunction, with the rows that each term is for."""
        waiting = [(parts, rows, literals)]
        while waiting:
            parts, rows, literals = waiting.pop()
            if (rows := self.diagrams.both(rows, ALL)) == NONE:  # which also counts as work
                continue
            if not parts:
                yield rows, literals
                continue
            first, others = parts[0], parts[1:]
            match first:
                case bool():
                    waiting += [(others, rows, literals)] * first
                case AllOf():
                    waiting.append((first.parts + others, rows, literals))
                case Not(part=AllOf() as inner):
                    waiting += [((negate(part), *others), rows, literals) for part in reversed(inner.parts)]
                case (AtLeast() as atom) | Not(part=AtLeast() as atom):
                    if split := next((measure for measure, _ in atom.terms if measure.kind == "rows"), None):
                        for n, within in ((0, -split.rows), (1, split.rows)):
                            known = fix(first, {split: n}.get)
                            waiting.append(((known, *others), self.diagrams.both(rows, within), literals))
                    elif (atom, first is not atom) not in literals:
                        waiting.append((others, rows, literals | {(atom, first is atom)}))

    def _meeting(self, literals: Literals, rows: Rows, times: int) -> Verdicts:
        """A stable configuration is stable in each part, so only the parts that are named matter."""
        measures = [measure for atom, _ in literals for measure, _ in atom.terms]
        if not self.weights.rigid and any(measure.kind == "energy" for measure in measures):
            raise GaveUp("an energy under weights depends on the limiting sides")
        names = {name for atom, _ in literals for name in mentioned(atom)}
        everywhere = any(not measure.polymer.monomers for measure in measures)
        parts = frozenset(self._part_of.values() if everywhere else map(self._part_of.__getitem__, names))
        if parts not in self._pieces:
            self._pieces[parts] = _Piece([m for m in self._network.present if self._part_of[m.name] in parts], self)
        return self._pieces[parts].verdicts(literals, rows, times)
