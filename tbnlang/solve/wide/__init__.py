"""An exact solver for integer programs with few variables and huge ranges, where CP-SAT can move one unit at a time."""

from tbnlang.solve.wide.search import search

__all__ = ["search"]
