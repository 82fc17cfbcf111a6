"""Shapes: the ways in which length nears its asymptote, one to a file."""
