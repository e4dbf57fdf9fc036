"""What a model of a wind farm means."""
