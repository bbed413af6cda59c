"""Interior-point stabilisation: of all the prices that a pool allows, those that a search can prune best by.

With A for the rows, write the prices as w + Aᵀu. A monomer is charged w, and an exposed site u. A linear program makes
the least w as large as it can be. At a corner instead, most polymers outside the pool would look far too cheap.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction

from tbnlang.solve.backends.clarabel import PricedColumn
from tbnlang.solve.context import Context
from tbnlang.solve.exact.echelon import CONSTANT, Affine, Rational, unknowns
from tbnlang.solve.leak.face import Face

_GRAIN = 2**16  # of the values of unknowns, which only have to keep the forms near the floor or above it


def centre(face: Face, prices: Sequence[Affine], forms: Iterable[Affine], floor: Rational, context: Context) -> Affine:
    """Values for the unknowns in the monomers' prices that keep the forms at the floor or above. They only advise."""
    system, first_site = face.part.system, len(prices)
    least = first_site + len(system.rows)
    bounded: list[Affine] = [{first_site + r: 1} for r in range(len(system.rows)) if r not in face.closed]
    for price, column in zip(prices, system.columns, strict=True):
        bounded.append(price | {first_site + r: -n for r, n in column} | {least: -1})
    bounded += [form | {CONSTANT: form.get(CONSTANT, 0) - floor} for form in forms]
    rows = {key: r for r, key in enumerate(dict.fromkeys(key for form in bounded for key in unknowns(form)))}

    def at_least_zero(form: Affine) -> PricedColumn:
        context.check()
        scale = math.lcm(*(form[key].denominator for key in unknowns(form)))
        return [(rows[key], -int(form[key] * scale)) for key in unknowns(form)], float(form.get(CONSTANT, 0) * scale)

    try:
        found = context.backend.centre([key == least for key in rows], [*map(at_least_zero, bounded)], context.budget)
    except OverflowError:
        return {}
    duals = zip(rows, found.duals if found else (), strict=False)
    return {key: Fraction(round(dual * _GRAIN), _GRAIN) for key, dual in duals if key < first_site}
