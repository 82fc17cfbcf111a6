"""A hierarchical fit: its population, its sites, and the notes on them."""
