"""Maximum likelihood on arrays: the reduced data, one solver, the global search."""
