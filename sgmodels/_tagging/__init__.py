"""Growth from the release and recapture of tagged animals."""
