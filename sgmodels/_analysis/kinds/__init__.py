"""The fit of each kind of data, one to a file."""
