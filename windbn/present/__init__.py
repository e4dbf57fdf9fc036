"""Text tables, HTML, chart helpers and what all commands share. Nothing here knows a type of model or result."""
