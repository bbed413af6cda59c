"""Stable configurations, and the queries that build on them. docs/methods.md explains how."""

from tbnlang.solve.stable.labelled import with_pairings
from tbnlang.solve.stable.listing import Listing, lowest
from tbnlang.solve.stable.methods import Solver

__all__ = ["Listing", "Solver", "lowest", "with_pairings"]
