"""Holds the operators and the panel for sweeps."""
