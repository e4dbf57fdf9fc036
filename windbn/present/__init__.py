"""Text tables, HTML and chart helpers. Nothing here knows a type of result."""
