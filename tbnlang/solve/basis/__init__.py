"""The polymer basis: the self-saturated polymers that cannot be split into two self-saturated ones."""

from tbnlang.solve.basis.bases import ENGINES, Bases, Found
from tbnlang.solve.basis.builtin import hilbert, small_hilbert
from tbnlang.solve.basis.listing import list_basis

__all__ = ["ENGINES", "Bases", "Found", "hilbert", "list_basis", "small_hilbert"]
