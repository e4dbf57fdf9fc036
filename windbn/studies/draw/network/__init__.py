"""The picture of a Bayesian network."""
