"""Maximum likelihood on arrays: the problem, a local solver and the global searches."""
