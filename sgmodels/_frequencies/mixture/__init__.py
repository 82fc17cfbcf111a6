"""One sample of lengths, split into normal components."""
