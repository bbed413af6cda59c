"""The polymer basis: the self-saturated polymers that cannot be split into two self-saturated ones."""

from tbnlang.solve.basis.bases import Bases
from tbnlang.solve.basis.builtin import TooMany, hilbert
from tbnlang.solve.basis.listing import list_basis

__all__ = ["Bases", "TooMany", "hilbert", "list_basis"]
