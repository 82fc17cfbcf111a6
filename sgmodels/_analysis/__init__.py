"""What a fit says: notes, predictions, derived quantities and comparisons."""
