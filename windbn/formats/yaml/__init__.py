"""windbn's own model file, in YAML or JSON."""
