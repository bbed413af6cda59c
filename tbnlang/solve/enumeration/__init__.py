"""Listing and counting the configurations over a pool of polymers."""
