"""The keywords of a model, checked: its errors, constraints, levels and sampling."""
