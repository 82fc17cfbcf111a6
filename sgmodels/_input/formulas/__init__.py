"""Formulas, their names and their design matrices."""
