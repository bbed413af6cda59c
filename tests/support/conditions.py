"""Random conditions, each as the solvers take it, as a user writes it, and as a test on an oracle's configuration."""

import math
import operator
import random
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction

from tbnlang.model.condition import AtLeast, Measure, all_of, any_of, negate
from tbnlang.model.polymer import Polymer


@dataclass
class Drawn:
    condition: object
    text: str
    test: object


def random_condition(seed, oracle):
    rng = random.Random(seed)
    names = sorted(oracle.counts)

    def measure():
        kind = rng.choice(["free", "free", "together", "together", "copies", "merges", "polymers", "energy"])
        some = tuple(sorted(rng.choices(names, k=1 if kind == "free" else rng.choice([2, 2, 3]))))
        if kind == "free":
            endless = some[0] in oracle.endless
            return (
                Measure("copies", Polymer.of(some)),
                f"free({some[0]})",
                lambda c: math.inf if endless else c.count(some),
            )
        if kind == "copies":
            return Measure("copies", Polymer.of(some)), f"copies({{{', '.join(some)}}})", lambda c: c.count(some)
        if kind == "together":
            return (
                Measure("holding", Polymer.of(some)),
                f"together({', '.join(some)})",
                lambda c: any(not Counter(some) - Counter(p) for p in c),
            )
        values = {
            "merges": oracle.merges,
            "energy": oracle.energy,
            "polymers": lambda c: math.inf if oracle.endless else len(c),
        }
        return Measure(kind), kind, values[kind]

    def comparison():
        first, text, value = measure()
        if first.kind == "holding":
            return Drawn(AtLeast(((first, Fraction(1)),), Fraction(1)), text, value)
        terms, bound = (
            ((first, Fraction(1)),),
            Fraction(rng.choice([0, 1, 1, 2] if oracle.endless else [0, 1, 1, 2, 3, 4])),
        )
        second, other_text, other = measure()
        if not oracle.endless and second.kind != "holding" and second != first and rng.random() < 0.3:
            k = Fraction(rng.choice([-2, -1, 1, 3]), rng.choice([1, 2]))
            terms, text, single = (*terms, (second, k)), f"{text} + ({k}) * {other_text}", value

            def value(c):
                return single(c) + k * other(c)

        at_least, above = AtLeast(terms, bound), AtLeast(terms, bound, strict=True)
        symbol, condition, compare = rng.choice(
            [
                (">=", at_least, operator.ge),
                (">", above, operator.gt),
                ("<", negate(at_least), operator.lt),
                ("==", all_of([at_least, negate(above)]), operator.eq),
            ]
        )
        return Drawn(condition, f"{text} {symbol} {bound}", lambda c: compare(value(c), bound))

    def formula(depth):
        roll = rng.random()
        if depth == 0 or roll < 0.3:
            return comparison()
        a, b = formula(depth - 1), formula(depth - 1)
        if roll < 0.45:
            return Drawn(negate(a.condition), f"not ({a.text})", lambda c: not a.test(c))
        if roll < 0.75:
            return Drawn(
                all_of([a.condition, b.condition]), f"({a.text}) and ({b.text})", lambda c: a.test(c) and b.test(c)
            )
        return Drawn(any_of([a.condition, b.condition]), f"({a.text}) or ({b.text})", lambda c: a.test(c) or b.test(c))

    return formula(2)
