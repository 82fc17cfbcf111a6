"""The likelihoods themselves, one to a file."""
