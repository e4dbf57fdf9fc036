"""What a model means: lifetimes, parameter uncertainty, gates, environment, evidence and validation."""
