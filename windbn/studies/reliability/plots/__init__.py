"""Plots of reliability, density, hazard and the partition of time."""
