"""The pieces that text and JSON are made of."""
