"""The operators and the panel for walkers."""
