"""Cleans recordings: times that step back, noise and standstills."""
