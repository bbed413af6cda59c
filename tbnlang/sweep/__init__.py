"""Sweeps: one script, run for every combination of `-D` values."""

from tbnlang.sweep.report import sweep

__all__ = ["sweep"]
