"""Processes that run tasks apart from one another: the points of a sweep, or submissions to mark."""
