"""What the rows of a table of lifetimes mean."""
