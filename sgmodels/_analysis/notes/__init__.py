"""What a biologist must know about a fit, in plain words."""
