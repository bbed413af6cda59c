"""The integrator, held to SciPy's; and its linear systems, held to one another."""

import numpy as np
import pytest
from hypothesis import given
from scipy.integrate import solve_ivp

from tbnlang.solve.kinetics.mass_action import MassAction
from tbnlang.solve.kinetics.rosenbrock import step
from tests.support.strategies import seeds


def random_system(seed, halves=4, wholes=6):
    rng = np.random.default_rng(seed)
    whole = rng.integers(2, halves + wholes, 2 * wholes)
    places = np.array([*(rng.integers(0, np.minimum(whole, halves)) for _ in "ab"), whole])
    return MassAction(halves + wholes, places, rng.random(len(whole)), rng.random(len(whole))), rng.random(
        halves + wholes
    )


def exact(system, y, times):
    def slope(_, y):
        return system.change(system.fluxes(y))

    return solve_ivp(slope, (0, times[-1]), y, "DOP853", times, rtol=1e-13, atol=1e-15).y.T


def errors(seed, h):
    system, y = random_system(seed)
    taken, (middle, end) = step(system, y, h), exact(system, y, [0.4 * h, h])
    return abs(np.array([taken.end - end, 0.4 ** np.arange(4) @ taken.cubic - middle, taken.error])).max(axis=1)


def test_a_step_is_of_order_4_and_its_interpolant_and_its_error_of_order_3():
    orders = [np.log2(errors(seed, 0.01) / errors(seed, 0.005)) for seed in range(15)]
    assert np.median(orders, axis=0) == pytest.approx([5, 4, 4], abs=0.2)


@given(seeds)
def test_the_extents_of_a_step_add_up_to_its_change(seed):
    system, y = random_system(seed)
    taken = step(system, y, 0.3)
    assert system.change(taken.extents) == pytest.approx(taken.end - y, abs=1e-12)
    assert taken.cubic.sum(axis=0) == pytest.approx(taken.end, abs=1e-12)


@pytest.mark.parametrize(("halves", "wholes"), [(3, 1), (20, 60), (400, 800)], ids=["tiny", "dense", "sparse"])
def test_a_linear_system_is_solved_at_any_size(halves, wholes):
    system, y = random_system(1, halves, wholes)
    wanted = np.random.default_rng(2).normal(size=len(y))
    right = 30 * wanted - system.change(system.varied(y, wanted))
    assert system.solver(y, 30)(right) == pytest.approx(wanted, abs=1e-9)
