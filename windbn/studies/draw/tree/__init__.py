"""The picture of a fault tree."""
