"""One level: how high the least of some linear forms can be raised, up to a cap.

The program that is solved is the dual one. It mixes forms so that their unknowns cancel, and makes the constant of the
mix least. The cap is one more form, without unknowns.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import compress
from typing import NamedTuple

from tbnlang.solve.context import Context
from tbnlang.solve.exact.echelon import CONSTANT, Affine, Rational, in_integers, over, unknowns
from tbnlang.solve.exact.simplex import Tableau

_NOISE = 1e-11  # a smaller share of a mix is rounding; a wrong guess here fails the exact check
_TIE = 1e-9  # a form that is closer to the level is at it; a wrong guess here only costs time
_GRAIN = 2**24  # of the values of unknowns, which only have to keep the forms near the cap or above it


class Lowest(NamedTuple):
    """A level, as the numbers of the forms in the mix.

    There are none if `values` of the unknowns take every form to the cap. Any other mix that is as low has only
    forms that are `tied`.
    """

    mixed: list[int]
    values: Affine
    tied: Sequence[int] = ()


def in_floats(forms: Sequence[Affine], cap: Rational, context: Context) -> Lowest:
    rows = {key: r for r, key in enumerate(dict.fromkeys(key for form in forms for key in unknowns(form)), 1)}
    program = context.backend.linear([(1, 1)] + [(0, 0)] * len(rows))
    for form in (*forms, {CONSTANT: cap}):
        context.check()
        program.add([(0, 1), *((rows[key], float(form[key])) for key in unknowns(form))], float(form.get(CONSTANT, 0)))
    duals = program.solve(context.budget)
    if program.value(len(forms)) > 1 / 2:
        return Lowest([], {key: Fraction(round(-duals[r] * _GRAIN), _GRAIN) for key, r in rows.items()})
    values = {key: -duals[r] for key, r in rows.items()} | {CONSTANT: 1}
    tied = [j for j, form in enumerate(forms) if sum(values[key] * n for key, n in form.items()) < duals[0] + _TIE]
    return Lowest([j for j in range(len(forms)) if program.value(j) > _NOISE], {}, tied)


def in_fractions(forms: Sequence[Affine], cap: Rational, context: Context) -> Lowest:
    """Variable j is how far form j is above the level, and variable `last` how far the cap is. That is minimised.

    The unknowns come after those. They can have either sign, so they are made basic first, and stay so.
    """
    last, keys = len(forms), list(dict.fromkeys(key for form in forms for key in unknowns(form)))
    rows = (in_integers([*(form.get(key, 0) for key in keys), 1, form.get(CONSTANT, 0) - cap]) for form in forms)
    tableau = Tableau(dict(enumerate(rows)), [*range(last + 1, last + 1 + len(keys)), last])
    for k in range(last):
        context.check()
        if free := [j for j, variable in enumerate(tableau.nonbasic) if variable > last and tableau.rows[k][j]]:
            tableau.pivot(k, free[0])
    for j in reversed([j for j, variable in enumerate(tableau.nonbasic) if variable > last]):
        tableau.drop(j)
    for _ in tableau.minimise([(0, None)] * (last + 1), last):
        context.check()
    if last in tableau.rows:
        return Lowest(sorted(compress(tableau.nonbasic, tableau.rows[last])), {})
    return Lowest([], {key: over(tableau.value(v), tableau.scale) for v, key in enumerate(keys, last + 1)})
