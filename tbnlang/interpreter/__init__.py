"""AST to network, and statements to answers."""
