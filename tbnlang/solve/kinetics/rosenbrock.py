"""One step of RODAS, a stiffly accurate Rosenbrock method of order 4, with its interpolant of order 3.

The method is Hairer and Wanner's. The system is y' = S v(y). A step keeps every linear invariant, such as the total of
a monomer.
"""

from typing import NamedTuple

import numpy as np

from tbnlang.solve.kinetics.mass_action import MassAction
from tbnlang.solve.matrices import Array


def _rows(*rows: tuple[float, ...]) -> Array:
    return np.array([[*row, *[0.0] * (6 - len(row))] for row in rows])


_GAMMA = 0.25  # the diagonal of the method
_LAST = 1.221224509226641, 6.019134481288629, 12.53708332932087, -0.687886036105895  # shared, for stiff accuracy
# Where each stage evaluates v, from the stages before it
_A = _rows(
    (),
    (1.544,),
    (0.9466785280815826, 0.2557011698983284),
    (3.314825187068521, 2.896124015972201, 0.9986419139977817),
    _LAST,
    (*_LAST, 1),
)
# What those add to its right-hand side
_C = _rows(
    (),
    (-5.6688,),
    (-2.430093356833875, -0.2063599157091915),
    (-0.1073529058151375, -9.594562251023355, -20.47028614809616),
    (7.496443313967647, -10.24680431464352, -33.99990352819905, 11.7089089320616),
    (8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136, -6.058818238834054),
)
_M = np.array([*_LAST, 1, 1])  # the step; without its last stage it is of order 3
# The interpolant
_D = _rows(
    (10.12623508344586, -7.487995877610167, -34.80091861555747, -7.992771707568823, 1.025137723295662),
    (-0.6762803392801253, 6.087714651680015, 16.43084320892478, 24.76722511418386, -6.594389125716872),
)
_CUBIC = np.array([_M + _D[0], _D[1] - _D[0], -_D[1]])  # of θ, θ² and θ³
_QUADRATURE = np.linalg.solve((np.eye(6) / _GAMMA - _C).T, _M)  # what the stages come to for a variable ξ' = v(y)


class Step(NamedTuple):
    """A step's results. The rows of `cubic` are the coefficients of y in the share θ of the step.

    `extents` are the integrals of v.
    """

    end: Array
    error: Array
    cubic: Array
    extents: Array


def step(system: MassAction, y: Array, h: float) -> Step:
    solve, stages, fluxes = system.solver(y, 1 / (_GAMMA * h)), np.zeros((6, len(y))), []
    for i, coupling in enumerate(_C / h):
        fluxes.append(system.fluxes(y + _A[i] @ stages))
        stages[i] = solve(system.change(fluxes[i]) + coupling @ stages)
    extents = h * (_QUADRATURE @ np.array(fluxes) + system.varied(y, _QUADRATURE @ stages))
    return Step(y + _M @ stages, stages[5], np.concatenate([y[None], _CUBIC @ stages]), extents)
