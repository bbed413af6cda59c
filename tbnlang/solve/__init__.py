"""The solvers. They know the model, and never the AST or the terminal."""
