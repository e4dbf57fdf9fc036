"""The front doors above the studies: their table, the report, notebooks, and loading, saving and exporting models."""
