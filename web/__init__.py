"""Builds the playground. The page's own source is in `src/`."""
