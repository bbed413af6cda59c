"""What has been declared, and the values of expressions in it."""
