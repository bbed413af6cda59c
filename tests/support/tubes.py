"""Tubes for the tests of signals, sweeps and tolerances."""

from tbnlang import Session
from tbnlang.interpreter.answering import Policy
from tbnlang.solve.plan import PLAN

SEARCHING = PLAN.without("whole_basis").changing("growth", allowance=1000)
REPORTER = """\
monomer top = {x, y};  monomer base = {x*};  monomer dye = {y};  monomer quench = {y*}
polymer gate = {top, base};  polymer reporter = {dye, quench}
bond x = -17;  bond y = -15
mix gate + reporter at 100 nM
"""
GLOW = "concentration(dye, where not together(dye, quench))"


def planned(network, plan):
    made = Session(network, warn=lambda _: None)
    made._interpreter.answerer._policy = Policy(plan=plan, explain=True)
    return made
