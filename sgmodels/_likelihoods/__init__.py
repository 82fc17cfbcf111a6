"""How data scatter around a curve."""
