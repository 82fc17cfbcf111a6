"""Sites from one population: their marginal likelihood, and the search for its maximum."""
