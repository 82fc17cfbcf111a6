"""The results classes: signatures, docstrings and delegation."""
