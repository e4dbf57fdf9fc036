"""The front doors above the studies: loading, saving and exporting models, the report, and notebooks."""
