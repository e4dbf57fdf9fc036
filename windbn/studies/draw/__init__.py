"""``draw``: pictures of a fault tree and of its Bayesian network."""
