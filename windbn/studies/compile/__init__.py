"""``compile``: the Bayesian network itself, for inspection and for pgmpy."""
