"""The polymer basis: the self-saturated polymers that cannot be split into two self-saturated ones."""

from tbnlang.solve.basis.bases import Bases
from tbnlang.solve.basis.completion import hilbert
from tbnlang.solve.basis.listing import list_basis

__all__ = ["Bases", "hilbert", "list_basis"]
