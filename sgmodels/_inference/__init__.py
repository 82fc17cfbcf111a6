"""Uncertainty on arrays: covariances, profiles, the bootstrap and tests."""
