"""``risk``: the distribution of the failures, downtime or cost in a period."""
