"""How observations depend on each other, one likelihood to a file."""
