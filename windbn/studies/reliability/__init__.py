"""``analyze`` and ``check``: a node's reliability over time, and its confirmation by every solver."""
