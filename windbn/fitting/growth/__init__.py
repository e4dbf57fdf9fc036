"""``fit_growth``: a failure rate that changes with age."""
