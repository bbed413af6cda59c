"""Reads PIL, the format of Peppercorn, Nuskell, KinDA and Piperine."""

from tbnlang.formats.pil.design import read_pil

__all__ = ["read_pil"]
