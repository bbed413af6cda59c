"""The scheduler on methods that do nothing but end in each way."""

from itertools import islice

import pytest

from tbnlang.model import TbnError
from tbnlang.runtime.budget import Stopped
from tbnlang.runtime.route import GaveUp
from tbnlang.solve.context import Context
from tbnlang.solve.plan import PLAN, Method, at_least
from tbnlang.solve.portfolio import Meter, Racer, beside, by_turns, in_turn, race, sharing, stream_in_turn

A, B, C = map(Method, "abc")


def raising(error):
    def work():
        raise error

    return work


def pausing(pauses, result, tick=lambda: None):
    for _ in range(pauses):
        tick()
        yield
    return result


def route(context):
    return [(stage.method, stage.outcome, stage.reason, stage.runs) for stage in context.route.stages]


def test_in_turn_stops_at_the_first_answer_and_skips_what_is_off():
    attempts = [(A._replace(on=False), lambda: 0), (B, raising(GaveUp("why"))), (C, lambda: 1), (A, lambda: 2)]
    assert in_turn(context := Context(), attempts) == in_turn(context, attempts) == 1
    assert route(context) == [("b", "gave up", "why", 2), ("c", "answered", "", 2)]


@pytest.mark.parametrize(
    ("error", "stage"),
    [(Stopped("timeout"), ("a", "stopped", "", 1)), (TbnError("too much"), ("a", "gave up", "too much", 1))],
)
def test_a_stop_or_a_refusal_ends_all_methods(error, stage):
    with pytest.raises(type(error)):
        in_turn(context := Context(), [(A, raising(error)), (B, lambda: 1)])
    assert route(context) == [stage]


def test_when_all_give_up_so_does_the_whole():
    with pytest.raises(GaveUp, match="last"):
        in_turn(Context(), [(A, raising(GaveUp("first"))), (B, raising(GaveUp("last")))])


def test_a_listing_can_give_up_half_way_or_be_closed():
    def half():
        yield 1
        raise GaveUp("half")

    attempts = [(A, half), (B, lambda: [1, 2])]
    assert list(stream_in_turn(context := Context(), attempts)) == [1, 1, 2]
    assert route(context) == [("a", "gave up", "half", 1), ("b", "answered", "", 1)]
    stream = stream_in_turn(context := Context(), attempts)
    assert next(stream) == 1
    stream.close()
    assert route(context) == [("a", "answered", "", 1)]


@pytest.mark.parametrize(("pauses", "winner", "loser"), [(20, "b", "a"), (30, "a", "b")])
def test_by_turns_goes_by_the_handicap(pauses, winner, loser):
    racers = Racer(A, pausing(100, "a")), Racer(B._replace(handicap=4), pausing(pauses, "b"))
    assert by_turns(context := Context(), *racers) == winner
    assert route(context) == [(loser, "gave up", "another ended first", 1), (winner, "answered", "", 1)]


def test_a_racer_waits_for_its_delay_by_the_meter():
    meter = Meter(Context().budget)
    main, side = (
        Racer(A, pausing(99, 0, meter.tick), meter),
        Racer(B._replace(delay=10), pausing(99, 0, meter.tick), meter),
    )
    turns = race(main, side)
    assert (len(list(islice(turns, 11))), main.work, side.work) == (11, 11, 0)
    assert (len(list(islice(turns, 20))), main.work, side.work) == (20, 21, 10)


def test_a_method_that_cannot_pause_is_overtaken_and_its_budget_is_left_alone():
    context, side = Context(), Racer(B, pausing(3, "side"))
    shared = sharing(context, side)

    def endless():
        while True:
            shared.check()

    assert beside(context, (A, endless), side) == "side"
    context.check()
    assert route(context) == [("a", "gave up", "another ended first", 1), ("b", "answered", "", 1)]


def test_the_table_has_each_name_once_and_a_change_leaves_it_alone():
    assert len({method.name for method in PLAN.methods.values()}) == len(PLAN.methods)
    assert PLAN.changing("interior", monomers=at_least(3)).interior.suits(monomers=3)
    assert not PLAN.interior.suits(monomers=3) and not PLAN.without("interior").interior.suits(monomers=10**6)
