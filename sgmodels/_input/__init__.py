"""Users' columns, formulas and options, checked and brought together as model data."""
