"""One level: how high the least of some linear forms can be raised, up to a cap.

The program that is solved is the dual one. It mixes forms so that their unknowns cancel, and makes the constant of the
mix least. The cap is one more form, without unknowns.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from tbnlang.solve import backends
from tbnlang.solve.budget import Budget
from tbnlang.solve.echelon import CONSTANT, Affine, Rational, over, subtract, unknowns

_NOISE = 1e-11  # a smaller share of a mix is rounding; a wrong guess here fails the exact check
_GRAIN = 2**24  # of the values of unknowns, which only have to keep the forms near the cap or above it


class Lowest(NamedTuple):
    """The numbers of the forms in the mix. There are none if `values` of the unknowns take every form to the cap."""

    mixed: list[int]
    values: Affine


def in_floats(forms: Sequence[Affine], cap: Rational, budget: Budget) -> Lowest:
    rows = {key: r for r, key in enumerate(dict.fromkeys(key for form in forms for key in unknowns(form)), 1)}
    program = backends.chosen().linear([(1, 1)] + [(0, 0)] * len(rows))
    for form in (*forms, {CONSTANT: cap}):
        budget.check()
        program.add([(0, 1), *((rows[key], float(form[key])) for key in unknowns(form))], float(form.get(CONSTANT, 0)))
    duals = program.solve(budget)
    if program.value(len(forms)) > 1 / 2:
        return Lowest([], {key: Fraction(round(-duals[r] * _GRAIN), _GRAIN) for key, r in rows.items()})
    return Lowest([j for j in range(len(forms)) if program.value(j) > _NOISE], {})


def in_fractions(forms: Sequence[Affine], cap: Rational, budget: Budget) -> Lowest:
    """The simplex method on the forms themselves, with Bland's rule against cycling.

    Variable j is how far form j is above the level, and variable `last` how far the cap is. Each row of `rows` gives
    one variable in terms of those that are no row, which are 0. Unknowns are numbered from -2 down.
    """
    last = len(forms)
    rows: dict[int, Affine] = {j: {-2 - key: form[key] for key in unknowns(form)} for j, form in enumerate(forms)}
    for j, form in enumerate(forms):
        subtract(rows[j], {CONSTANT: cap - form.get(CONSTANT, 0), last: -1}, 1)

    def exchange(leaving: int, entering: int) -> None:
        budget.check()
        row = rows.pop(leaving) | {leaving: -1}
        for other in rows.values():
            if entering in other:
                subtract(other, row, over(other[entering], row[entering]))
        own = row.pop(entering)
        rows[entering] = {key: over(-factor, own) for key, factor in row.items()}

    for j in range(last):  # an unknown can have either sign, so once it is a row it stays one
        if free := [key for key in rows[j] if key < CONSTANT]:
            exchange(j, free[0])
    while below := [j for j, row in rows.items() if j >= 0 and row.get(CONSTANT, 0) < 0]:
        row, drop = rows[leaving := min(below)], rows.get(last, {last: 1})
        raising = [key for key, factor in row.items() if key >= 0 and factor > 0]
        exchange(leaving, min(raising, key=lambda key: (over(drop.get(key, 0), row[key]), key)))
    if last in rows:
        return Lowest(sorted(unknowns(rows[last])), {})
    return Lowest([], {-2 - key: row.get(CONSTANT, 0) for key, row in rows.items() if key < CONSTANT})
