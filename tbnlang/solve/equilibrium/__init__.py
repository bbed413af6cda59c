"""Equilibrium concentrations of polymers. docs/methods.md explains how they are found."""

from tbnlang.solve.equilibrium.listing import list_equilibrium
from tbnlang.solve.equilibrium.signal import Signal
from tbnlang.solve.equilibrium.solved import Solved
from tbnlang.solve.equilibrium.tube import Tube, Wanted
from tbnlang.solve.equilibrium.unintended import Inventory

__all__ = ["Inventory", "Signal", "Solved", "Tube", "Wanted", "list_equilibrium"]
