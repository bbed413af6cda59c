"""Conditions on one configuration: Boolean formulas over linear inequalities in its measures."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, TypeVar

from tbnlang.model.configuration import Configuration
from tbnlang.model.energy import RIGID, Weights
from tbnlang.model.errors import TbnError
from tbnlang.model.network import INF
from tbnlang.model.polymer import Polymer

M = TypeVar("M")
Number = int | Fraction | float  # the only floats are INF and -INF
Row = tuple[tuple[str, int], ...]  # a polymer meets it if the sum of coefficient × copies of the monomer is at least 0


@dataclass(frozen=True)
class Measure:
    """A number that a configuration has.

    `holding` counts the polymers that contain `polymer`. `failing` counts those that meet all the rows of none of the
    `ways`; only a polymer with a monomer of `polymer` can fail. Under `over`, `rows` is 1 in a set of rows, and else 0.
    """

    kind: Literal["copies", "holding", "failing", "merges", "polymers", "energy", "rows"]
    polymer: Polymer = Polymer(())  # noqa: RUF009 (frozen)
    ways: tuple[tuple[Row, ...], ...] = ()
    rows: int = 0

    def of(self, configuration: Configuration, weights: Weights) -> Number:
        if self.kind == "merges":
            return configuration.merges
        if self.kind == "energy":
            return configuration.energy(weights)
        if self.kind == "failing":
            return sum(copies for polymer, copies in configuration.polymers if fails(polymer.monomers, self.ways))
        among = configuration.bound if self.polymer.size > 1 else configuration.polymers
        if self.kind == "copies":
            return sum(copies for polymer, copies in among if polymer == self.polymer)
        return sum(copies for polymer, copies in among if polymer.holds(self.polymer))


def fails(polymer: Iterable[tuple[M, int]], ways: Iterable[Iterable[Iterable[tuple[M, int]]]]) -> bool:
    copies = dict(polymer)
    return not any(all(sum(n * copies.get(m, 0) for m, n in row) >= 0 for row in way) for way in ways)


@dataclass(frozen=True)
class AtLeast:
    """A linear inequality. The sum of coefficient × measure is at least `bound`, or more than it if `strict`."""

    terms: tuple[tuple[Measure, Fraction], ...]
    bound: Fraction
    strict: bool = False


@dataclass(frozen=True)
class Not:
    part: Condition


@dataclass(frozen=True)
class AllOf:
    parts: tuple[Condition, ...]


Condition = AtLeast | Not | AllOf | bool


def negate(condition: Condition) -> Condition:
    if isinstance(condition, bool):
        return not condition
    return condition.part if isinstance(condition, Not) else Not(condition)


def all_of(conditions: Iterable[Condition]) -> Condition:
    parts: list[Condition] = []
    for condition in conditions:
        if condition is False:
            return False
        if condition is not True:
            parts += condition.parts if isinstance(condition, AllOf) else [condition]
    return AllOf(tuple(parts)) if len(parts) > 1 else parts[0] if parts else True


def any_of(conditions: Iterable[Condition]) -> Condition:
    return negate(all_of(map(negate, conditions)))


def positive(measure: Measure) -> AtLeast:
    """The condition that a whole-numbered measure is above 0."""
    return AtLeast(((measure, Fraction(1)),), Fraction(1))


def atoms(condition: Condition) -> Iterator[AtLeast]:
    if isinstance(condition, AtLeast):
        yield condition
    elif isinstance(condition, Not):
        yield from atoms(condition.part)
    elif isinstance(condition, AllOf):
        for part in condition.parts:
            yield from atoms(part)


def written_size(condition: Condition, sizes: dict[int, int] | None = None) -> int:
    """How many `atoms` gives. A part that is there many times is looked at once."""
    sizes = {} if sizes is None else sizes
    if id(condition) not in sizes:
        parts = (
            condition.parts if isinstance(condition, AllOf) else (condition.part,) if isinstance(condition, Not) else ()
        )
        sizes[id(condition)] = sum([written_size(part, sizes) for part in parts]) + isinstance(condition, AtLeast)
    return sizes[id(condition)]


def mentioned(condition: Condition) -> set[str]:
    """The names of the monomers that a condition speaks of."""
    return {name for atom in atoms(condition) for measure, _ in atom.terms for name, _ in measure.polymer.monomers}


def substitute(condition: Condition, replacement: Callable[[AtLeast], Condition]) -> Condition:
    """The condition with each inequality replaced, and constants folded away."""
    if isinstance(condition, AtLeast):
        return replacement(condition)
    if isinstance(condition, Not):
        return negate(substitute(condition.part, replacement))
    if isinstance(condition, AllOf):
        return all_of(substitute(part, replacement) for part in condition.parts)
    return condition


def fix(condition: Condition, value: Callable[[Measure], Number | None]) -> Condition:
    """The condition with every measure for which `value` gives a number replaced by that number."""

    def fold(atom: AtLeast) -> Condition:
        terms, bound, endless = [], atom.bound, set()
        for measure, coefficient in atom.terms:
            known = value(measure)
            if known is None:
                terms.append((measure, coefficient))
            elif known == INF:
                endless.add(coefficient > 0)
            else:
                bound -= coefficient * Fraction(known)
        if len(endless) == 2:
            raise TbnError("this condition compares two infinite amounts")
        if endless:
            return endless.pop()
        if not terms:
            return bound < 0 if atom.strict else bound <= 0
        return AtLeast(tuple(terms), bound, atom.strict)

    return substitute(condition, fold)


def holds(condition: Condition, configuration: Configuration, weights: Weights = RIGID) -> bool:
    return fix(condition, lambda measure: measure.of(configuration, weights)) is True
