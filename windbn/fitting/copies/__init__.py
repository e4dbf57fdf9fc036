"""Copies of a model file that a fit is written into."""
