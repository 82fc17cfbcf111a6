"""The model classes: signatures, docstrings and delegation."""
