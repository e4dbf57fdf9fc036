"""``explain``: minimal cut sets, importance measures and a diagnosis."""
