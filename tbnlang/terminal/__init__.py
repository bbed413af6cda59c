"""Writing to a terminal or a pipe: colour, plain text and progress."""
