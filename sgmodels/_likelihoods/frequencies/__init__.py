"""Lengths without ages: counts in length classes, as mixtures of age groups."""
