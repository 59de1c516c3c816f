"""The operators and the panel for splines."""
