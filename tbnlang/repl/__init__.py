"""The `tbn>` prompt."""

from tbnlang.repl.loop import converse

__all__ = ["converse"]
