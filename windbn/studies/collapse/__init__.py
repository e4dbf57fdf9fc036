"""``collapse``: the yearly probability that the structure collapses."""
