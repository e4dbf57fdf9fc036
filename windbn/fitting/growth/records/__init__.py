"""What the rows of a table of failures mean."""
