"""Equilibrium concentrations of the basis polymers. docs/methods.md explains how they are found."""

from tbnlang.solve.equilibrium.listing import list_equilibrium
from tbnlang.solve.equilibrium.mixture import SETTLED, Mixture, Solved, equilibrate

__all__ = ["SETTLED", "Mixture", "Solved", "equilibrate", "list_equilibrium"]
