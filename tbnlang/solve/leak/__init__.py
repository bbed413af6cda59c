"""Leak exponents: how fast each unintended polymer fades as the intended ones are diluted."""

from tbnlang.solve.leak.exponents import Exponents
from tbnlang.solve.leak.face import Face
from tbnlang.solve.leak.levels import Unbalanced
from tbnlang.solve.leak.listing import list_leaks, sides
from tbnlang.solve.leak.search import Sought, exponent_of

__all__ = ["Exponents", "Face", "Sought", "Unbalanced", "exponent_of", "list_leaks", "sides"]
