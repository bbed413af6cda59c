"""Linear algebra in whole numbers and fractions, which knows nothing of networks."""
