"""`possibly` for all rows of a truth table at once. docs/methods.md explains how."""
