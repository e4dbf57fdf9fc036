"""Dynamic discretization, and the engines it calls."""
