"""Cleans recordings: bad fixes, times that step back, noise and standstills."""
