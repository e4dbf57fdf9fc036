"""``validate``: check a model of any kind without solving it."""
