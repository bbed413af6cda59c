"""Lowest paths of single merges and splits. docs/paths.md says why the search is exact."""

from tbnlang.solve.path.barrier import lowest_path

__all__ = ["lowest_path"]
