"""What the global search is told about a likelihood: where to start, where to look."""
