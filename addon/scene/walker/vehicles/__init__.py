"""A vehicle's wheels."""
