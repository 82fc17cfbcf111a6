"""How data scatter around a curve: one file for each likelihood."""
