"""The bootstrap: resampled data sets, their fits, and intervals from them."""
