"""Special-case solvers, each of which can be checked against the network."""
