"""Grids of starting values, and what else a likelihood tells the global search."""
