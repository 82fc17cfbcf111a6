"""Lengths without ages: cohorts followed through time, and one sample's components."""
