"""Text to a typed AST with source spans, and the diagnostics for text that is not a program."""
