"""Likelihoods: a mean function, an error distribution and a structure over rows."""
