"""Francis' and Laslett's likelihoods, for tagged animals that differ in growth."""
