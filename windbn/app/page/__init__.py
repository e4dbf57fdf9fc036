"""The HTML page that ``windbn report`` writes."""
