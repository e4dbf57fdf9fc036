"""The discrete-event simulator of a farm's failures and repairs. Its times are hours from the start."""
