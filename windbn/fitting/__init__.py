"""Fits to field data, with one folder for each."""
