"""Clocks: the ways in which a season speeds and slows growth, one to a file."""
