"""Axes, volumes, tables, units and errors. Every other part builds on these."""
