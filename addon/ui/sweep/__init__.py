"""The operators and the panel for sweeps."""
