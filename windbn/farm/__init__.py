"""``simulate``: a wind farm with its repairs, vessels and weather."""
