"""``sweep``: a model at many values of its numbers."""
