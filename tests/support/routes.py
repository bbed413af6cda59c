"""Plans that send small networks the way of large ones, and the proof that they went there."""

import pytest

from tbnlang.runtime.budget import Budget
from tbnlang.runtime.route import Route
from tbnlang.solve.context import Context
from tbnlang.solve.plan import PLAN, at_least

ALWAYS = at_least(0)


def ran(route, key, outcome="answered"):
    """Whether the method of this row of the plan has ended so."""
    return any((stage.method, stage.outcome) == (PLAN.methods[key].name, outcome) for stage in route.stages)


class Way:
    """A plan, with the methods that it is to make answer, or give up. Use it through the fixture `way`."""

    def __init__(self, plan, *answering, giving_up=(), never=()):
        self.plan, self.route, self._never = plan, Route(), never
        self._expected = [*((key, "answered") for key in answering), *((key, "gave up") for key in giving_up)]

    def context(self, budget=None):
        return Context(budget or Budget(), self.plan, route=self.route)

    def check(self):
        assert [each for each in self._expected if not ran(self.route, *each)] == []
        assert [key for key in self._never if ran(self.route, key)] == []

    def __repr__(self):
        return "+".join(key + "!" * (outcome != "answered") for key, outcome in self._expected) or "plain"


def ways(*each):
    """Runs a test once for each Way."""
    return pytest.mark.parametrize("way", each, indirect=True, ids=repr)
