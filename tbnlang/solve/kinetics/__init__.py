"""Concentrations over time, by mass action. docs/methods.md explains how they are found."""
